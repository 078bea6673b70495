"""What subscribers take away: prices, a series' history, pro-rating and monthly averages."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import READERS, STAFF
from accounts.pages import page_of
from assessments.access.services import find_series, readable_series
from assessments.common.files import send_sheet, stream
from assessments.common.filters import DayRange
from assessments.core.periods import Period
from assessments.methodologies.stand_ins import made_with_stand_ins
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.runs.models import Price
from assessments.runs.services.prices import History, extents, last_published
from reports.editions.models import Edition
from reports.feeds.filters import DownloadFilters, MonthFilters, SeriesFilters
from reports.feeds.services.averages import Average, averages_sheet, monthly_averages
from reports.feeds.services.exports import FORMATS, export, history_sheet
from reports.feeds.services.prorating import prorating_sheet, strips_of
from reports.feeds.services.selection import select


@allow(*READERS)
def downloads(request: DeskRequest) -> HttpResponseBase:
    catalogue = desk_catalogue()
    readable = readable_series(request.rights, catalogue, timezone.now().date()).values()
    filters = DownloadFilters(
        request.GET,
        Price.objects.restrict(request.rights, *READERS),
        methodology={rules.code: rules.name for rules, _ in readable}.items(),
        series=sorted(((series.code, series.name) for _, series in readable), key=lambda pair: pair[1]),
    )
    if kind := filters.value("format"):
        asked = {name: filters.value(name) for name in ("since", "known_at", "all_revisions")}
        prices, _ = select(filters.qs, **asked)
        if prices.exists():
            name = filters.value("series") or filters.value("methodology") or "all"
            return stream(export(prices, kind), f"{name}-prices.{FORMATS[kind]}")
        filters.form.add_error(None, "No published price matches.")
    return render(request, "reports/feeds/downloads.html", {"form": filters.form})


@allow(*READERS)
def history_file(request: DeskRequest, code: str, form: str) -> HttpResponseBase:
    """The line that the series' page draws."""
    rules, series = find_series(request.rights, code)
    dates, public = DayRange(request.GET), not request.rights.has(*STAFF, scope=scope_of(rules, series))
    if not dates.is_valid():
        return HttpResponse("Give start and end as dates, in order.", "text/plain", status=400)
    first, last = dates.value("start") or date.min, dates.value("end") or date.max
    history, asked = History(rules.code, [code], first, last, public=public), request.GET.get("period")
    period = next((period for period in history.periods(series) if str(period) == asked), None)
    points = history.line(series, period) if period or not asked else []
    return send_sheet(history_sheet(series, points), f"{code}-history", form)


@allow(*READERS)
def prorating(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    strips = strips_of(get_object_or_404(Edition, methodology=methodology, day=day), request.rights)
    context = {"rules": desk_catalogue().in_force(methodology, day), "day": day, "strips": strips}
    return render(request, "reports/feeds/prorating.html", context)


@allow(*READERS)
def prorating_file(request: DeskRequest, methodology: str, day: date, form: str) -> HttpResponseBase:
    strips = strips_of(get_object_or_404(Edition, methodology=methodology, day=day), request.rights)
    return send_sheet(prorating_sheet(strips), f"{methodology}-pro-rating-{day}", form)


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
    rules, series = find_series(request.rights, code)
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
