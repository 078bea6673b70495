"""When each market next closes."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from accounts.rights import Rights
from assessments.access.restriction import covered
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Clock, Methodology
from assessments.core.schedule import Schedule
from assessments.rulebooks.services.calendars import closures_around

# Longer than any run of holidays.
_DAYS_AHEAD = 14


class Timestamp(NamedTuple):
    at: datetime
    clock: Clock
    rules: Methodology
    day: date
    series: int  # how many close then

    @property
    def place(self) -> str:
        return self.clock.zone.rpartition("/")[2].replace("_", " ")


def next_timestamps(rights: Rights, catalogue: Catalogue, now: datetime, *roles: str) -> list[Timestamp]:
    """The next of each timestamp at which the person has an assessed series, the soonest first."""
    found: dict[tuple[str, Clock], Timestamp] = {}
    for stamp in _coming(rights, catalogue, now, roles):
        found.setdefault((stamp.rules.code, stamp.clock), stamp)
    return sorted(found.values(), key=lambda stamp: stamp.at)


def _coming(
    rights: Rights, catalogue: Catalogue, now: datetime, roles: tuple[str, ...]
) -> Iterator[Timestamp]:
    closures, own = closures_around(now.date()), dict[Methodology, set[str]]()
    for day in (now.date() + timedelta(offset) for offset in range(-1, _DAYS_AHEAD)):
        for rules in filter(None, (catalogue.version_on(code, day) for code in catalogue.methodologies)):
            if rules not in own:
                own[rules] = covered(rights, rules, *roles)
            due = (s for s in Schedule(rules, closures).due(day) if s.is_assessed and s.code in own[rules])
            for clock, count in Counter(series.clocks[0] for series in due).items():
                if clock.on(day) > now:
                    yield Timestamp(clock.on(day), clock, rules, day, count)
