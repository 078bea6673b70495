"""The deal board's page."""

from functools import partial

from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow, public
from accounts.errors import Forbidden
from accounts.models import Role
from accounts.pages import attempt, page_of
from assessments.common.filters import OnDay
from assessments.rulebooks.catalogue import desk_catalogue
from reports.editions.models import Edition
from reports.editions.services.deal_board import Board, Line, set_audience


@public
def deal_board(request: DeskRequest) -> HttpResponse:
    try:
        board = Board(request.rights)
    except Forbidden:
        if request.user.is_authenticated:
            raise
        return redirect_to_login(request.get_full_path())
    versions = [each for each in desk_catalogue().every_version() if board.markets.intersection(each.series)]
    traded = (
        series for version in versions for series in version.series.values() if series.takes_submissions
    )
    markets = {series.code: series.name for series in traded if series.code in board.markets}
    filters = OnDay(request.GET, report={v.code: v.name for v in versions}.items(), market=markets.items())
    reports = {
        version.code
        for version in versions
        if filters.value("report") in (None, "", version.code)
        and filters.value("market") in (None, "", *version.series)
    }
    editions = Edition.objects.filter(methodology__in=reports)
    open_to = {version.code for version in versions if board.live_markets.intersection(version.series)}
    live = [run for run in board.open_days() if run.methodology in reports & open_to]
    days = sorted({*editions.values_list("day", flat=True), *(run.day for run in live)})
    day = filters.value("day") or (days[-1] if days else None)
    lines: list[Line] = []
    if day and filters.is_valid():
        lines += [
            line for edition in editions.filter(day=day).order_by("pk") for line in board.published(edition)
        ]
        lines += [line for run in live if run.day == day for line in board.provisional(run)]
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


@allow(post=(Role.ADMIN,))
def audience(request: DeskRequest) -> HttpResponse:
    choose = partial(set_audience, request.POST.get("audience", ""))
    attempt(request, None, choose, "Your choice of who sees the deal board is recorded.")
    return redirect("deal-board")
