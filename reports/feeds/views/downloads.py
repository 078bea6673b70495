"""Prices, a series' history and a day's pro-rating, for subscribers to take away."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_SERIES, Forbidden
from accounts.models import READERS, STAFF
from assessments.access.services.subscriptions import readable_series
from assessments.common.files import send_sheet, stream
from assessments.common.filters import DayRange
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.runs.models import Price
from assessments.runs.services.prices import History
from reports.editions.models import Edition
from reports.feeds.filters import DownloadFilters
from reports.feeds.services.exports import FORMATS, export, history_sheet
from reports.feeds.services.prorating import Strip, prorating_sheet, strips_of
from reports.feeds.services.selection import select


def find_series(request: DeskRequest, catalogue: Catalogue, code: str) -> tuple[Methodology, Series]:
    if code not in catalogue.series_codes:
        raise Http404
    if not (found := readable_series(request.rights, catalogue, timezone.now().date()).get(code)):
        raise PermissionDenied(NOT_YOUR_SERIES)
    return found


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
    rules, series = find_series(request, desk_catalogue(), code)
    dates, public = DayRange(request.GET), not request.rights.has(*STAFF, scope=scope_of(rules, series))
    if not dates.is_valid():
        return HttpResponse("Give start and end as dates, in order.", "text/plain", status=400)
    first, last = dates.value("start") or date.min, dates.value("end") or date.max
    history, asked = History(rules.code, [code], first, last, public=public), request.GET.get("period")
    period = next((period for period in history.periods(series) if str(period) == asked), None)
    points = history.line(series, period) if period or not asked else []
    return send_sheet(history_sheet(series, points), f"{code}-history", form)


def _strips(request: DeskRequest, methodology: str, day: date) -> list[Strip]:
    try:
        return strips_of(get_object_or_404(Edition, methodology=methodology, day=day), request.rights)
    except Forbidden as refusal:
        raise PermissionDenied(str(refusal)) from None


@allow(*READERS)
def prorating(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    strips = _strips(request, methodology, day)
    context = {"rules": desk_catalogue().in_force(methodology, day), "day": day, "strips": strips}
    return render(request, "reports/feeds/prorating.html", context)


@allow(*READERS)
def prorating_file(request: DeskRequest, methodology: str, day: date, form: str) -> HttpResponseBase:
    sheet = prorating_sheet(_strips(request, methodology, day))
    return send_sheet(sheet, f"{methodology}-pro-rating-{day}", form)
