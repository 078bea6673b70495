"""Following prices back to the series and days that they were made from."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from assessments.access.restriction import scopes_of
from assessments.common.models import State
from assessments.core.catalogue import Catalogue
from assessments.core.results import Price
from assessments.core.schedule import days_with_front
from assessments.judgments.models import Judgment
from assessments.runs.models import Run
from assessments.runs.services.days import Day, latest_day

# A curve is built on the day before, and that on the day before it. Such a chain is followed this far.
STEPS_BACK = 10


class SeriesDay(NamedTuple):
    series: str
    day: date


def inputs_behind(catalogue: Catalogue, prices: Iterable[SeriesDay]) -> set[SeriesDay]:
    """These, and all that they were made from on any day and in any methodology."""
    methodologies = cache(lambda code: {scope.methodology for scope in scopes_of(catalogue, code)})

    @cache
    def links(methodology: str, dated: date) -> Mapping[str, set[SeriesDay]]:
        day = latest_day(methodology, dated)
        return _links(day.run, day.run.digest) if day else {}

    steps = dict.fromkeys(prices, 0)
    waiting = deque(steps)
    while waiting:
        made = waiting.popleft()
        for code in methodologies(made.series):
            for read in links(code, made.day).get(made.series, ()):
                back = steps[made] + (read.day < made.day)
                if back < steps.get(read, STEPS_BACK + 1):
                    steps[read] = back
                    waiting.append(read)
    return set(steps)


def carried_judgment(day: Day, price: Price) -> Judgment | None:
    """The judgment of an earlier day that still sets this price, if one does."""
    if not (price.judgment and day.series(price.series).judgment_holds):
        return None
    made = Judgment.objects.filter(
        methodology=day.run.methodology,
        series=price.series,
        period=str(price.period),
        day__lte=day.date,
        state=State.IN_FORCE,
    )
    latest = made.order_by("day", "pk").last()
    return latest if latest and latest.day < day.date else None


@lru_cache(maxsize=256)
def _links(run: Run, digest: str) -> Mapping[str, set[SeriesDay]]:
    """What each series of a run read directly. The digest is in the key, since a restored desk reuses ids."""
    day, found = Day(run), defaultdict[str, set[SeriesDay]](set)
    given: dict[str, date] = {}
    for value in day.facts.values:
        given[value.series] = max(value.day, given.get(value.series, value.day))
    priced = {price.series for price in day.assessment.prices}

    def named(reader: str, labels: Iterable[str]) -> Iterator[SeriesDay]:
        """The engine labels a price "CODE [PERIOD] [on DAY]", and a curve's own point by its period."""
        for label in labels:
            subject, _, dated = label.partition(" (given")[0].partition(" on ")
            code = reader if subject[:4].isdigit() else subject.partition(" ")[0]
            if code not in given and code not in day.methodology.series:
                continue
            if dated:
                yield from (SeriesDay(code, when) for when in _as_date(dated))
            elif code in priced and "(given" not in label:
                yield SeriesDay(code, day.date)
            else:
                yield SeriesDay(code, given.get(code, day.date))

    for outcome in day.assessment.outcomes:
        found[outcome.market].update(named(outcome.market, chain(*(s.inputs for s in outcome.working))))
    for price in day.assessment.prices:
        series, reads = day.series(price.series), found[price.series]
        reads.update(named(series.code, chain(*(step.inputs for step in price.explanation))))
        if series.data_from:
            reads.add(SeriesDay(series.data_from, day.date))
        if series.is_entered and series.code in given:
            reads.add(SeriesDay(series.code, given[series.code]))
        if series.average_of:
            # A day with no price is not among the labels, but whoever left it without one moved the mean.
            span = days_with_front(series.rolls[0], day.date)
            reads.update(SeriesDay(series.average_of, each) for each in span if each <= day.date)
        if judgment := carried_judgment(day, price):
            reads.add(SeriesDay(series.code, judgment.day))
    return dict(found)


def _as_date(words: str) -> list[date]:
    """Empty if a label only looks dated: a submission's reference may hold any text."""
    try:
        return [date.fromisoformat(words)]
    except ValueError:
        return []
