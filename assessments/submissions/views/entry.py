"""Typing in a deal or order, amending one and withdrawing one."""

from datetime import date, datetime
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import Forbidden
from accounts.pages import attempt
from accounts.rights import Rights
from assessments.access.restriction import own_company
from assessments.common.filters import Days
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.methodologies.series_words import series_lines
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.services.outcomes import assess_at_once
from assessments.signoff.services.amendments import amendment_warnings
from assessments.signoff.services.missing_signers import entry_warnings
from assessments.sources.models.parties import Party
from assessments.submissions.forms.submissions import CHANNELS, AmendForm, EntryForm, SubmissionForm
from assessments.submissions.forms.typed import Markets
from assessments.submissions.forms.withdrawal import WithdrawForm
from assessments.submissions.models import Submission, Value
from assessments.submissions.services import recording as submissions
from assessments.submissions.services.listing import recent_counterparties
from assessments.submissions.services.recording import SENDERS
from assessments.submissions.views.submissions import may_change, readable, scope_of, standing
from assessments.submissions.views.wording import clock, place

# Of the specification's lines, those that decide whether what is being typed will count.
_BESIDE_THE_FORM = (
    *("Unit", "Trading opens", "Delivery", "Size", "Terms", "Ports"),
    *("Qualities", "Fixed share", "Count as indications", "Weighted mean"),
)
_MATCHES_SHOWN = 12


def _form_options(rights: Rights, day: date | None = None) -> dict[str, Any]:
    now, parties, own = timezone.now(), Party.objects.order_by("key"), ""
    if not rights.has(*submissions.ENTERERS):
        company = own_company(rights)
        if company is None:
            raise Forbidden("Your login is not linked to a company. Ask the desk to link it.")
        own, parties = company.name, parties.filter(pk__in={company.pk, *recent_counterparties(company)})
    companies = list(parties.values_list("name", flat=True))
    markets = Markets(rights, SENDERS, day or now.date())
    return {"rights": rights, "markets": markets, "companies": companies, "own": own, "now": now}


def _specification(markets: Markets, typed: str, moment: datetime, day: date | None) -> dict[str, Any]:
    found = markets.matches(typed)
    if len(found) != 1:
        return {
            "typed": typed,
            "matches": found[:_MATCHES_SHOWN],
            "more": max(len(found) - _MATCHES_SHOWN, 0),
        }
    day = day or found[0].day_of(moment)
    version = markets.catalogue.holder_of(found[0].code, day) or markets.open[found[0].code][0]
    series = version.series[found[0].code]
    awaited = [roll.after_announced for roll in series.rolls if roll.after_announced]
    announced = ValueBook(row.as_fact() for row in Value.objects.filter(series__in=awaited, day__lte=day))
    schedule = Schedule(version, closures_around(day), announced)
    return {
        "series": series,
        "day": day,
        "is_due": schedule.is_due(series, day),
        "window": schedule.periods(series, day) if series.rolls else (),
        "closes": "" if series.whole_day else f"{series.clocks[0].time:%H:%M} {place(series)}",
        "is_closed": day == series.day_of(moment) and series.closes_at(day) < moment,
        "local": f"{moment.astimezone(series.zone):%H:%M}",
        "lines": [line for line in series_lines(series, version) if line.label in _BESIDE_THE_FORM],
        "ports": [*series.ports, *series.port_differentials],
        "incoterms": [*series.incoterms, *series.incoterm_differentials],
    }


@allow(*SENDERS)
def specification(request: DeskRequest) -> HttpResponse:
    """The panel beside the form, which the page fetches as a market is typed."""
    now, day = timezone.now(), Days(request.GET).value("day")
    markets = Markets(request.rights, SENDERS, day or now.date())
    found = _specification(markets, request.GET.get("market", ""), now, day)
    return render(request, "assessments/submissions/parts/specification.html", {"spec": found})


def _page(
    request: DeskRequest, form: SubmissionForm, focus: str, moment: datetime, **more: Any
) -> HttpResponse:
    focus = next((field.name for field in form.visible_fields() if field.errors), focus)
    form.fields[focus].widget.attrs["autofocus"] = True
    context = {
        "form": form,
        "spec": _specification(form.markets, form["market"].value() or "", moment, form.day),
        "markets": [series for _, series in form.markets.open.values()],
        "channels": CHANNELS,
        "notes": entry_warnings(request.user),
    }
    return render(request, "assessments/submissions/entry.html", context | more)


