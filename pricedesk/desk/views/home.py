"""Each person's first page."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from accounts.rights import Rights
from assessments.core.catalogue import Catalogue
from assessments.models import Submission, Value
from assessments.services.parties import source_of
from assessments.services.prices import as_published
from assessments.services.rulebooks import desk_catalogue
from assessments.services.runs import Day, latest_day
from pricedesk.desk import markets
from pricedesk.desk.markets import READERS, covered
from pricedesk.desk.quotes import Quote, quotes_of
from pricedesk.desk.regions import regions_of
from pricedesk.desk.setup import first_steps
from pricedesk.desk.timestamps import next_timestamps
from pricedesk.desk.work import DayWork, nominations_for
from reports.models import Edition

# Days are published in order, so those further on can wait.
_OPEN_DAYS = 3
_TASKS = 50
_SUBMISSIONS = 12
_REPORTS = 5


@allow(*Role.values)
def home(request: DeskRequest) -> HttpResponse:
    rights, catalogue, now = request.rights, desk_catalogue(), timezone.now()
    context: dict[str, Any] = {"now": now, "staff": rights.has(*STAFF), "reader": rights.has(*READERS)}
    if context["staff"]:
        context |= _for_staff(rights, catalogue, now)
    if rights.has(Role.ADMIN) and not Edition.objects.exists():
        context["steps"] = first_steps(rights, catalogue)
        context["imported"] = Value.objects.filter(is_history=True).exists()
    if rights.has(Role.CONTRIBUTOR):
        context |= _for_contributor(request, catalogue)
    context["reports"] = list(_reports(rights, catalogue, now))
    context["timestamps"] = next_timestamps(rights, catalogue, now, *STAFF, Role.CONTRIBUTOR)
    return render(request, "desk/home.html", context)


def _for_staff(rights: Rights, catalogue: Catalogue, now: datetime) -> dict[str, Any]:
    tasks, days, waiting = list(nominations_for(rights)), [], markets.open_days(catalogue)
    for rules in markets.methodologies_for(rights, catalogue, now.date(), *STAFF):
        for dated in waiting.get(rules.code, [])[:_OPEN_DAYS] or _day_with_no_data(rules.code, now):
            day = latest_day(rules.code, dated)
            regions = regions_of(day, covered(rights, day.methodology, *STAFF), now) if day else []
            days.append({"rules": rules, "day": dated, "regions": regions, "run": day})
            if day and rights.has(Role.REPORTER, Role.EDITOR, Role.DIRECTOR):
                tasks += DayWork(rights, day, regions, now).tasks()
    tasks.sort(key=lambda task: (not task.due, task.due or now))
    return {
        "tasks": tasks[:_TASKS],
        "task_count": len(tasks),
        "days": days,
        "acts": rights.has(Role.REPORTER, Role.EDITOR, Role.DIRECTOR),
        "enters": rights.has(Role.REPORTER, Role.EDITOR),
    }


def _day_with_no_data(methodology: str, now: datetime) -> list[date]:
    """A report that is being published is due even on a day when nothing was submitted."""
    last = markets.latest_shown(methodology, now, staff=False)
    following = markets.day_after(methodology, last, staff=True) if last else None
    day = latest_day(methodology, following) if following else None
    return [day.date] if day and day.closes else []


def _for_contributor(request: DeskRequest, catalogue: Catalogue) -> dict[str, Any]:
    company = source_of(request.user)
    own = Submission.objects.filter(source=company).order_by("-day", "-time", "-pk")[:_SUBMISSIONS]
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
