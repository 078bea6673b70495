"""The forward curves: a day's set, one curve, the correlations and the models' record."""

from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import READERS, STAFF
from assessments.access.restriction import covered
from assessments.board.services import markets
from assessments.common.files import send_sheet
from assessments.common.filters import Searched
from assessments.common.sheets import Sheet
from assessments.core.results import ORIGINS
from assessments.curves.services.monitoring import monitor
from assessments.curves.views.display import CurveDay, chart
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.prices import changes_on, corrected


class TrialOptions(forms.Form):
    days = forms.IntegerField(label="Days", min_value=1, max_value=60, required=False)
    keep = forms.IntegerField(label="Months kept", min_value=1, max_value=24, required=False)


@allow(*READERS)
def curves(request: DeskRequest) -> HttpResponse:
    """Goes to the latest day of the set asked for, or of the first that has one."""
    now = timezone.now()
    readable = markets.methodologies_for(request.rights, desk_catalogue(), now.date(), *READERS)
    sets = [rules for rules in readable if rules.has_curves]
    for rules in sets:
        staff = bool(covered(request.rights, rules, *STAFF))
        if day := markets.latest_shown(rules.code, now, staff=staff):
            return redirect("curves-day", rules.code, day)
    return (
        redirect("curves-day", sets[0].code, now.date())
        if sets
        else render(request, "assessments/curves/curves.html")
    )


@allow(*READERS)
def curves_day(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    shown, filters = CurveDay(request.rights, methodology, day), Searched(request.GET)
    chosen = [c for c in shown.curves.values() if filters.finds(c.series.name, c.series.code)]
    changes = changes_on(shown.run, prices=[curve.points[0] for curve in chosen]) if shown.run else {}
    sections: dict[str, list[Any]] = {}
    for curve in chosen:
        change = changes.get((curve.series.code, curve.points[0].period))
        sections.setdefault(shown.rules.sections[curve.series.section], []).append((curve, change))
    context = {"filters": filters, "sections": sections.items()}
    return render(request, "assessments/curves/curves.html", shown.frame() | context)


@allow(*READERS)
def curves_file(request: DeskRequest, methodology: str, day: date, form: str) -> HttpResponse:
    """A published day's points, with their origins."""
    shown = CurveDay(request.rights, methodology, day)
    if not shown.published:
        raise Http404
    rows = (
        (day, point.series, str(point.period), point.unit, point.value, point.origin)
        for curve in shown.curves.values()
        for point in curve.points
    )
    columns = {"date": 11, "series": 36, "period": 10, "unit": 9, "value": 11, "origin": 12}
    return send_sheet(Sheet("Curves", columns, rows), f"{methodology}-{day}", form)


@allow(*READERS)
def curve(request: DeskRequest, methodology: str, day: date, series: str) -> HttpResponse:
    shown = CurveDay(request.rights, methodology, day)
    if series not in shown.rules.series or not shown.rules.series[series].curve:
        raise Http404
    context: dict[str, Any] = {"series": shown.rules.series[series]}
    if (found := shown.curves.get(series)) and shown.run:
        staff = series in shown.staff
        earlier = found.earlier(public=not staff)
        revised = corrected(shown.run) if shown.published else ()
        rows = []
        for point in found.points:
            before = (each.values.get(point.period) if each else None for each in earlier)
            moves = [None if was is None or point.value is None else point.value - was for was in before]
            rows.append((point, ORIGINS.get(point.origin, ""), *moves, (series, point.period) in revised))
        context |= {"curve": found, "chart": chart(found, earlier), "earlier": earlier, "rows": rows}
        context["explained"] = staff
    return render(request, "assessments/curves/curve.html", shown.frame() | context)


@allow(*STAFF)
def correlations(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    shown = CurveDay(request.rights, methodology, day)
    own = {code: curve.series for code, curve in shown.curves.items() if code in shown.staff}
    found = [each for each in shown.run.assessment.correlations if each.series in own] if shown.run else []
    cells = {(each.series, each.against): each for each in found if own[each.series].by_proxy}
    leaders = [series for code, series in own.items() if any(against == code for _, against in cells)]
    # The engine lists each curve's proxies best first.
    best = {each.series: each.against for each in reversed(found) if each.r is not None}
    context = {
        "leaders": leaders,
        "matrix": [
            (series, [(cells.get((code, other.code)), best.get(code) == other.code) for other in leaders])
            for code, series in own.items()
            if series.by_proxy and leaders
        ],
        "anchored": [
            (own[each.series], shown.rules.series.get(each.against), each)
            for each in found
            if not own[each.series].by_proxy
        ],
    }
    return render(request, "assessments/curves/curve_correlations.html", shown.frame() | context)


@allow(*STAFF)
def monitoring(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    shown, usual = CurveDay(request.rights, methodology, day), {"days": 10, "keep": 2}
    options = TrialOptions({name: request.GET.get(name) or figure for name, figure in usual.items()})
    chosen = {name: options.cleaned_data[name] for name in usual} if options.is_valid() else usual
    if not any(series.by_proxy for series in shown.rules.series.values()):
        del options.fields["keep"]
    records = [r for r in monitor(shown.run, **chosen) if r.series.code in shown.staff] if shown.run else []
    context = {
        "filters": options,
        "chosen": chosen,
        "records": [(record, [(day, miss.model) for day, miss in record.days]) for record in records],
    }
    return render(request, "assessments/curves/curve_monitoring.html", shown.frame() | context)
