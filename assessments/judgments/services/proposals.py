"""A figure for a reporter to start a judgment from. Nothing here is recorded or published."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from accounts.errors import Refused
from assessments.core.methodology import Series
from assessments.core.numbers import round_to, text
from assessments.core.periods import Period
from assessments.core.units import price_factor, symbol
from assessments.runs.services.days import Day
from assessments.runs.services.prices import PREVIOUS_WITHIN, History


class Proposal(NamedTuple):
    low: Decimal
    high: Decimal
    related: Series
    since: date
    previous: Decimal  # the price's own value on that day
    related_change: Decimal
    review: bool  # the related price has a held deal, so may yet move
    reason: str  # fit to print: it names no source


def propose_figure(day: Day, code: str, period: Period | None = None) -> Proposal:
    """The last price, moved by the related market's change since. Raises Refused, saying why, if it cannot.

    Where the two units do not convert, it moves in proportion.
    """
    series, price = day.series(code), day.price(code, period)
    related = day.methodology.series.get(series.related)
    if related is None or series.round is None:
        raise Refused("The methodology names no related market for this series.")
    guide = day.assessment.price(related.code, price.period) or day.assessment.price(related.code)
    if guide is None or guide.value is None:
        raise Refused(f"The related market, {related.name}, has no price on this day.")
    history = History(
        day.run.methodology, (code, related.code), day.date - PREVIOUS_WITHIN, day.date - timedelta(1)
    )
    for last in reversed(history.line(series, price.period)):
        if before := history.on(related, guide.period, last.day):
            break
    else:
        raise Refused(
            f"No day in the last {PREVIOUS_WITHIN.days} has both this price and that of {related.name}."
        )
    change = guide.value - before.value
    words = f"{change:+f} {symbol(related.unit)}"
    if factor := price_factor(related.unit, series.unit, related.usg_per_tonne or series.usg_per_tonne):
        move = Fraction(change) * factor
    elif before.value > 0:
        ratio = Fraction(change) / Fraction(before.value)
        move, words = Fraction(last.value) * ratio, f"{round_to(100 * ratio, Decimal('0.01')):+f}%"
    else:
        raise Refused(f"A change in {related.name} cannot be put in this series' unit.")
    low, high = (
        round_to(Fraction(last.value if end is None else end) + move, series.round, series.places)
        for end in (last.low, last.high)
    )
    reason = (
        f"The price of {last.day.day} {last.day:%B}, {text(last.value)}, "
        f"moved by the change in {related.name} ({words})."
    )
    return Proposal(low, high, related, last.day, last.value, change, guide.review, reason)
