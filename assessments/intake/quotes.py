"""A row with two prices, as the submissions that it stands for."""

from fractions import Fraction

from assessments.core.errors import InputError
from assessments.core.numbers import as_decimal, places_of
from assessments.intake import two_way
from assessments.intake.numbers import Amount
from assessments.intake.problems import FieldError
from assessments.intake.rows import Given
from assessments.intake.words import QUOTE


def one_price_each(given: Given) -> list[Given]:
    """A quote is a bid and an offer, and an indication is its midpoint. A quote with no price is nothing."""
    price, kind = given.get("price"), given.get("kind")
    field = "price" if isinstance(price, two_way.TwoWay) else "offer" if "offer" in given else "bid"
    if price is not None and not isinstance(price, two_way.TwoWay):
        if kind == QUOTE:
            raise FieldError("price", "Expected a bid and an offer, such as 589/593, or else the row's kind.")
        return [given]
    try:
        bid, offer = price or two_way.checked(given.get("bid"), given.get("offer"))
    except InputError as error:
        raise FieldError(field, str(error)) from None
    sides = {side: amount for side, amount in (("bid", bid), ("offer", offer)) if amount}
    if not sides:
        return [] if kind == QUOTE else [given]
    if kind == QUOTE:
        return [_order(given, side, amount) for side, amount in sides.items()]
    if kind == "indication" and bid and offer:
        notes = (*given.get("notes", ()), ("range", f"{bid.number}/{offer.number}"))
        return [given | {"price": midpoint(bid, offer), "notes": tuple(sorted(notes))}]
    if len(sides) > 1 or kind not in (*sides, "indication", None):
        raise FieldError(field, "Expected a number: only a quote or an indication has two prices.")
    [(side, amount)] = sides.items()
    return [given | {"price": amount} | _volume(given, side)]


def midpoint(low: Amount, high: Amount) -> Amount:
    places = max(places_of(low.number), places_of(high.number))
    middle = as_decimal((Fraction(low.number) + Fraction(high.number)) / 2, places)
    return Amount(middle, low.units or high.units, low.plus or high.plus)


def _order(given: Given, side: str, price: Amount) -> Given:
    order: Given = given | {"kind": side, "price": price} | _volume(given, side)
    order.pop("seller" if side == "bid" else "buyer", None)
    if "ref" in order:
        order["ref"] += f"/{side}"
    return order


def _volume(given: Given, side: str) -> Given:
    return {"volume": given[f"{side}_volume"]} if f"{side}_volume" in given else {}
