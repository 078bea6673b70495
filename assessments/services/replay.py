"""Recomputes published prices from what their runs read, and compares."""

from collections.abc import Iterator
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
    prices: int = 0
    faults: list[str] = field(default_factory=list)


def replay(first: date | None = None, last: date | None = None) -> Replay:
    """Every revision of every price published for these days. It writes nothing."""
    published = Price.objects.filter(day__range=(first or date.min, last or date.max))
    outcome = Replay()
    for pk in published.order_by("run").values_list("run", flat=True).distinct():
        outcome.days += 1
        try:
            run = Run.objects.select_related("version", "inputs", "result").get(pk=pk)
            prices = list(run.prices.all())
            outcome.prices += len(prices)
            outcome.faults += [f"{run.methodology} {run.day}: {fault}" for fault in _differences(run, prices)]
        except (RecordError, InputError, Run.DoesNotExist, ValueError, ArithmeticError) as error:
            outcome.faults.append(f"Run {pk} cannot be replayed: {error}")
    return outcome


def _differences(run: Run, prices: list[Price]) -> Iterator[str]:
    methodology = methodology_of(run.version)
    again = assess(methodology, run.day, decode(Facts, read_snapshot(run.inputs)))
    made = {(price.series, str(price.period)): price for price in publishable_prices(methodology, again)}
    for price in prices:
        name, found = (
            f"price {price.pk}, {price.series} {price.period},",
            made.pop((price.series, price.period), None),
        )
        if found is None or (price.methodology, price.day) != (run.methodology, run.day):
            yield f"{name} is not one that its run makes."
            continue
        for part in ("low", "high", "value", "unit"):
            if getattr(price, part) != getattr(found, part):
                yield f"{name} has {part} {getattr(price, part)} but recomputes to {getattr(found, part)}."
    if all(price.revision == 1 for price in prices):
        yield from (f"{series} {period} recomputes but was not published." for series, period in made)
    stored = decode(Assessment, read_snapshot(run.result))
    if [(o.key, o.outcome) for o in stored.outcomes] != [(o.key, o.outcome) for o in again.outcomes]:
        yield "its submissions' outcomes do not recompute."
