"""Recomputes published prices from what their runs read, and compares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

from assessments.core.assess import assess
from assessments.core.codec import decode
from assessments.core.errors import InputError
from assessments.core.facts import Facts
from assessments.core.results import Assessment
from assessments.models import Price, Run
from assessments.services.prices import publishable_prices
from assessments.services.rulebooks import methodology_of
from assessments.services.snapshots import read_snapshot
from ledger.errors import RecordError


@dataclass
class Replay:
    days: int = 0
    corrected: int = 0  # runs that corrections made
    prices: int = 0
    faults: list[str] = field(default_factory=list)


def replay(first: date | None = None, last: date | None = None) -> Replay:
    """Every revision of every price published for these days. It writes nothing."""
    published = Price.objects.filter(day__range=(first or date.min, last or date.max))
    outcome = Replay()
    for methodology, day in (
        published.order_by("day", "methodology").values_list("methodology", "day").distinct()
    ):
        outcome.days += 1
        try:
            _replay_day(methodology, day, outcome)
        except (RecordError, ValueError, ArithmeticError) as error:
            outcome.faults.append(f"{methodology} {day} cannot be replayed: {error}")
    return outcome


def _replay_day(methodology: str, day: date, outcome: Replay) -> None:
    """The run that was published, then each correction's: each must give the whole day as it then stood."""
    prices = list(Price.objects.filter(methodology=methodology, day=day).order_by("revision", "pk"))
    outcome.prices += len(prices)
    runs = {price.run_id for price in prices}
    later = Run.objects.filter(methodology=methodology, day=day, pk__gt=min(runs))
    runs.update(later.values_list("pk", flat=True))
    outcome.corrected += len(runs) - 1
    for pk in sorted(runs):
        standing = {(price.series, price.period): price for price in prices if price.run_id <= pk}
        try:
            run = Run.objects.select_related("version", "inputs", "result").get(pk=pk)
            faults = [f"{methodology} {day}: {fault}" for fault in _differences(run, standing)]
        except (RecordError, InputError, Run.DoesNotExist, ValueError, ArithmeticError) as error:
            faults = [f"Run {pk} cannot be replayed: {error}"]
        outcome.faults += [fault for fault in faults if fault not in outcome.faults]


def _differences(run: Run, standing: Mapping[tuple[str, str], Price]) -> Iterator[str]:
    methodology = methodology_of(run.version)
    again = assess(methodology, run.day, decode(Facts, read_snapshot(run.inputs)))
    made = {(price.series, str(price.period)): price for price in again.prices}
    for key, price in standing.items():
        name = f"price {price.pk}, {price.series} {price.period},"
        if key not in made or (price.methodology, price.day) != (run.methodology, run.day):
            yield f"{name} is not one that its run makes."
            continue
        for part in ("low", "high", "value", "unit"):
            if (was := getattr(price, part)) != (found := getattr(made[key], part)):
                yield f"{name} has {part} {was} but recomputes to {found}."
    for due in publishable_prices(methodology, again):
        if (due.series, str(due.period)) not in standing:
            yield f"{due.series} {due.period} recomputes but was not published."
    stored = decode(Assessment, read_snapshot(run.result))
    if [(o.key, o.outcome) for o in stored.outcomes] != [(o.key, o.outcome) for o in again.outcomes]:
        yield "its submissions' outcomes do not recompute."
