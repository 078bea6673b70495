"""Which series and days a person is shown."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404

from accounts.rights import Rights
from assessments.access.restriction import covered
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import current_version, desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import DayState, Run
from assessments.runs.services.unpublished_days import standing_closure
from assessments.signoff.models import DayClosure
from assessments.submissions.models import Submission
from assessments.submissions.services.listing import markets_with_data


def rules_for(catalogue: Catalogue, code: str, day: date) -> Methodology:
    if code not in catalogue.methodologies:
        raise Http404
    return current_version(catalogue, code, day)


def methodologies_for(rights: Rights, catalogue: Catalogue, day: date, *roles: str) -> list[Methodology]:
    versions = (rules_for(catalogue, code, day) for code in catalogue.methodologies)
    return [version for version in versions if covered(rights, version, *roles)]


def open_days(catalogue: Catalogue) -> dict[str, list[date]]:
    """By methodology, oldest first: publication days with market data, neither published nor closed."""
    traded = Submission.objects.filter(methodology=OuterRef("methodology"), day=OuterRef("day"))
    states = list(DayState.objects.filter(Exists(traded)).order_by("day").values_list("methodology", "day"))
    closures = closures_around(states[0][1], states[-1][1]) if states else {}
    closed = set(
        DayClosure.objects.filter(day__in={day for _, day in states}).values_list("methodology", "day")
    )
    found: dict[str, list[date]] = {}
    for code, day in states:
        if Schedule(rules_for(catalogue, code, day), closures).due(day) and (
            (code, day) not in closed or not standing_closure(code, day)
        ):
            found.setdefault(code, []).append(day)
    return found


def day_before(methodology: str, day: date, *, staff: bool) -> date | None:
    """The nearest earlier day with something to show: for staff a run or market data, else a publication."""
    return _nearest(methodology, day, "-day", staff)


def day_after(methodology: str, day: date, *, staff: bool) -> date | None:
    return _nearest(methodology, day, "day", staff)


def _nearest(methodology: str, day: date, order: str, staff: bool) -> date | None:
    beyond, short_of = ("day__gt", "day__lt") if order == "day" else ("day__lt", "day__gt")

    def first(rows: QuerySet[Any]) -> date | None:
        rows = rows.filter(methodology=methodology, **{beyond: day})
        return rows.order_by(order).values_list("day", flat=True).first()

    if not staff:
        return first(Run.objects.filter(editions__isnull=False))
    # Submissions are searched day by day, so the search stops at the run, and is not begun in vain.
    if run := first(Run.objects.all()):
        return first(Submission.objects.filter(**{short_of: run})) or run
    codes = {code for version in desk_catalogue().versions(methodology) for code in version.series}
    return first(Submission.objects.all()) if markets_with_data(codes) else None


def latest_shown(methodology: str, now: datetime, *, staff: bool) -> date | None:
    # East of Greenwich it may already be tomorrow.
    return day_before(methodology, now.date() + timedelta(2), staff=staff)
