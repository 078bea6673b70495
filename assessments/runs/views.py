"""What the pages about one region's day share."""

from contextlib import suppress
from datetime import date
from typing import Any

from django.http import Http404
from django.utils import timezone

from accounts.access import DeskRequest
from accounts.errors import Forbidden, Refused
from accounts.models import STAFF
from accounts.rights import Scope
from assessments.common.due_days import is_published
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.running import run_day


def assessed_day(methodology: str, day: date) -> Day:
    if (assessed := latest_day(methodology, day)) is None:
        raise Http404("This day has not been assessed.")
    return assessed


def region_day(request: DeskRequest, methodology: str, day: date, region: str) -> Day:
    """The day as it was last run, for someone who may read the region."""
    if not request.rights.has(*STAFF, scope=Scope(methodology, region)):
        raise Forbidden("Your roles do not cover this region.")
    assessed = assessed_day(methodology, day)
    if region not in assessed.closes:
        raise Http404("This region has no prices on this day.")
    return assessed


def run_again(day: Day) -> Day:
    """After a POST, so that the next page is not behind. A refused act takes its own run back with it."""
    with suppress(Refused):
        return run_day(day.run.methodology, day.date, now=timezone.now())
    return day


def region_frame(request: DeskRequest, day: Day, region: str) -> dict[str, Any]:
    """What `assessments/signoff/region.html` draws."""
    code = day.run.methodology
    return {
        "code": code,
        "date": day.date,
        "region": region,
        "region_name": day.region(region),
        "methodology": day.methodology,
        "published": is_published(code, day.date),
        "behind": day.is_outdated,
        "other_regions": [
            (other, day.region(other))
            for other in day.closes
            if other != region and request.rights.has(*STAFF, scope=Scope(code, other))
        ],
    }
