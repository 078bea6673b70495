"""The patterns, as pure functions.

Each takes one market's sessions in order, the thresholds and a day, and yields the signals that end on or
after that day. Earlier sessions only fill its windows.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from compliance.surveillance.patterns import deals, habits, orders, weight
from compliance.surveillance.patterns.records import Session, Signal
from compliance.surveillance.patterns.thresholds import Thresholds


class Pattern(NamedTuple):
    name: str
    find: Callable[[Sequence[Session], Thresholds, date], Iterator[Signal]]
    looks_for: str
    innocent: str  # ordinary causes, to be weighed before any other


PATTERNS = {
    "concentration": Pattern(
        "Concentration",
        weight.concentration,
        "One group holds most of a market's data, or its buying or selling, over a month.",
        "A market may have one main producer, buyer or broker, or others may have stopped reporting.",
    ),
    "influence": Pattern(
        "Influence",
        weight.influence,
        "Leaving out one group moves a price beyond a tolerance, or a small lot sets a high or low.",
        "The market may have moved after others last quoted, and small lots often carry a premium.",
    ),
    "round-trip": Pattern(
        "Round trip",
        deals.round_trip,
        "A group sells and buys back, directly or through a third, on like terms within days.",
        "Standard lots change hands often, and a chain may be closed to save a delivery.",
    ),
    "trading-through": Pattern(
        "Trading through",
        deals.trading_through,
        "A sale below a standing bid, or a purchase above a standing offer.",
        "The two may have no credit with each other, or the order may have gone without the desk being told.",
    ),
    "walking": Pattern(
        "Walking",
        orders.walking,
        "Many one-way revisions of an order with no deal.",
        "A firm that needs to trade improves its order until someone answers, and no one may.",
    ),
    "close-reversal": Pattern(
        "Reversal at the close",
        orders.close_reversal,
        "A move made in the last minutes that reverses next day, or orders pulled just after the timestamp.",
        "News may have come late and been overtaken, and many orders are good only until the close.",
    ),
    "pricing-day-bias": Pattern(
        "Pricing-day bias",
        habits.pricing_day_bias,
        "A source leans one way on month ends and index-setting days.",
        "A firm may have to balance its stocks or its book at each month's end.",
    ),
    "selective-reporting": Pattern(
        "Selective reporting",
        habits.selective_reporting,
        "Deals that a firm reports are priced unlike its deals that only others report.",
        "One of a firm's desks may report while another, which trades other terms, does not.",
    ),
    "cancellations": Pattern(
        "Cancellations",
        habits.cancellations,
        "A source's counted deals are often amended or cancelled after publication.",
        "Its back office may confirm late, or its files may be read wrongly.",
    ),
}
