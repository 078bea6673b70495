"""A bid and an offer, or a low and a high, in one cell: 589/593, 589/93, 500-505."""

import re
from collections.abc import Callable
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.intake.cells import folded
from assessments.intake.numbers import Amount

_SIDE = r"[-+]?[$€£]?[0-9][0-9.,]{0,24}"
_SLASHED = re.compile(rf"(?:({_SIDE})|-|n/a)? ?/ ?(?:({_SIDE})|-|n/a)?")
# With a space only before the dash, as in 500 -5, the second number may be a discount.
_DASHED = re.compile(rf"({_SIDE})(?:-| - | to | ?~ ?)({_SIDE})")
_FAR_FROM_ZERO = 50  # A differential may be bid at 0, but no outright price is.


class TwoWay(NamedTuple):
    """One side may be missing."""

    bid: Amount | None
    offer: Amount | None


def split(cell: str) -> tuple[str, str] | None:
    """The two sides as they are written, if the cell has that form."""
    text = folded(cell[:100])
    found = _SLASHED.fullmatch(text) or _DASHED.fullmatch(text)
    return (found[1] or "", found[2] or "") if found and any(found.groups()) else None


def parse_two_way(cell: str, amount: Callable[[str], Amount]) -> TwoWay | None:
    if not (sides := split(cell)):
        return None
    bid, offer = (amount(side) if side else None for side in sides)
    if bid and offer:
        offer = _completed(bid, offer, len(re.split("[.,]", sides[1])[0]))
    return checked(bid, offer)


def checked(bid: Amount | None, offer: Amount | None) -> TwoWay:
    if bid and offer and bid.number > offer.number:
        raise InputError("Expected the bid or low first, and an offer or high that is not below it.")
    if bid and offer and not bid.number and offer.number >= _FAR_FROM_ZERO:
        raise InputError("Expected a bid nearer its offer than 0. If there is no bid, leave it out.")
    return TwoWay(bid, offer)


def _completed(bid: Amount, offer: Amount, digits: int) -> Amount:
    """Brokers leave out the offer's leading digits: 598/02 is 598/602."""
    step = 10**digits
    if not 0 <= offer.number < step <= bid.number:
        return offer
    whole = bid.number // step * step + offer.number
    whole += step if whole < bid.number else 0
    # Any wider, and it is more likely a slip than shorthand.
    return offer._replace(number=whole) if (whole - bid.number) * 20 <= bid.number else offer
