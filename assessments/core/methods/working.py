"""What a method hands back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from assessments.core.entries import Entry
from assessments.core.numbers import text
from assessments.core.results import Step, StripDay

# An explanation names this many submissions in one step; the outcomes list them all.
_NAMED = 20


@dataclass(slots=True)
class Working:
    """A range before rounding, with the steps that led to it. With no range, the last step says why."""

    steps: list[Step]
    low: Fraction | None = None
    high: Fraction | None = None
    origin: str = ""
    crossed: bool = False
    review: bool = False
    round: Decimal | None = None  # where the method has its own rounding
    days: tuple[StripDay, ...] = field(default=())
    # Without these the result could differ: those taken as they are, and the sets of deals in a mean.
    taken: list[Entry] = field(default_factory=list)
    means: list[list[Entry]] = field(default_factory=list)

    @property
    def makers(self) -> list[Entry]:
        return list(dict.fromkeys(chain(self.taken, *self.means)))


def levels(entries: Iterable[Entry]) -> dict[str, str]:
    """Submissions as a step's inputs."""
    items = list(entries)
    named = {entry.label: text(entry.level) for entry in items[:_NAMED]}
    return named | ({"others": str(len(items) - _NAMED)} if len(items) > _NAMED else {})


def total_volume(deals: Iterable[Entry]) -> Fraction:
    return sum((deal.volume for deal in deals if deal.volume), Fraction(0))


def weights_of(deals: list[Entry]) -> list[Fraction]:
    """Their volumes; or equal, if any deal states none."""
    weights = [deal.volume or Fraction(0) for deal in deals]
    return weights if all(weights) else [Fraction(1)] * len(deals)


def weighted_mean(deals: list[Entry]) -> Fraction:
    if len(deals) == 1:
        return deals[0].level
    weights = weights_of(deals)
    total = sum((deal.level * weight for deal, weight in zip(deals, weights, strict=True)), Fraction(0))
    return total / sum(weights)
