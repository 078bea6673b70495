"""Confirming or revising the points that are in doubt, and resolving conflicts."""

from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow
from accounts.errors import Refused, Stale
from accounts.models import STAFF, Role
from accounts.pages import attempt, page_of
from assessments.access.restriction import covered
from assessments.common.filters import Searched
from assessments.common.models import State
from assessments.common.typed_figures import FigureField
from assessments.core.curves.checks import CONFIRMABLE
from assessments.core.methodology import Series
from assessments.core.numbers import PLACES, WHOLE_DIGITS
from assessments.core.results import ORIGINS, Price
from assessments.core.words import counted
from assessments.curves.models import Confirmation
from assessments.curves.services import review as services
from assessments.curves.services.review import ANALYSTS, SIDES, Seen
from assessments.curves.views.display import CurveDay
from assessments.judgments.models import Judgment
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.runs.services.signers import signer_warnings
from assessments.runs.views import run_again
from assessments.signoff.services.open_items import in_doubt

# More than any strip's worth of revisions, and few enough for one form.
_MOST_WAITING = 500


class AnswerForm(forms.Form):
    """`run` is the run that the page showed: an answer covers its figures and no later ones."""

    run = forms.IntegerField(min_value=0, max_value=2**62)
    reason = forms.CharField(required=False)


def _name(point: Price) -> str:
    return f"{point.series} {point.period}"


def _seen(point: Price) -> Seen:
    assert point.value is not None
    return Seen(point.series, point.period, point.value)


def _in_doubt(day: Day, codes: set[str], filters: Searched, kinds: tuple[str, ...]) -> list[Price]:
    return [
        point
        for point in in_doubt(day)
        if any(check.code in kinds for check in point.checks)
        and point.series in codes
        and filters.finds(day.series(point.series).name, point.series, point.period.spoken)
    ]


def _figure(typed: str, series: Series, level: Decimal | None) -> Decimal:
    try:
        limits = {"max_digits": WHOLE_DIGITS + PLACES, "decimal_places": PLACES}
        return FigureField(series=series, level=level, **limits).clean(typed)
    except (forms.ValidationError, InvalidOperation):
        raise Refused(f"'{typed[:30]}' is not a price. Write it as 402.5.") from None


def _answer(
    shown: CurveDay, form: AnswerForm, posted: QueryDict, filters: Searched, by: dict[str, Any]
) -> str:
    """Do what the button that was pressed asks, and say what was done."""
    where, reason, button = (shown.rules.code, shown.date), form.cleaned_data["reason"], posted.get("do", "")
    run = Run.objects.filter(methodology=where[0], day=where[1], pk=form.cleaned_data["run"]).first()
    if run is None:
        raise Stale("This page is out of date. Look at the curves again.")
    if button in ("agree", "decline"):
        ids = {int(pk) for pk in posted.getlist("revision") if pk.isascii() and pk.isdigit() and len(pk) < 19}
        count = services.review_revisions(*where, ids, agree=button == "agree", note=reason, run=run.pk, **by)
        return f"{'Agreed' if button == 'agree' else 'Declined'} {counted(count, 'revision')}."
    if button in SIDES:
        strips = _in_doubt(Day(run), shown.staff, Searched({}), ("conflict",))
        if not (strip := next((each for each in strips if _name(each) == posted.get("strip")), None)):
            raise Stale("This strip no longer contradicts its months.")
        proposed = services.resolve_conflict(*where, _seen(strip), keep=button, reason=reason, **by)
        return _proposed(len(proposed))
    points = _in_doubt(Day(run), shown.staff, filters, CONFIRMABLE)
    # A typed figure is a revision, whichever button or key sent it.
    typed = {
        _seen(p): _figure(new, shown.rules.series[p.series], p.value)
        for p in points
        if (new := posted.get(f"new {_name(p)}", "").strip())
    }
    if button == "revise" and not typed:
        raise Refused("Type a revised price beside at least one point.")
    ticked = set() if button == "revise" else set(posted.getlist("point"))
    chosen = [_seen(point) for point in points if button == "all" or _name(point) in ticked]
    confirmed, revised = services.answer_points(*where, chosen, typed, reason=reason, **by)
    done = [f"Confirmed {counted(confirmed, 'point')}."] if confirmed or not revised else []
    return " ".join([*done, _proposed(revised)] if revised else done)


