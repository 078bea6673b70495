"""The deal board: deals that counted, as the report's own table gives them, and never who reported."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import DeskRequest, public
from accounts.models import READERS
from accounts.pages import page_of
from accounts.rights import Rights
from assessments.access.restriction import series_within
from assessments.common.filters import OnDay
from assessments.core.units import symbol
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import DayState, Run
from assessments.runs.services.days import Day
from assessments.runs.services.outcomes import latest_runs
from assessments.submissions.views.wording import quoted_price
from reports.editions.models import Edition
from reports.editions.services import evidence


class Line(NamedTuple):
    """All that the page is given of a deal."""

    code: str
    market: str
    delivery: str
    volume: Decimal | None
    volume_unit: str
    price: str
    unit: str
    basis: str
    buyer: str
    seller: str
    is_live: bool


def open_days(rights: Rights) -> list[Run]:
    """The latest run of each day that the desk is working on, for those who may see it."""
    if not rights.has(*READERS):
        return []
    issued = dict(Edition.objects.values_list("methodology").annotate(last=Max("day")))
    followed = DayState.objects.values_list("methodology", "day")
    days = {(code, day) for code, day in followed if day > issued.get(code, date.min)}
    return [run for key, run in latest_runs(days).items() if key in days]


def lines_of(run: Run, live_markets: set[str] | None) -> Iterator[Line]:
    """`live_markets` is None for a published day."""
    day = Day(run)
    markets = day.methodology.series if live_markets is None else live_markets
    for deal, outcome in evidence.counted_deals(day, markets):
        series = day.series(outcome.market)
        row = evidence.deal_row(series, deal, outcome)
        price, unit, basis = f"{row.price:,f}", row.unit, row.basis
        if live_markets is not None:
            # An outright value and its terms together would give away the unpublished price between them.
            price, unit = quoted_price(deal, series), symbol(deal.unit or series.unit)
            basis = "Another port or incoterm" * any(step.rule == "differential" for step in outcome.working)
        yield Line(
            *(series.code, row.market, row.delivery, row.volume, row.volume_unit, price, unit, basis),
            *(row.buyer, row.seller, live_markets is not None),
        )


@public
def deal_board(request: DeskRequest) -> HttpResponse:
    catalogue, rights = desk_catalogue(), request.rights
    versions = catalogue.every_version()
    markets = {s.code: s.name for version in versions for s in version.series.values() if s.takes_submissions}
    filters = OnDay(request.GET, report={v.code: v.name for v in versions}.items(), market=markets.items())
    live_markets = set(series_within(rights, catalogue, *READERS))
    reports = {
        version.code
        for version in versions
        if filters.value("report") in (None, "", version.code)
        and filters.value("market") in (None, "", *version.series)
    }
    editions = Edition.objects.filter(methodology__in=reports)
    open_to = {version.code for version in versions if live_markets.intersection(version.series)}
    live = [run for run in open_days(rights) if run.methodology in reports & open_to]
    days = sorted({*editions.values_list("day", flat=True), *(run.day for run in live)})
    day = filters.value("day") or (days[-1] if days else None)
    lines: list[Line] = []
    if day and filters.is_valid():
        issued = editions.filter(day=day).select_related("run__version", "run__inputs", "run__result")
        lines += [line for edition in issued.order_by("pk") for line in lines_of(edition.run, None)]
        lines += [line for run in live if run.day == day for line in lines_of(run, live_markets)]
    found = [
        line
        for line in lines
        if filters.value("market") in ("", line.code)
        and filters.finds(f"{line.market} {line.delivery} {line.buyer} {line.seller}")
    ]
    context = {
        "filters": filters,
        "page": page_of(request, found),
        "day": day,
        "is_known": day in days,
        "is_live": any(run.day == day for run in live),
        "before": max((other for other in days if day and other < day), default=None),
        "after": min((other for other in days if day and other > day), default=None),
    }
    return render(request, "reports/editions/deal_board.html", context)
