"""How far one group may move a price, and from where."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from assessments.core.entries import Entry
from assessments.core.influence.expected import expected_price
from assessments.core.markets import ScreenedMarket, Trial
from assessments.core.methodology import Series
from assessments.core.methods.close import Orders
from assessments.core.numbers import round_to, text
from assessments.core.periods import Period


def allowance(series: Series, level: Fraction, percent: Decimal) -> Fraction:
    amount = series.screening.influence_amount
    return abs(level) * Fraction(percent) / 100 if amount is None else Fraction(amount)


@dataclass(frozen=True, slots=True)
class Limit:
    """Where the price would be without a group, and how far from there the group may take it."""

    level: Fraction
    allowed: Fraction
    words: str
    quoted: tuple[Fraction, Fraction] | None = None  # the other groups' best bid and offer

    def is_passed_by(self, value: Decimal | Fraction | None) -> bool:
        if value is None or (self.quoted and self.quoted[0] <= value <= self.quoted[1]):
            return False
        return abs(Fraction(value) - self.level) > self.allowed


@dataclass(frozen=True, slots=True)
class Subject:
    """One group, and one price that it may have moved."""

    market: ScreenedMarket
    series: Series
    period: Period
    group: str

    def is_open(self, report: Entry) -> bool:
        """Whether it is the group's own and undecided. What an editor has decided stands like another's."""
        return not report.decided and self.market.setting.groups.of(report.company) == self.group

    def trial_in(self, market: ScreenedMarket) -> Trial:
        return market.trial(self.series, self.period)

    def limit(self, others: Trial) -> Limit | None:
        """Return the limit, based on the other groups' price. None with no such price and no previous one."""
        series, limits, setting = self.series, self.series.screening, self.market.setting
        if others.value is not None:
            level, percent = Fraction(others.value), limits.influence_percent
            orders = Orders(
                [e for e in others.used if not e.doubts and setting.groups.of(e.company) != self.group]
            )
            quoted = (orders.bid.level, orders.offer.level) if orders.bid and orders.offer else None
            words = f"without them it is {text(others.value)}. The limit is {self._size(percent)}."
            return Limit(level, allowance(series, level, percent), words, quoted)
        if not (expected := expected_price(series, self.period, setting.inputs)):
            return None
        assert series.round_value
        shown, percent = round_to(expected.level, series.round_value, series.places), limits.expected_percent
        words = (
            f"without them there is none. The expected price is {text(shown)} ({expected.words}), "
            f"and the limit is {self._size(percent)} from that."
        )
        return Limit(expected.level, allowance(series, expected.level, percent), words)

    def _size(self, percent: Decimal) -> str:
        amount = self.series.screening.influence_amount
        return f"{percent}%" if amount is None else text(amount)

    def describe(self, value: Decimal, limit: Limit) -> str:
        groups = self.market.setting.groups
        source = next(entry.submission.source for entry in self.market.entries if self.is_open(entry))
        price = self.series.name if self.series.data_from else "the price"
        period = "" if self.series.has_one_period else f" for {self.period.spoken}"
        return f"With the reports of {groups.name(source)}, {price}{period} is {text(value)}; {limit.words}"
