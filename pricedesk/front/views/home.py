"""Each person's first page."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from accounts.access import DeskRequest, public
from accounts.models import READERS, STAFF, Role
from accounts.notifications.services import unread_for
from accounts.rights import Rights
from assessments.access.restriction import covered, source_of
from assessments.board.services import markets
from assessments.board.services.quotes import Quote, quotes_of
from assessments.board.services.regions import Region, regions_of
from assessments.board.services.timestamps import next_timestamps
from assessments.cases.services.raising import HANDLERS
from assessments.common.links import allowed_url
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.prices import as_published
from assessments.submissions.models import Submission, Value
from assessments.submissions.services.listing import newest_first
from pricedesk.front import work
from pricedesk.front.setup import first_steps
from pricedesk.front.views.site import front
from reports.editions.models import Edition

# Days are published in order, so those further on can wait.
_OPEN_DAYS = 3
_TASKS = 50
_SUBMISSIONS = 12
_REPORTS = 5
_MESSAGES = 6


class OpenDay(NamedTuple):
    rules: Methodology
    day: date
    run: Day | None
    regions: list[Region]


@public
@require_safe
def home(request: DeskRequest) -> HttpResponse:
    if not request.rights.has(*Role.values):
        return front(request)
    rights, catalogue, now = request.rights, desk_catalogue(), timezone.now()
    days = list(_open_days(rights, catalogue, now))
    tasks = _tasks(request, catalogue, days, now)
    context: dict[str, Any] = {
        "now": now,
        "staff": rights.has(*STAFF),
        "reader": rights.has(*READERS),
        "acts": rights.has(*HANDLERS, Role.DIRECTOR),
        "enters": rights.has(*HANDLERS),
        "days": days,
        "tasks": tasks[:_TASKS],
        "task_count": len(tasks),
        "unread": [
            (message, allowed_url(rights, message.route, *message.route_args))
            for message in unread_for(request.user)[:_MESSAGES]
        ],
    }
    if rights.has(Role.ADMIN) and not Edition.objects.exists():
        context["steps"] = first_steps(rights, catalogue)
        context["imported"] = Value.objects.filter(is_history=True).exists()
    if rights.has(Role.CONTRIBUTOR):
        context |= _for_contributor(request, catalogue)
    context["reports"] = list(_reports(rights, catalogue, now))
    context["timestamps"] = next_timestamps(rights, catalogue, now, *STAFF, Role.CONTRIBUTOR)
    return render(request, "front/home.html", context)


def _open_days(rights: Rights, catalogue: Catalogue, now: datetime) -> Iterator[OpenDay]:
    waiting = markets.open_days(catalogue)
    for rules in markets.methodologies_for(rights, catalogue, now.date(), *STAFF):
        for dated in waiting.get(rules.code, [])[:_OPEN_DAYS] or _day_with_no_data(rules.code, now):
            day = latest_day(rules.code, dated)
            regions = regions_of(day, covered(rights, day.methodology, *STAFF), now) if day else []
            yield OpenDay(rules, dated, day, regions)


def _tasks(request: DeskRequest, catalogue: Catalogue, days: list[OpenDay], now: datetime) -> list[work.Task]:
    tasks = [
        *work.case_tasks(request, catalogue, now),
        *work.query_tasks(request),
        *work.standing_tasks(request, now),
    ]
    tasks += [*work.correction_tasks(request), *work.consultation_tasks(request)]
    tasks += work.register_tasks(request, now)
    tasks += work.alert_tasks(request)
    for day in days:
        if day.run and request.rights.has(*HANDLERS):
            tasks += work.day_tasks(request, day.run, day.regions, now)
    # Several open days may wait for the same earlier one.
    return work.in_order(list(dict.fromkeys(tasks)), now)


def _day_with_no_data(methodology: str, now: datetime) -> list[date]:
    """A report that is being published is due even on a day when nothing was submitted."""
    last = markets.latest_shown(methodology, now, staff=False)
    following = markets.day_after(methodology, last, staff=True) if last else None
    day = latest_day(methodology, following) if following else None
    return [day.date] if day and day.closes else []


def _for_contributor(request: DeskRequest, catalogue: Catalogue) -> dict[str, Any]:
    company = source_of(request.user)
    own = newest_first(Submission.objects.filter(source=company))[:_SUBMISSIONS]
    return {
        "contributor": company or not request.rights.has(*STAFF),
        "company": company,
        "submissions": [(row, catalogue.describe(row.market, row.day)) for row in own] if company else [],
    }


def _reports(rights: Rights, catalogue: Catalogue, now: datetime) -> Iterator[dict[str, Any]]:
    for rules in markets.methodologies_for(rights, catalogue, now.date(), *READERS):
        issued = Edition.objects.filter(methodology=rules.code).select_related("run__version", "run__result")
        if editions := list(issued.order_by("-day")[:_REPORTS]):
            yield {
                "rules": rules,
                "editions": editions,
                "headlines": _headlines(rights, Day(editions[0].run)),
            }


def _headlines(rights: Rights, day: Day) -> list[Quote]:
    """The report's own, or for someone whose markets have none of those, the first few that they have."""
    readable = covered(rights, day.methodology, *READERS)
    fronts = {price.series: price for price in reversed(as_published(day)) if price.series in readable}
    codes = [code for code in day.methodology.report.headlines if code in fronts]
    return quotes_of(day, [fronts[code] for code in codes or list(reversed(fronts))[:6]], set())
