"""How a curve reads another series, or its own past, whichever methodology the series belongs to."""

from collections.abc import Mapping
from datetime import date, timedelta
from fractions import Fraction

from assessments.core.curves.statistics import whole
from assessments.core.facts import OutsideSeries, Value
from assessments.core.inputs import Inputs, oldest_usable
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.units import price_factor


def factor_between(source: Series | OutsideSeries, reader: Series) -> Fraction | None:
    """What a price of the one is multiplied by to be in the other's unit."""
    return price_factor(source.unit, reader.unit, source.usg_per_tonne or reader.usg_per_tonne)


def earliest(series: Series, day: date) -> date:
    """The first day of history that the curve may read."""
    assert series.curve
    return date.min if series.curve.lookback is None else day - timedelta(series.curve.lookback)


class Feed:
    """One series' values up to the day. Only those passed to `note`, or found by `on`, count as read."""

    def __init__(self, code: str, inputs: Inputs) -> None:
        self.code, self._inputs = code, inputs
        own, other = inputs.methodology.series.get(code), inputs.outside.get(code)
        self._source = own or other
        self._entered = own.is_entered if own else bool(other and other.closes is None)
        self._prompt = own.is_prompt if own else bool(other and other.prompt)
        oldest = oldest_usable(own, inputs.day) if own else other.oldest if other else inputs.day
        # How long a value stands. None: until it is replaced.
        self._holds = (
            timedelta(0) if not self._entered else None if oldest == date.min else inputs.day - oldest
        )
        self._standing: dict[date, dict[Period | None, Value]] = {}
        self._wholes: dict[date, int] = {}
        self._daily: dict[date, dict[date, Value]] = {}

    def note(self, value: Value) -> Value:
        """The day's own prices are results, and so are not among what the run read."""
        is_result = value.day == self._inputs.day and not self._entered and self.code in self._inputs.prices
        return value if is_result else self._inputs.values.note(value)

    def whole_on(self, since: date, day: date) -> int:
        """A day's value from `daily`, as a whole number. Every pair of curves asks for the same ones."""
        if day not in self._wholes:
            self._wholes[day] = whole(self.note(self.daily(since)[day]).value)
        return self._wholes[day]

    def factor(self, reader: Series) -> Fraction | None:
        return factor_between(self._source, reader) if self._source else None

    def between(self, since: date, until: date) -> list[Value]:
        """Oldest first, and a day's nearest period last. The day's own are its prices, if it makes any."""
        inputs = self._inputs
        if self._source is None:
            return []
        if until < inputs.day or self._entered or self.code not in inputs.prices:
            return inputs.values.between(self.code, since, until)
        today = sorted(inputs.prices[self.code].items(), reverse=True)
        made = filter(None, (price.as_value(inputs.day) for _, price in today))
        return [*inputs.values.between(self.code, since, until - timedelta(1)), *made]

    def _within_age(self, day: date) -> list[Value]:
        return self.between(date.min if self._holds is None else day - self._holds, day)

    def on(self, day: date, period: Period) -> Value | None:
        """The period's value as it stood on the day."""
        if day not in self._standing:
            self._standing[day] = {value.period: value for value in self._within_age(day)}
        found = self._standing[day].get(period)
        return found and self.note(found)

    def spot(self, day: date) -> Value | None:
        """The nearest period's value as it stood on the day."""
        if self._is_monthly_figure:
            found = self.daily(day).get(day)
        else:
            found = next(reversed(self._within_age(day)), None)
        return found and self.note(found)

    @property
    def _is_monthly_figure(self) -> bool:
        return self._entered and not self._prompt and self._holds is None

    def daily(self, since: date) -> Mapping[date, Value]:
        """The nearest period's value on each day that has one. An announced price fills its period."""
        if since not in self._daily:
            today = self._inputs.day
            if self._is_monthly_figure:
                self._daily[since] = {
                    day: value
                    for value in self.between(date.min, today)
                    if (period := value.period or Period.month_of(value.day)).end >= since
                    for day in period.days()
                    if max(since, value.day) <= day <= today and day.weekday() < 5
                }
            else:
                self._daily[since] = {value.day: value for value in self.between(since, today)}
        return self._daily[since]


class Feeds(dict[str, Feed]):
    """Each series' `Feed`, made on first use and shared between curves."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def __missing__(self, code: str) -> Feed:
        self[code] = Feed(code, self.inputs)
        return self[code]

    def assessed(self, series: Series, day: date, period: Period) -> tuple[Value, Fraction] | None:
        """The assessment that the curve starts from, and its level in the curve's unit."""
        assert series.curve
        feed = self[series.curve.starts_from]
        factor = feed.factor(series)
        found = factor and feed.on(day, period)
        return (found, Fraction(found.value) * factor) if found and factor else None
