"""Recomputes published prices from what their runs read, and compares."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from accounts.jobs.parallel import Progress, parallel_map
from assessments.core.assess import assess
from assessments.core.codec import decode
from assessments.core.errors import InputError
from assessments.core.facts import Facts, name_key
from assessments.core.results import Assessment, Outcome
from assessments.core.snapshots import as_run, opened
from assessments.runs.models import Price, Run
from assessments.runs.services.days import Day
from assessments.runs.services.prices import publishable_prices
from assessments.runs.services.snapshots import read_snapshot
from assessments.runs.services.spans import Span, published_days, split_period
from ledger.errors import RecordError

# What a damaged row, or a run that names the wrong file, can raise.
_DAMAGE = (RecordError, InputError, Run.DoesNotExist, ValueError, ArithmeticError, LookupError, OSError)


@dataclass
class Replay:
    days: int = 0
    corrected: int = 0  # runs that corrections made
    prices: int = 0
    faults: list[str] = field(default_factory=list)

    def add(self, other: "Replay") -> None:
        self.days += other.days
        self.corrected += other.corrected
        self.prices += other.prices
        self.faults += other.faults


class Reread(Day):
    """A run as its files now hold it. A check must not trust what this process remembers of them."""

    @cached_property
    def result(self) -> Any:
        return read_snapshot(self.run.result)

    @cached_property
    def assessment(self) -> Assessment:
        return opened(Assessment, self.result)

    @cached_property
    def facts(self) -> Facts:
        outcomes = (decode(Outcome, each) for each in self.result["outcomes"])
        return as_run(self.methodology, self.date, opened(Facts, read_snapshot(self.run.inputs)), outcomes)


def replay(
    first: date | None = None,
    last: date | None = None,
    *,
    workers: int | None = 1,
    progress: Progress | None = None,
) -> Replay:
    """Every revision of every price published for these days. It writes nothing."""
    days, outcome = published_days(first or date.min, last or date.max), Replay()
    spans = split_period(days[0], days[-1], days) if days else []
    for part in parallel_map(_replay_span, spans, workers, progress):
        outcome.add(part)
    return outcome


def _replay_span(span: Span) -> Replay:
    outcome = Replay()
    for methodology, day in priced_in(span):
        outcome.add(replay_day(methodology, day))
    return outcome


def priced_in(span: Span) -> list[tuple[str, date]]:
    """Each methodology and day that has published prices."""
    return [
        (methodology, day)
        for day in published_days(*span)
        for methodology in sorted(
            Price.objects.filter(day=day).values_list("methodology", flat=True).distinct()
        )
    ]


def replay_day(
    methodology: str, day: date, prices: Sequence[Price] | None = None, read: Reread | None = None
) -> Replay:
    """The run that was published, then each correction's: each must give the whole day as it then stood.

    Whoever has already read the day's prices, or one of its runs, passes them in.
    """
    try:
        found = Price.objects.filter(methodology=methodology, day=day) if prices is None else prices
        prices = sorted(found, key=lambda price: (price.revision, price.pk))
        runs = {price.run_id for price in prices}
        made = Run.objects.filter(methodology=methodology, day=day).values_list("pk", flat=True)
        published = min(runs)
        runs.update(pk for pk in made if pk > published)
    except (*_DAMAGE, TypeError) as error:
        return Replay(days=1, faults=[f"{methodology} {day} cannot be replayed: {error}"])
    faults = []
    for pk in sorted(runs):
        standing = {(price.series, price.period): price for price in prices if price.run_id <= pk}
        try:
            stored = read if read and read.run.pk == pk else _open(pk)
            faults += [f"{methodology} {day}: {fault}" for fault in _differences(stored, standing)]
        except _DAMAGE as error:
            faults.append(f"Run {pk} cannot be replayed: {error}")
    return Replay(1, len(runs) - 1, len(prices), list(dict.fromkeys(faults)))


def _open(pk: int) -> Reread:
    return Reread(Run.objects.select_related("version", "inputs", "result").get(pk=pk))


def _differences(stored: Reread, standing: Mapping[tuple[str, str], Price]) -> Iterator[str]:
    run = stored.run
    again = assess(stored.methodology, run.day, stored.facts)
    made = {(price.series, str(price.period)): price for price in again.prices}
    for key, price in standing.items():
        name = f"price {price.pk}, {price.series} {price.period},"
        if key not in made or (price.methodology, price.day) != (run.methodology, run.day):
            yield f"{name} is not one that its run makes."
            continue
        for part in ("low", "high", "value", "unit"):
            if (was := getattr(price, part)) != (found := getattr(made[key], part)):
                yield f"{name} has {part} {was} but recomputes to {found}."
    for due in publishable_prices(stored.methodology, again):
        if (due.series, str(due.period)) not in standing:
            yield f"{due.series} {due.period} recomputes but was not published."
    # Compared as stored, which spares a replay the decoding of every explanation.
    outcomes = [((name_key(o["source"]), o["ref"]), o["outcome"]) for o in stored.result["outcomes"]]
    if outcomes != [(o.key, o.outcome) for o in again.outcomes]:
        yield "its submissions' outcomes do not recompute."
