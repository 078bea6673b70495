"""Monthly averages: every series for a month, and every month of a series."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby

from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import READERS
from accounts.pages import page_of
from assessments.access.services.subscriptions import readable_series
from assessments.common.files import send_sheet
from assessments.core.periods import Period
from assessments.methodologies.stand_ins import made_with_stand_ins
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.prices import History, extents, last_published
from reports.feeds.filters import MonthFilters, SeriesFilters
from reports.feeds.services.averages import Average, averages_sheet, monthly_averages
from reports.feeds.views.downloads import find_series


def _with_changes(shown: list[Average], known: list[Average]) -> list[tuple[Average, Decimal | None]]:
    """Each with its change on the month before."""
    by_end = {(row.series.code, row.month.end): row.value for row in known}
    before = (by_end.get((row.series.code, row.month.start - timedelta(1))) for row in shown)
    return [(row, None if was is None else row.value - was) for row, was in zip(shown, before, strict=True)]


@allow(*READERS)
def averages(request: DeskRequest, form: str = "") -> HttpResponseBase:
    catalogue, today = desk_catalogue(), timezone.now().date()
    readable = readable_series(request.rights, catalogue, today).values()
    names = {rules.code: rules.name for rules, _ in readable}
    latest = max((day for code in names for day in last_published(code)), default=today)
    query = request.GET.copy()
    query["month"] = query.get("month") or f"{latest:%Y-%m}"
    filters = MonthFilters(query, methodology=names.items())
    month = Period.month_of(filters.value("month") or latest)
    wanted = [
        (rules.code, series)
        for rules, series in readable
        if filters.value("methodology") in ("", rules.code) and filters.finds(series.name, series.code)
    ]
    before, known = month.start - timedelta(1), list[Average]()
    for code, group in groupby(wanted, lambda pair: pair[0]):
        known += monthly_averages(catalogue, code, [series for _, series in group], before, month.end)
    shown = [row for row in known if row.month == month]
    if form and filters.is_valid():
        return send_sheet(averages_sheet(shown), f"averages-{month}", form)
    context = {
        "filters": filters,
        "month": month,
        "stand_ins": {series.code for rules, series in readable if series.code in made_with_stand_ins(rules)},
        "before": before,
        "after": month.end + timedelta(1) if month.end < latest else None,
        "page": page_of(request, _with_changes(shown, known)),
    }
    return render(request, "reports/feeds/averages.html", context, status=400 if form else 200)


@allow(*READERS)
def series_averages(request: DeskRequest, code: str, form: str = "") -> HttpResponseBase:
    catalogue = desk_catalogue()
    rules, series = find_series(request, catalogue, code)
    first, last = extents(rules.code, [code], public=True).get(code, (date.max, date.min))
    listed = (
        [] if series.has_one_period else History(rules.code, [code], first, last, public=True).periods(series)
    )
    periods = {str(period): period for period in listed}
    filters = SeriesFilters(request.GET, period=[(label, period.spoken) for label, period in periods.items()])
    if not periods:
        del filters.filters["period"]
    first, last = max(first, filters.value("start") or first), min(last, filters.value("end") or last)
    rows = []
    if filters.is_valid() and first.replace(day=1) <= last:
        rows = monthly_averages(
            catalogue, rules.code, [series], first, last, periods.get(filters.value("period"))
        )
    if form and filters.is_valid():
        return send_sheet(averages_sheet(rows), f"{code}-averages", form)
    context = {
        "filters": filters,
        "series": series,
        "rules": rules,
        "lines": {"Monthly average": [(row.month.start, row.value) for row in rows]},
        "page": page_of(request, _with_changes(rows, rows)[::-1]),
    }
    return render(request, "reports/feeds/series_averages.html", context, status=400 if form else 200)
