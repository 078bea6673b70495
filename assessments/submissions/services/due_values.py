"""Which reference values and announced prices a day needs, and how each stands."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Max, Q

from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.rulebooks.services.calendars import closures_around
from assessments.submissions.models import Value

# The most pressing first.
STATES = ("missing", "expiring", "due", "entered", "holds", "optional", "closed")
_WEEK = 7
_YEAR = 366
# A series with more periods is a whole curve, which comes in a file. The sheet shows only its front.
_MOST_TYPED = 24
# Before a series' latest value: far enough for a figure that was announced ahead of its period.
_LOOK_BACK = timedelta(days=130)
_ANNOUNCED_AHEAD = timedelta(days=10)


@dataclass(frozen=True)
class DueValue:
    series: Series
    period: Period | None
    state: str
    latest: Value | None  # the one that holds, or failing that the last there was
    holds: bool
    until: date | None = None


def values_due(catalogue: Catalogue, day: date) -> list[DueValue]:
    """One line for each entered series and period, read as the engine would read it."""
    versions = [version for code in catalogue.methodologies if (version := catalogue.version_on(code, day))]
    rows = _recent({code for v in versions for code, series in v.series.items() if series.is_entered}, day)
    stored = {row.as_fact(): row for row in rows}
    last = {row.series: row for row in rows}
    known, lines = Facts(closures=closures_around(day)), dict[tuple[str, Period | None], DueValue]()
    for version in versions:
        inputs = Inputs(version, day, known, ValueBook(stored))
        for series in (series for series in version.series.values() if series.is_entered):
            needed = inputs.schedule.periods(series, day)
            needed = needed[:1] if len(needed) > _MOST_TYPED else needed
            for period in (*needed, *_coming(series, needed, inputs.schedule, day)):
                fact = inputs.given(series, day, period)
                row = stored[fact] if fact else None
                until = row.day + timedelta(series.max_age) if row and series.max_age is not None else None
                state = _state(series, row, until, inputs.schedule, day)
                if period not in needed and not row:
                    state = "optional"
                named = None if series.is_prompt else period
                line = DueValue(series, named, state, row or last.get(series.code), bool(row), until)
                # Methodologies that share a series may keep different calendars.
                other = lines.get((series.code, named), line)
                lines[series.code, named] = min(other, line, key=_urgency)
    return sorted(lines.values(), key=_urgency)


def _urgency(line: DueValue) -> int:
    return STATES.index(line.state)


def _recent(codes: set[str], day: date) -> list[Value]:
    known = Value.objects.filter(series__in=codes, day__lte=day)
    wanted = Q(pk__in=[])
    for code, last in known.values_list("series").annotate(last=Max("day")):
        wanted |= Q(series=code, day__gte=last - _LOOK_BACK)
    return list(known.filter(wanted).order_by("day", "period"))


def _coming(series: Series, needed: tuple[Period, ...], schedule: Schedule, day: date) -> list[Period]:
    """A month's price is announced shortly before the day's assessment first needs it."""
    if series.method != "announced" or series.is_prompt:
        return []
    return [period for period in schedule.periods(series, day + _ANNOUNCED_AHEAD) if period not in needed]


def _state(series: Series, row: Value | None, until: date | None, schedule: Schedule, day: date) -> str:
    if row and row.day == day:
        return "entered"
    if not schedule.is_due(series, day):
        return "holds" if row else "closed"
    if row is None:
        return "optional" if series.optional else "missing"
    if until is None:
        # A figure with `year_starts` has a reminder of its own.
        yearly = series.method == "reference" and not (series.optional or series.year_starts)
        return "due" if yearly and (day - row.day).days > _YEAR else "holds"
    if not any(schedule.is_due(series, later) for later in Period(day + timedelta(1), until).days()):
        return "expiring"
    is_daily = (until - row.day).days < _WEEK
    return "due" if is_daily or (day - row.day).days >= _WEEK else "holds"
