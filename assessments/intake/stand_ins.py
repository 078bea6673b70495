"""Columns that stand in for a missing one: a bid and an offer for a price, a side for a buyer and a seller.

Each is read only if the table needs it and its cells look right. Otherwise it stays a note.
"""

import re

from assessments.intake.columns import Assignment, Headings
from assessments.intake.headers import header_key
from assessments.intake.layout import Layout
from assessments.intake.looks import Sample, column, holds, is_date, is_period, is_two_way
from assessments.intake.questions import NEGATIVE_VOLUMES
from assessments.intake.words import QUOTE, names_no_deal, side_of

QUOTES = ("bid", "offer", "bid_volume", "offer_volume")
SIDES = ("side", "counterparty")
BOOK = "a side and a counterparty"  # how the kind is known in a trader's own book of deals
_SIDE_HEADERS = re.compile(".*(?:side|type|action|direction)")
_PERIOD_HEADERS = re.compile(
    "(?:contract|strip|term|maturity|expiry|prompt|period|del)(?:period|name|month|mth)?"
)


def settle(assignment: Assignment, headings: Headings, sample: Sample, layout: Layout) -> None:
    if assignment.kind == "parties":
        return
    if any(map(assignment.has, ("price", "basis", "premium", "value", "low"))):
        _drop(assignment, *QUOTES)
    if not assignment.has("period"):
        for at in _spare(assignment, headings):
            if _PERIOD_HEADERS.fullmatch(header_key(headings[at][-1])) and holds(sample, at, _names_a_period):
                assignment.put("period", at, "holds periods")
                assignment.doubtful.add("period")
                break
    if assignment.kind == "values":
        ends = [assignment.places.get(name) for name in ("start", "end")]
        if not all(at is not None and holds(sample, at, is_date) for at in ends):
            _drop(assignment, "start", "end")
        return
    _sides(assignment, headings, sample, layout)
    price = assignment.places.get("price")
    is_quoted = price is not None and any(map(is_two_way, column(sample, price)))
    if not assignment.has("kind") and (is_quoted or assignment.has("bid") or assignment.has("offer")):
        assignment.fix("kind", QUOTE, "two-way prices")
    elif not assignment.has("kind") and _is_a_book(assignment, headings, sample):
        assignment.fix("kind", "deal", BOOK)


def _is_a_book(assignment: Assignment, headings: Headings, sample: Sample) -> bool:
    """Not if it is a list of orders, or has bids and offers under some other header."""
    if not assignment.has("counterparty") or any("order" in " ".join(each).lower() for each in headings):
        return False
    return not any(names_no_deal(cell) for at in _spare(assignment, headings) for cell in column(sample, at))


def leave_out(assignment: Assignment) -> None:
    """For the rows of a form or the API, whose other keys are always notes."""
    _drop(assignment, *QUOTES, *SIDES, *(("start", "end") if assignment.kind == "values" else ()))


def _sides(assignment: Assignment, headings: Headings, sample: Sample, layout: Layout) -> None:
    kind = assignment.places.get("kind")
    if kind is not None and assignment.how["kind"] == "synonym" and holds(sample, kind, side_of):
        others = [at for at in assignment.rivals.get("kind", ()) if not holds(sample, at, side_of)]
        assignment.drop("kind")
        if len(others) == 1:
            assignment.put("kind", others[0], "synonym")
    elif sides := [at for at in assignment.rivals.get("kind", ()) if holds(sample, at, side_of)]:
        assignment.rivals["kind"] = [at for at in assignment.rivals["kind"] if at not in sides]
        if len(assignment.rivals["kind"]) < 2:
            del assignment.rivals["kind"]
    if not assignment.has("side"):
        for at in _spare(assignment, headings):
            if _SIDE_HEADERS.fullmatch(header_key(headings[at][-1])) and holds(sample, at, side_of):
                assignment.put("side", at, "holds buy and sell")
                break
    volume = assignment.places.get("volume")
    volumes = column(sample, volume) if volume is not None else []
    is_signed = NEGATIVE_VOLUMES.answer(layout) or any(cell[0] in "-−(" for cell in volumes)
    if assignment.has("buyer") or assignment.has("seller") or not (assignment.has("side") or is_signed):
        _drop(assignment, "counterparty")
    if not (assignment.has("counterparty") or is_signed):
        _drop(assignment, "side")


def _names_a_period(cell: str) -> bool:
    """Under Contract, a bare number is as likely the contract's own."""
    return not cell.isdigit() and is_period(cell)


def _spare(assignment: Assignment, headings: Headings) -> list[int]:
    taken = set(assignment.places.values())
    return [at for at, headers in enumerate(headings) if headers and at not in taken]


def _drop(assignment: Assignment, *names: str) -> None:
    assignment.drop(*(name for name in names if name in assignment.places and not assignment.is_given(name)))
