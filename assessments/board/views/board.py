"""The price board."""

from datetime import date, timedelta
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_METHODOLOGY, Forbidden
from accounts.models import READERS, STAFF, Role
from accounts.pages import attempt
from accounts.rights import Scope
from assessments.access.restriction import covered
from assessments.board.filters import BoardFilters
from assessments.board.services import markets
from assessments.board.services.quotes import SHOWN, STAFF_ONLY, Quote, by_section, quotes_of
from assessments.board.services.regions import WORK, Region, item_url, regions_of
from assessments.common.filters import OfDay
from assessments.core.results import Price
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Run
from assessments.runs.services.days import Day, latest_day, outdated_since
from assessments.runs.services.prices import as_published
from assessments.runs.services.running import RUNNERS, request_run
from assessments.runs.services.unpublished_days import standing_closure
from assessments.signoff.services.open_items import KINDS
from assessments.submissions.models import Submission

_MOST_POINTS = 5


@allow(*READERS)
def board(request: DeskRequest) -> HttpResponse:
    """Goes to the day asked for, else the oldest whose market data is unpublished, else the latest."""
    catalogue, now, asked = desk_catalogue(), timezone.now(), OfDay(request.GET)
    readable = markets.methodologies_for(request.rights, catalogue, now.date(), *READERS)
    if not readable:
        return render(request, "assessments/board/board.html")
    if asked.errors:
        messages.error(request, "That is not a day that the board can show.")
    chosen = [rules for rules in readable if rules.code == asked.value("methodology")] or readable
    staff = [rules.code for rules in chosen if covered(request.rights, rules, *STAFF)]
    if day := asked.value("day"):
        return redirect("board-day", chosen[0].code, day)
    waiting = markets.open_days(catalogue)
    if oldest := min((code for code in staff if code in waiting), key=lambda c: waiting[c][0], default=""):
        return redirect("board-day", oldest, waiting[oldest][0])
    latest = {
        rules.code: markets.latest_shown(rules.code, now, staff=rules.code in staff) for rules in chosen
    }
    code = max(latest, key=lambda code: latest[code] or date.min)
    return redirect("board-day", code, latest[code] or now.date())


@allow(*READERS, post=RUNNERS)
def board_day(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    catalogue, rights, now = desk_catalogue(), request.rights, timezone.now()
    rules = markets.rules_for(catalogue, methodology, day)
    staff, readable = covered(rights, rules, *STAFF), covered(rights, rules, *READERS)
    if not readable:
        raise Forbidden(NOT_YOUR_METHODOLOGY)
    if request.method == "POST":
        attempt(request, None, partial(request_run, methodology, day), "The prices are up to date.")
        return redirect(request.get_full_path())
    key = {"methodology": methodology, "day": day}
    issued = Run.objects.filter(**key, editions__isnull=False)
    edition = issued.values(published_at=F("editions__published_at")).first()
    assessed = latest_day(methodology, day) if staff or edition else None
    due = rules.effective <= day and bool(Schedule(rules, closures_around(day)).due(day))
    context = {
        "rules": rules,
        "day": day,
        "tabs": markets.methodologies_for(rights, catalogue, day, *READERS),
        "before": markets.day_before(methodology, day, staff=bool(staff)),
        "after": markets.day_after(methodology, day, staff=bool(staff)),
        "staff": bool(staff),
        "edition": edition,
        "due": due,
        "may_run": due
        and not edition
        and day <= now.date() + timedelta(1)
        and covered(rights, rules, *RUNNERS),
        "closure": staff and not edition and standing_closure(methodology, day),
        "may_close": due
        and not edition
        and day < now.date()
        and rights.has(Role.EDITOR, scope=Scope(methodology)),
        "reads_closure": rights.has(*STAFF, scope=Scope(methodology)),
        "waiting": staff
        and not edition
        and outdated_since(methodology, day, assessed.run if assessed else None),
    }
    if assessed and assessed.closes:
        context |= _prices(request, assessed, staff, readable if edition else staff, published=bool(edition))
    elif staff:
        context["submitted"] = Submission.objects.filter(**key, market__in=staff).count()
    return render(request, "assessments/board/board.html", context)


def _prices(
    request: DeskRequest, day: Day, staff: set[str], readable: set[str], *, published: bool
) -> dict[str, Any]:
    prices = [p for p in (as_published(day) if published else day.assessment.prices) if p.series in readable]
    quotes = quotes_of(day, _in_brief(prices) if day.methodology.has_curves else prices, staff)
    regions = regions_of(day, readable, timezone.now(), published=published)
    _attach_items(request, day, quotes, regions)
    filters = BoardFilters(
        request.GET,
        region=[("", "All"), *((region.code, region.name) for region in regions)],
        show=[("", "All prices"), *((k, v[0]) for k, v in SHOWN.items() if staff or k not in STAFF_ONLY)],
    )
    only, show = filters.value("region"), filters.value("show")
    shown = [
        quote
        for quote in quotes
        if only in ("", quote.series.region)
        and (not show or SHOWN[show][1](quote))
        and filters.finds(
            quote.series.name, quote.series.code, quote.period, day.methodology.sections[quote.series.section]
        )
    ]
    tables = (
        (region, list(by_section(day, (quote for quote in shown if quote.series.region == region.code))))
        for region in regions
    )
    return {
        "run": day.run,
        "filters": filters,
        "regions": [region for region in regions if any(day.series(c).region == region.code for c in staff)],
        "tables": [(region, sections) for region, sections in tables if sections],
        "shown": len(shown),
        "total": len(quotes),
    }


def _in_brief(prices: list[Price]) -> list[Price]:
    """Each series' front period, and its first few that need attention. The curves' pages have the rest."""
    shown: dict[str, list[Price]] = {}
    for price in prices:
        own = shown.setdefault(price.series, [])
        if not own or (len(own) <= _MOST_POINTS and (price.review or price.judgment)):
            own.append(price)
    return [price for own in shown.values() for price in own]


def _attach_items(request: DeskRequest, day: Day, quotes: list[Quote], regions: list[Region]) -> None:
    by_price = {(quote.price.series, quote.price.period): quote for quote in quotes}
    for item in (item for region in regions for item in region.items if item.kind in WORK):
        if item.period and (quote := by_price.get((item.series, item.period))):
            quote.items.append((item.kind, KINDS[item.kind], item_url(request.rights, day, item)))
