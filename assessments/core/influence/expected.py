"""Where a price would be expected without the day's data: the previous one, moved with its related market."""

from datetime import date
from fractions import Fraction
from typing import NamedTuple

from assessments.core.curves.feeds import factor_between
from assessments.core.dependencies import related_to
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.numbers import text
from assessments.core.periods import Period


class Expected(NamedTuple):
    level: Fraction
    words: str


def expected_price(series: Series, period: Period, inputs: Inputs) -> Expected | None:
    before = inputs.schedule.previous(series, inputs.day)
    front = inputs.schedule.periods(series, before)[0]
    own = inputs.given(series, before, period)
    if not (previous := own or inputs.given(series, before, front)):
        return None
    level, words = Fraction(previous.value), f"the price of {before}"
    related = related_to(inputs.methodology, series)
    if related and (change := _change(related, series, period, before, inputs, from_front=not own)):
        level += change
        words += f", {text(previous.value)}, moved {text(change)} with {related.code}"
    return Expected(level, words)


def _change(
    related: Series, reader: Series, period: Period, before: date, inputs: Inputs, *, from_front: bool
) -> Fraction | None:
    """It is not known while the related market has yet to close, or is itself under review."""
    factor, periods = factor_between(related, reader), inputs.schedule.periods(related, inputs.day)
    if not (factor and periods) or inputs.day_read(reader, related) != inputs.day:
        return None
    same = period if period in periods else next((p for p in periods if p.contains(period)), periods[0])
    now, then = inputs.on(related, inputs.day, same), inputs.given(related, before, same)
    if then is None and from_front:
        # Both markets have rolled, so the change from the one's front period suits the other's.
        then = inputs.given(related, before, next(iter(inputs.schedule.periods(related, before)), same))
    if now.value is None or now.review or then is None:
        return None
    return (Fraction(now.value) - Fraction(then.value)) * factor
