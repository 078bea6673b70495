"""A region's missing prices, and closing them as not assessed."""

from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow
from accounts.errors import Refused, Stale
from accounts.models import STAFF, Role
from accounts.pages import attempt
from accounts.rights import Scope
from assessments.core.results import Price
from assessments.core.words import counted
from assessments.judgments.filters import GapFilters
from assessments.judgments.models import GapClosure
from assessments.judgments.services.gaps import close_seen_gaps
from assessments.judgments.services.rulings import close_gaps, closed_gaps
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.runs.views import region_day, region_frame, run_again
from assessments.signoff.services.open_items import gaps_in


class ClosingForm(forms.Form):
    run = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)
    reason = forms.CharField(
        widget=forms.Textarea, help_text="The report prints it beside each price, so name no source."
    )


@allow(*STAFF, post=(Role.EDITOR,))
def gaps(request: DeskRequest, methodology: str, day: date, region: str) -> HttpResponse:
    assessed = region_day(request, methodology, day, region)
    filters = GapFilters(request.GET, assessed, region)
    posted, rewords = request.POST if request.method == "POST" else None, "reword" in request.POST
    form = ClosingForm(None if rewords else posted)
    rewording = ClosingForm(posted if rewords else None, auto_id="reword_%s")
    rewording.fields["reason"].label = "New reason"

    def close(**by: Any) -> None:
        # "All" is all of the run that the page was drawn from, and never a gap that has opened since.
        seen = _run_shown(assessed, form)
        chosen = _chosen(request, seen, filters.keep(seen, gaps_in(seen)))
        count = close_seen_gaps(seen, chosen, reason=form.cleaned_data["reason"], **by)
        messages.success(request, f"Closed {counted(count, 'gap')} as not assessed.")

    def reword(**by: Any) -> None:
        seen = _run_shown(assessed, rewording)
        shown = filters.keep(seen, closed_gaps(seen))
        chosen = _chosen(request, seen, shown)
        if "alike" in request.POST:
            reasons = {gap.not_assessed for gap in chosen}
            chosen = [gap for gap in shown if gap.not_assessed in reasons]
        if not chosen:
            raise Refused("Choose the gaps whose reason is to change.")
        keys = [(gap.series, gap.period) for gap in chosen]
        count = close_gaps(methodology, day, keys, reword=True, **rewording.cleaned_data, **by)
        messages.success(request, f"Changed the reason for {counted(count, 'gap')}.")

    if posted is not None:
        done = attempt(request, rewording, reword) if rewords else attempt(request, form, close)
        assessed = run_again(assessed)
        if done:
            return redirect(request.get_full_path())
    frame, still_open = region_frame(request, assessed, region), filters.keep(assessed, gaps_in(assessed))
    closed = filters.keep(assessed, [price for price in assessed.assessment.prices if price.not_assessed])
    reopened = {(gap.series, gap.period) for gap in still_open}
    closed = [price for price in closed if (price.series, price.period) not in reopened]
    closures = GapClosure.objects.filter(**assessed.key).select_related("closed_by").order_by("pk")
    closers = {(row.series, row.period): row for row in closures}
    context = {
        "filters": filters,
        "form": form,
        "rewording": rewording,
        "run": assessed.run.pk,
        "count": len(still_open),
        "sections": _by_section(assessed, still_open),
        "ticked": set(request.POST.getlist("gap")),
        "closed": [
            (assessed.series(p.series), p, _name(p), closers.get((p.series, str(p.period)))) for p in closed
        ],
        "may_close": not frame["published"]
        and request.rights.has(Role.EDITOR, scope=Scope(methodology, region)),
    }
    return render(request, "assessments/judgments/gaps.html", frame | context)


def _run_shown(day: Day, form: ClosingForm) -> Day:
    run = Run.objects.filter(**day.key, pk=form.cleaned_data["run"]).first()
    if run is None:
        raise Stale("This page is out of date. Look at the gaps again.")
    return Day(run)


def _name(gap: Price) -> str:
    return f"{gap.series} {gap.period}"


def _chosen(request: DeskRequest, day: Day, shown: list[Price]) -> list[Price]:
    """Return the gaps that the pressed button refers to."""
    if "all" in request.POST:
        return shown
    if "section" in request.POST:
        return [gap for gap in shown if day.series(gap.series).section == request.POST["section"]]
    ticked = set(request.POST.getlist("gap"))
    return [gap for gap in shown if _name(gap) in ticked]


def _why(day: Day, gap: Price) -> str:
    if gap.not_assessed:
        return "It has had a deal since it was closed."
    waits_for = [series for series in map(day.series, gap.waits_for) if not series.optional]
    return f"Waits for {waits_for[0].name}." if waits_for else gap.explanation[-1].text


def _by_section(day: Day, prices: list[Price]) -> list[dict[str, Any]]:
    """One row for all of a series' periods that are missing for the same reason."""
    return [
        {
            "code": code,
            "title": title,
            "count": len(found),
            "rows": [
                {"series": day.series(series), "why": why, "held": held, "gaps": [(_name(g), g) for g in row]}
                for (series, why, held), row in groupby(found, lambda g: (g.series, _why(day, g), g.review))
            ],
        }
        for code, title in day.methodology.sections.items()
        if (found := [price for price in prices if day.series(price.series).section == code])
    ]
