"""A run's facts and result as they are stored. tests/released/pins.txt pins each field and default.

Version 1 has no mark, and its facts have no instants.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import product
from typing import Any, TypeVar

from assessments.core.codec import decode
from assessments.core.eligibility import day_entries
from assessments.core.errors import InputError
from assessments.core.facts import Facts
from assessments.core.methodology import Clock, Methodology
from assessments.core.results import Assessment, Outcome
from assessments.core.schedule import DAY, Schedule, instant_key
from assessments.core.values import ValueBook

SNAPSHOT_VERSION = 2
_MARK = "snapshot"

Record = TypeVar("Record", Facts, Assessment)


def marked(encoded: dict[str, Any]) -> dict[str, Any]:
    return encoded | {_MARK: SNAPSHOT_VERSION}


def opened(kind: type[Record], stored: Any) -> Record:
    fields = dict(stored)
    if (version := fields.pop(_MARK, 1)) not in range(1, SNAPSHOT_VERSION + 1):
        raise InputError(f"This run's snapshot has version {version}, which needs a later release.")
    return decode(kind, fields)


def instants_of(methodology: Methodology, day: date) -> dict[str, datetime]:
    """Every instant that the day's assessment takes from a time zone."""
    moments: set[tuple[Clock, date]] = set()
    for series in methodology.series.values():
        moments.update((clock, day) for clock in series.clocks)
        if series.takes_submissions:
            zone = series.clocks[0].zone
            moments.update((Clock(zone, at), day) for at in (time.min, series.opens, series.vwap.opens) if at)
            moments.add((Clock(zone, time.min), day + DAY))
    return dict(sorted((instant_key(clock, on), clock.on(on)) for clock, on in moments))


def as_run(methodology: Methodology, day: date, facts: Facts, outcomes: Iterable[Outcome]) -> Facts:
    """The facts, with the instants that their run used if those are not today's.

    A version 1 run read its host's zone files, which may have differed on summer time. Its outcomes show
    whether they did: which submissions it took for that day, and which it found out of time.
    """
    if facts.instants:
        return facts
    late = {outcome.key: "time" in outcome.reasons for outcome in outcomes}
    if _late(methodology, day, facts) == late:
        return facts
    instants = instants_of(methodology, day)
    for zone, hours in product(sorted({key.partition(" ")[0] for key in instants}), (1, -1)):
        moved = {
            key: at + timedelta(hours=hours * key.startswith(f"{zone} ")) for key, at in instants.items()
        }
        if _late(methodology, day, candidate := replace(facts, instants=moved)) == late:
            return candidate
    return facts


def _late(methodology: Methodology, day: date, facts: Facts) -> dict[tuple[str, str], bool]:
    schedule = Schedule(methodology, facts.closures, ValueBook(facts.values), facts.instants)
    return {
        entry.submission.key: any(finding.code == "time" for finding in entry.findings)
        for entries in day_entries(schedule, day, facts).values()
        for entry in entries
    }
