"""An anchored curve's own market: the bid and offer come first, and then the last deal."""

from collections.abc import Sequence

from assessments.core.entries import Entry
from assessments.core.methodology import Series
from assessments.core.methods.close import Orders, close
from assessments.core.methods.working import Working
from assessments.core.numbers import text
from assessments.core.results import Step


def midpoint(entries: Sequence[Entry], series: Series) -> Working:
    orders = Orders(entries)
    if orders.bid and orders.offer:
        low, high = orders.bid.level, orders.offer.level
        step = Step("orders", f"The best bid and offer are {text(low)} and {text(high)}.", orders.levels)
        return orders.crossing() or Working([step], low, high, "orders", taken=orders.best)
    if deals := [entry for entry in entries if entry.kind == "deal"]:
        return close(deals, series)
    return Working([Step("no-data", "There is no deal, and no bid with an offer.", orders.levels)])
