"""The value at the timestamp: deals first, then bids and offers, then indications."""

from collections.abc import Sequence
from fractions import Fraction
from operator import attrgetter

from assessments.core.entries import Entry
from assessments.core.methodology import Series
from assessments.core.methods.working import Working, levels, weighted_mean
from assessments.core.numbers import text
from assessments.core.results import Step

_outright = attrgetter("outright")


class Orders:
    """The best standing bid and offer."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.bid = max([e for e in entries if e.kind == "bid"], key=_outright, default=None)
        self.offer = min([e for e in entries if e.kind == "offer"], key=_outright, default=None)

    @property
    def best(self) -> list[Entry]:
        return [order for order in (self.bid, self.offer) if order]

    @property
    def levels(self) -> dict[str, str]:
        return levels(self.best)

    def crossing(self) -> Working | None:
        if self.bid and self.offer and self.bid.level > self.offer.level:
            words = (
                f"The market is crossed: bid {text(self.bid.level)} is above offer {text(self.offer.level)}."
            )
            return Working([Step("crossed", words, self.levels)], crossed=True, taken=self.best)
        return None

    def bound(self, level: Fraction) -> Fraction:
        """Move a level up to the bid or down to the offer."""
        if self.bid and level < self.bid.level:
            return self.bid.level
        return self.offer.level if self.offer and level > self.offer.level else level

    def binding(self, low: Fraction, high: Fraction) -> list[Entry]:
        """Those that would move an end of the range."""
        return [o for o in self.best if (o.level > low if o.kind == "bid" else o.level < high)]


def close(entries: Sequence[Entry], series: Series, *, spread_applies: bool = True) -> Working:
    """`entries` are the used ones for one period or day, in time order."""
    deals = [] if series.orders_only else [entry for entry in entries if entry.kind == "deal"]
    if deals:
        return _from_deals(deals, entries, series)
    orders = Orders(entries)
    spread = Fraction(series.default_spread) if series.default_spread and spread_applies else None
    if found := orders.crossing() or _from_orders(orders, spread, keep_wide=series.keep_wide_spread):
        return found
    indications = [] if series.orders_only else [entry for entry in entries if entry.kind == "indication"]
    if indications:
        return _from_indications(indications, orders)
    if orders.bid or orders.offer:
        words = f"{'A bid' if orders.bid else 'An offer'} alone makes no price."
        return Working([Step("no-data", words, orders.levels)])
    return Working([Step("no-data", "There is no bid or offer." if entries else "There is no market data.")])


def _from_deals(deals: list[Entry], entries: Sequence[Entry], series: Series) -> Working:
    moment = deals[-1].time
    latest = [deal for deal in deals if deal.time == moment]
    level, at = weighted_mean(latest), f"{moment.astimezone(series.zone):%H:%M}"
    words = f"The latest deal, at {at}, is"
    if len(latest) > 1:
        words = f"The volume-weighted mean of the {len(latest)} latest deals, at {at}, is"
    steps = [Step("deal", f"{words} {text(level)}.", levels(latest))]
    orders = Orders(
        [entry for entry in entries if entry.time > moment] if series.orders_after_deal else entries
    )
    if crossed := orders.crossing():
        return crossed
    moved, origin = orders.bound(level), "deal"
    if moved != level:
        origin, side = ("bid", "above") if moved > level else ("offer", "below")
        steps.append(
            Step(origin, f"A standing {origin} {side} it, {text(moved)}, sets the price.", orders.levels)
        )
    return Working(steps, moved, moved, origin, taken=orders.binding(level, level), means=[latest])


def _from_orders(orders: Orders, spread: Fraction | None, *, keep_wide: bool) -> Working | None:
    bid, offer = orders.bid, orders.offer
    if bid and offer:
        low, high = bid.level, offer.level
        words = f"With no deal, the best bid and offer are {text(low)} and {text(high)}."
        if spread is None or keep_wide or high - low <= spread:
            return Working([Step("orders", words, orders.levels)], low, high, "orders", taken=orders.best)
        low = (low + high - spread) / 2
        words += f" Narrowed to the default spread of {text(spread)}, they are"
    elif spread and (order := bid or offer):
        low = order.level if bid else order.level - spread
        words = f"The best {order.kind} stands alone, and the default spread of {text(spread)} gives"
    else:
        return None
    step = Step("spread", f"{words} {text(low)} to {text(low + spread)}.", orders.levels)
    return Working([step], low, low + spread, "spread", taken=orders.best)


def _from_indications(indications: list[Entry], orders: Orders) -> Working:
    ends = [min(indications, key=lambda e: e.level), max(indications, key=lambda e: e.level)]
    low, high = (entry.level for entry in ends)
    words = f"With no deal or two-way market, indications run from {text(low)} to {text(high)}."
    steps = [Step("indications", words, levels(indications))]
    bounded = orders.bound(low), orders.bound(high)
    if bounded != (low, high):
        words = f"The standing order moves that to {text(bounded[0])} to {text(bounded[1])}."
        steps.append(Step("order", words, orders.levels))
    return Working(steps, *bounded, "indications", taken=ends + orders.binding(low, high))
