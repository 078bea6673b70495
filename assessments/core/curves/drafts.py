"""A curve while it is being built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

from assessments.core.methodology import Curve, Series
from assessments.core.numbers import round_to
from assessments.core.periods import Period
from assessments.core.results import Price, Step


@lru_cache(maxsize=256)
def months_of(strip: Period) -> tuple[Period, ...]:
    return tuple(Period.month(strip.start.year, m) for m in range(strip.start.month, strip.end.month + 1))


@dataclass(eq=False)
class Draft:
    """`own` has the periods that rest on the curve's own forward data, which other curves may follow."""

    series: Series
    points: dict[Period, Price]
    own: set[Period] = field(default_factory=set)

    @cached_property
    def rules(self) -> Curve:
        assert self.series.curve
        return self.series.curve

    @cached_property
    def months(self) -> list[Period]:
        return [period for period in self.points if period.shape == "month"]

    @cached_property
    def strips(self) -> list[Period]:
        """Quarters, then years."""
        return [period for period in self.points if period.shape != "month"]

    def is_open(self, period: Period) -> bool:
        return self.points[period].value is None

    def value(self, period: Period) -> Decimal:
        found = self.points[period].value
        assert found is not None
        return found

    def level(self, period: Period) -> Fraction:
        return Fraction(self.value(period))

    def rounded(self, level: Fraction) -> Decimal:
        assert self.series.round_value
        return round_to(level, self.series.round_value, self.series.places)

    def fill(
        self, period: Period, value: Decimal, origin: str, words: str, read: Mapping[str, str], review: bool
    ) -> None:
        price = self.points[period]
        self.points[period] = price._replace(
            value=value,
            low=None,
            high=None,
            origin=origin,
            review=price.review or review,
            explanation=(*price.explanation, Step(origin, words, read)),
        )

    def explain(self, period: Period, step: Step) -> None:
        price = self.points[period]
        self.points[period] = price._replace(explanation=(*price.explanation, step))
