"""What a day's assessment may read, so that a caller need gather no more than that."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

from assessments.core import dependencies
from assessments.core.catalogue import Catalogue
from assessments.core.curves.needs import curve_inputs
from assessments.core.facts import OutsideSeries, Submission
from assessments.core.formulas import Call, Name, walk
from assessments.core.inputs import oldest_usable
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import MOST_DAYS
from assessments.core.schedule import Schedule

# No calendar is consulted further from the day than this, other than for a long average.
CALENDAR_REACH = timedelta(days=400)


@lru_cache(maxsize=32)
def _lookbacks(methodology: Methodology) -> Mapping[str, int]:
    """Series whose earlier prices are averaged, and over how many days at most."""
    days: dict[str, int] = {}

    def reach(code: str, count: int) -> None:
        days[code] = max(days.get(code, 0), count)

    for series in methodology.series.values():
        if series.average_of:
            reach(series.average_of, MOST_DAYS[series.rolls[0].shape] + 7)
        formulas = dependencies.formulas_behind(
            [*dependencies.own_formulas(series), *series.bases.values()], methodology.definitions
        )
        calls = [node for formula in formulas for node in walk(formula.tree) if isinstance(node, Call)]
        back = sum(-call.count for call in calls if call.function == "shift" and call.count < 0)
        back += max([-roll.offset for roll in series.rolls if roll.offset < 0], default=0)
        for call in calls:
            if call.function == "month_end_mean" and isinstance(subject := call.arguments[0], Name):
                longest = max((MOST_DAYS.get(roll.shape, 31) for roll in series.rolls), default=31)
                gap = 1 if methodology.series[subject.name].weekday is None else 7
                reach(subject.name, longest * (1 + back) + 2 * gap * call.count + 14)
    return days


def values_needed(
    schedule: Schedule, day: date, submissions: Iterable[Submission], outside: Iterable[OutsideSeries] = ()
) -> dict[str, date]:
    """Each series whose values from before the day may be read, and the earliest date that could count."""
    methodology, submissions = schedule.methodology, list(submissions)
    known, graph = methodology.series, dependencies.graph_of(methodology)
    read = {basis for _, basis in dependencies.floating_inputs(methodology, submissions) if basis in known}
    read.update(code for reader, inputs in graph.items() if known[reader].is_assessed for code in inputs)
    since = {code: schedule.previous(known[code], day) for code in read}
    since |= {code: oldest_usable(series, day) for code, series in known.items() if series.is_entered}
    for code, days in _lookbacks(methodology).items():
        first = day - timedelta(days)
        first = oldest_usable(known[code], first) if known[code].is_entered else first
        since[code] = min(first, since.get(code, first))
    for code, first in _behind_expected_prices(schedule, day, {row.market for row in submissions}):
        since[code] = min(first, since.get(code, first))
    since |= {series.code: min(series.oldest, series.previous or day) for series in outside}
    for code, first in curve_inputs(schedule, day):
        if code in known or code in since:
            since[code] = min(first, since.get(code, first))
    return since


def _behind_expected_prices(schedule: Schedule, day: date, markets: set[str]) -> Iterator[tuple[str, date]]:
    for market in markets:
        for series in dependencies.priced_from(schedule.methodology).get(market, ()):
            if series.limits_influence:
                yield series.code, (previous := schedule.previous(series, day))
                if related := dependencies.related_to(schedule.methodology, series):
                    yield related.code, oldest_usable(related, previous) if related.is_entered else previous


def outside_series(
    catalogue: Catalogue,
    methodology: Methodology,
    day: date,
    submissions: Iterable[Submission],
    closures: Mapping[str, frozenset[date]],
) -> tuple[OutsideSeries, ...]:
    """The other methodologies' series that its curves read, or on which the day's submissions float."""
    bases = {basis for _, basis in dependencies.floating_inputs(methodology, submissions)}
    for series in methodology.series.values() if methodology.reads else ():
        if series.curve:
            bases.update(series.curve.reads, filter(None, (roll.after_announced for roll in series.rolls)))
    bases -= set(methodology.series)
    holders = {code: catalogue.holder_of(code, day) for code in sorted(bases)}
    return tuple(
        _outside(holder.series[code], Schedule(holder, closures), day)
        for code, holder in holders.items()
        if holder
    )


def _outside(series: Series, schedule: Schedule, day: date) -> OutsideSeries:
    found = OutsideSeries(
        code=series.code,
        unit=series.unit,
        usg_per_tonne=series.usg_per_tonne,
        prompt=series.is_prompt,
        oldest=oldest_usable(series, day) if series.is_entered else day,
        shape=series.rolls[0].shape if series.rolls else "span",
    )
    if series.is_entered:
        return found
    previous = schedule.previous(series, day)
    front, previous_front = (next(iter(schedule.periods(series, on)), None) for on in (day, previous))
    return replace(
        found, closes=series.closes_at(day), previous=previous, front=front, previous_front=previous_front
    )