def _proposed(count: int) -> str:
    return f"Proposed {counted(count, 'revision')}, for an editor to agree."


@allow(*STAFF, post=ANALYSTS)
def review(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    shown, filters = CurveDay(request.rights, methodology, day), Searched(request.GET)
    form = AnswerForm(request.POST if request.method == "POST" else None)

    def answer(**by: Any) -> None:
        messages.success(request, _answer(shown, form, request.POST, filters, by))

    if form.is_bound:
        done = attempt(request, form, answer)
        if shown.run:
            run_again(shown.run)
        if done:
            return redirect(request.get_full_path())
        shown = CurveDay(request.rights, methodology, day)
    context = {"filters": filters, "form": form, "posted": request.POST}
    if shown.run:
        context |= _work(request, shown, shown.run, filters)
    return render(request, "assessments/curves/curve_review.html", shown.frame() | context)


def _work(request: DeskRequest, shown: CurveDay, day: Day, filters: Searched) -> dict[str, Any]:
    posted, codes = request.POST, set() if shown.published else shown.staff
    acts, edits = (codes & covered(request.rights, shown.rules, *r) for r in (ANALYSTS, [Role.EDITOR]))
    made = {(point.series, str(point.period)): point for point in day.assessment.prices}
    about = {**day.key, "series__in": shown.staff}
    judged = (
        Judgment.objects.filter(**about, state=State.WAITING).select_related("proposed_by").order_by("pk")
    )
    waiting = {(row.series, row.period): row for row in judged if (row.series, row.period) in made}
    page = page_of(request, _in_doubt(day, codes, filters, CONFIRMABLE))
    confirmed: dict[tuple[Any, ...], list[Confirmation]] = {}
    for row in Confirmation.objects.filter(**about).select_related("confirmed_by").order_by("pk"):
        confirmed.setdefault(
            (row.confirmed_at, row.confirmed_by, row.reason, day.series(row.series).name), []
        ).append(row)
    return {
        "may_act": bool(acts),
        "signer_warnings": signer_warnings(
            day, {day.series(p.series).region for p in in_doubt(day) if p.series in acts}, request.user
        ),
        "page": page,
        "points": [
            {
                "point": point,
                "name": _name(point),
                "series": day.series(point.series),
                "origin": ORIGINS[point.origin],
                "checks": [check for check in point.checks if check.code in CONFIRMABLE],
                "waiting": (point.series, str(point.period)) in waiting,
                "ticked": _name(point) in posted.getlist("point"),
                "typed": posted.get(f"new {_name(point)}", ""),
                "own": point.series in acts,
            }
            for point in page
        ],
        "conflicts": [
            {
                "point": strip,
                "name": _name(strip),
                "series": day.series(strip.series),
                "mean": (ways := services.resolutions(day, strip))["months"][0][1],
                "moved": ways["strip"],
                "waiting": any(
                    (p.series, str(p.period)) in waiting for p, _ in (*ways["months"], *ways["strip"])
                ),
                "own": strip.series in acts,
            }
            for strip in _in_doubt(day, codes, filters, ("conflict",))
        ],
        "revisions": [
            (row, day.series(row.series), made[key], row.series in edits and row.proposed_by != request.user)
            for key, row in list(waiting.items())[:_MOST_WAITING]
        ],
        "may_agree": any(row.series in edits and row.proposed_by != request.user for row in waiting.values()),
        "confirmed": confirmed.items(),
    }
