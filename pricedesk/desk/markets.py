"""Which series and days a person is shown."""

from datetime import date, datetime, timedelta

from django.db.models import Exists, Max, Min, OuterRef
from django.http import Http404

from accounts.models import STAFF, Role
from accounts.rights import Rights
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.core.schedule import Schedule
from assessments.models import DayState, Price, Run, Submission
from assessments.services.calendars import closures_around
from assessments.services.rulebooks import scope_of

READERS = (*STAFF, Role.SUBSCRIBER)


def covered(rights: Rights, methodology: Methodology, *roles: str) -> set[str]:
    """The series for which the person holds one of the roles."""
    held = [role for role in roles if rights.has(role)]
    return {
        code
        for code, series in methodology.series.items()
        if held and rights.has(*held, scope=scope_of(methodology, series))
    }


def rules_for(catalogue: Catalogue, code: str, day: date) -> Methodology:
    """The version in force, or the first if the day is earlier than any."""
    if code not in catalogue.methodologies:
        raise Http404
    return catalogue.version_on(code, day) or catalogue.versions(code)[0]


def methodologies_for(rights: Rights, catalogue: Catalogue, day: date, *roles: str) -> list[Methodology]:
    versions = (rules_for(catalogue, code, day) for code in catalogue.methodologies)
    return [version for version in versions if covered(rights, version, *roles)]


def open_days(catalogue: Catalogue) -> dict[str, list[date]]:
    """By methodology, oldest first: the publication days that have market data and are not yet published."""
    traded = Submission.objects.filter(methodology=OuterRef("methodology"), day=OuterRef("day"))
    states = list(DayState.objects.filter(Exists(traded)).order_by("day").values_list("methodology", "day"))
    closures = closures_around(states[0][1], states[-1][1]) if states else {}
    found: dict[str, list[date]] = {}
    for code, day in states:
        if Schedule(rules_for(catalogue, code, day), closures).due(day):
            found.setdefault(code, []).append(day)
    return found


def day_before(methodology: str, day: date, *, staff: bool) -> date | None:
    """The nearest earlier day with something to show: for staff a run or market data, else a publication."""
    days = (
        model.objects.filter(methodology=methodology, day__lt=day).aggregate(found=Max("day"))["found"]
        for model in ((Run, Submission) if staff else (Price,))
    )
    return max(filter(None, days), default=None)


def day_after(methodology: str, day: date, *, staff: bool) -> date | None:
    days = (
        model.objects.filter(methodology=methodology, day__gt=day).aggregate(found=Min("day"))["found"]
        for model in ((Run, Submission) if staff else (Price,))
    )
    return min(filter(None, days), default=None)


def latest_shown(methodology: str, now: datetime, *, staff: bool) -> date | None:
    # East of Greenwich it may already be tomorrow.
    return day_before(methodology, now.date() + timedelta(2), staff=staff)
