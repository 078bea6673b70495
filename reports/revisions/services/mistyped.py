"""Mending one field of a submission inside a published day's facts."""

import re
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from accounts.errors import Refused
from accounts.texts import clean_text
from assessments.core.assess import assess
from assessments.core.errors import InputError
from assessments.core.facts import KINDS, Facts, Submission
from assessments.core.needs import outside_series
from assessments.core.numbers import PLACES, WHOLE_DIGITS
from assessments.core.periods import Period
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.services.days import Day
from assessments.sources.services.parties import MAX_NAME

# The source and ref say which submission it is, so they are not among these.
FIELDS = {
    "price": "Price",
    "volume": "Volume",
    "premium": "Premium",
    "percent": "Percentage of the basis",
    "delivery": "Delivery",
    "basis_period": "Period of the basis",
    "time": "Time",
    "kind": "Kind",
    "market": "Market",
    "buyer": "Buyer",
    "seller": "Seller",
    "port": "Port",
}
_NUMBERS = ("price", "volume", "premium", "percent")


def corrected_submission(day: Day, wrong: Submission, field: str, text: str) -> Submission:
    if field not in FIELDS:
        raise Refused(f"The fields that can be corrected are: {', '.join(FIELDS)}.")
    if field in ("premium", "percent", "basis_period") and not wrong.basis:
        raise Refused("That submission has a fixed price, and no basis.")
    if field == "price" and wrong.price is None:
        raise Refused("That submission floats on a basis. Correct its premium or its percentage.")
    text = clean_text(text, "what it should have said", limit=MAX_NAME)
    right = replace(wrong, **{field: _parsed(day, wrong, field, text)})
    series = day.series(right.market)
    if not series.takes_submissions:
        raise Refused(f"{series.name} takes no submissions.")
    if series.day_of(right.time) != day.date:
        raise Refused(f"That would move it off {day.date}. Correct the figure instead.")
    return right


def _parsed(day: Day, wrong: Submission, field: str, text: str) -> Any:
    if field in _NUMBERS:
        number = _number(text)
        if field in ("volume", "percent") and number <= 0:
            raise Refused(f"Give a {FIELDS[field].lower()} above zero.")
        return number
    if field in ("delivery", "basis_period"):
        return Period.parse(text)
    if field == "time":
        try:
            clock = time.fromisoformat(text)
        except ValueError:
            raise InputError("Write the time as 16:25, in the market's own zone.") from None
        return datetime.combine(day.date, clock, clock.tzinfo or day.series(wrong.market).zone)
    if field == "kind" and text not in KINDS:
        raise InputError(f"The kind is one of: {', '.join(KINDS)}.")
    return text


def _number(text: str) -> Decimal:
    if not re.fullmatch(rf"[+-]?\d{{1,{WHOLE_DIGITS}}}(\.\d{{1,{PLACES}}})?", text, re.ASCII):
        raise InputError("Write a plain number, such as 402.50, in the unit that it was reported in.")
    return Decimal(text)


def with_its_basis(day: Day, read: Facts) -> Facts:
    """In another market, a named basis may stand for a series of another methodology."""
    known = {series.code for series in read.outside}
    found = outside_series(
        desk_catalogue(), day.methodology, day.date, read.submissions, closures_around(day.date)
    )
    return replace(read, outside=[*read.outside, *(series for series in found if series.code not in known)])


def without_lapsed_exclusion(day: Day, read: Facts, mended: Submission) -> Facts:
    """An exclusion goes if only the mistake made the deal fail its tests."""
    lapsing = [row for row in read.decisions if row.key == mended.key and row.flags and not row.include]
    if not lapsing:
        return read
    undecided = replace(read, decisions=[row for row in read.decisions if row not in lapsing])
    outcomes = assess(day.methodology, day.date, undecided).outcomes
    passes = any(outcome.key == mended.key and outcome.outcome != "held" for outcome in outcomes)
    return undecided if passes else read