@allow(*SENDERS, post=SENDERS)
def new(request: DeskRequest) -> HttpResponse:
    day = Days(request.GET).value("day")
    options, done = _form_options(request.rights, day), dict[str, Any]()
    initial = {name: request.GET.get(name, "")[:200].replace("\0", "") for name in ("market", "channel")}
    initial["channel"] = initial["channel"] or ("web form" if options["own"] else "phone")
    form = EntryForm(request.POST if request.method == "POST" else None, initial=initial, day=day, **options)
    if day:
        form.fields["time"].widget.attrs["placeholder"] = f"On {day.day} {day:%b}"

    def enter(*, actor: User, now: datetime) -> None:
        timed_now = form.cleaned_data["time"].lower() in ("", "now")
        try:
            done["row"], done["changes"] = submissions.enter(
                form.row, timed_now=timed_now, actor=actor, now=now
            )
        except submissions.RefTaken as error:
            done["taken"] = error.known
            raise
        assess_at_once(done["row"], now=now)

    if form.is_bound and attempt(request, form, enter):
        row, changes = done["row"], done["changes"]
        words = f"Saved as {row.ref}." if changes.new else f"{row.ref} was already saved, and is stored once."
        messages.success(request, words)
        for warning in changes.warnings:
            messages.warning(request, warning)
        if "another" not in request.POST:
            return redirect("submission", row.pk)
        kept = {"market": row.market, "channel": row.channel[:200], "after": row.pk}
        kept |= {"day": day} if day else {}
        return redirect(f"{reverse('submission-new')}?{urlencode(kept)}")
    after = request.GET.get("after", "")
    rows = Submission.objects.restrict(request.rights).with_parties()
    last = rows.filter(pk=after).first() if after.isascii() and after.isdigit() and len(after) < 18 else None
    focus = "market" if not initial["market"] else "kind" if options["own"] else "source"
    previous = last and standing(request.rights, last, form.markets.catalogue)
    return _page(request, form, focus, options["now"], last=previous, taken=done.get("taken"))


def _changeable(request: DeskRequest, pk: int) -> Submission:
    row = readable(request, pk)
    if not may_change(request.rights, row, scope_of(row, desk_catalogue())):
        raise Forbidden("You are not authorised for this market.")
    return row


def _changed(row: Submission, now: datetime, before: Submission) -> None:
    assess_at_once(row, now=now)
    if (row.methodology, row.day) != (before.methodology, before.day):
        assess_at_once(before, now=now)


@allow(*SENDERS, post=SENDERS)
def amend(request: DeskRequest, pk: int) -> HttpResponse:
    row = _changeable(request, pk)
    form = AmendForm(request.POST if request.method == "POST" else None, row, **_form_options(request.rights))

    def save(*, actor: User, now: datetime) -> None:
        given = {name: form.cleaned_data[name] for name in ("revision", "reason")}
        _changed(submissions.amend(row, form.amended(), **given, actor=actor, now=now), now, row)

    if form.is_bound and attempt(request, form, save, "Amended."):
        return redirect("submission", pk)
    amending = standing(request.rights, row, form.markets.catalogue)
    warnings = amendment_warnings(request.rights, [(row, None)])
    return _page(request, form, "price", row.time, amending=amending, warnings=warnings)


@allow(*SENDERS, post=SENDERS)
def withdraw(request: DeskRequest, pk: int) -> HttpResponse:
    row, catalogue = _changeable(request, pk), desk_catalogue()
    form = WithdrawForm(request.POST if request.method == "POST" else None, row, catalogue)

    def save(*, actor: User, now: datetime) -> None:
        given = {name: form.cleaned_data[name] for name in ("revision", "reason")}
        _changed(submissions.withdraw(row, **given, at=form.at, actor=actor, now=now), now, row)

    if form.is_bound and attempt(request, form, save, "Withdrawn."):
        return redirect("submission", pk)
    closes = form.series.closes_at(row.day)
    context = {"form": form, "closed": clock(closes, form.series) if closes < timezone.now() else ""}
    context["warnings"] = [*entry_warnings(request.user), *amendment_warnings(request.rights, [(row, None)])]
    return render(
        request, "assessments/submissions/withdraw.html", standing(request.rights, row, catalogue) | context
    )
