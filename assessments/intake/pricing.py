"""Floating prices as traders type them: CP+5, Aug CP -3, 68% naphtha."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.core.periods import Period
from assessments.intake.cells import folded
from assessments.intake.dates import AskOrder
from assessments.intake.numbers import Amount, AskMark, parse_amount
from assessments.intake.periods import UNNUMBERED, Yearless, parse_period
from assessments.intake.problems import Unsettled
from assessments.intake.units import Units

_EXPECTED = "Expected a floating price such as CP+5, Aug CP -3 or 68% naphtha."
_PERCENT = re.compile(r"([0-9][0-9.,]*) ?(?:%|pct\b|pc\b) ?(?:of\b|x\b|\*)?")
_WORD = re.compile(r"[^\W_]+")
_SIGN_WORDS = ((r"\bplus\b", "+"), (r"\b(?:minus|less)\b", "-"), (r"\b(?:flat|par)$", "+0"))


class Floating(NamedTuple):
    basis: str
    basis_period: Period | Yearless | None = None
    premium: Amount | None = None
    percent: Decimal | None = None


def parse_pricing(
    cell: str, bases: Mapping[str, str], ask_mark: AskMark, ask_order: AskOrder
) -> Floating | None:
    """`bases` gives each name's spelling by its lower case. None if the cell names none of them."""
    text = folded(cell)
    name = _find_basis(text, bases) if len(text) <= 200 else None
    if name is None:
        return None
    before, after = text[: name.start], text[name.stop :]
    if found := _PERCENT.search(before):
        before = before.replace(found[0], " ", 1)
    elif found := _PERCENT.match(after.lstrip(" x*@")):
        after = after.lstrip(" x*@")[found.end() :]
    percent = parse_amount(found[1], ask_mark).number if found else None
    for word, sign in _SIGN_WORDS:
        after = re.sub(word, sign, after)
    period, premium = _period_and_premium(after.strip(), ask_mark, ask_order)
    if before.strip() and (period or not (period := _period(before, ask_order))):
        raise InputError(_EXPECTED)
    return Floating(bases[text[name]], period, premium, percent)


def parse_percent(amount: Amount) -> Decimal:
    if amount.units not in (None, Units(quantity="percent")):
        raise InputError("Expected a percentage, such as 68 or 68%.")
    return amount.number


def _find_basis(text: str, bases: Mapping[str, str]) -> slice | None:
    """The longest known name, since codes hold hyphens and digits as premiums do."""
    words = list(_WORD.finditer(text))
    spans = [slice(first.start(), last.end()) for at, first in enumerate(words) for last in words[at:]]
    known = [span for span in spans if text[span] in bases]
    return max(known, key=lambda span: span.stop - span.start, default=None)


def _period_and_premium(
    text: str, ask_mark: AskMark, ask_order: AskOrder
) -> tuple[Period | Yearless | None, Amount | None]:
    if not text:
        return None, None
    at = max(text.rfind("+"), text.rfind("-"))
    whole = None if " -" in text else _period(text, ask_order)
    if whole and at > 0 and text[at - 1].isalpha() and text[at + 1 :].isdigit():
        raise InputError(
            "This is ambiguous: the last number may be a year or a discount. Write Aug19 or Aug -19."
        )
    if whole:
        return whole, None
    period = _period(text[:at], ask_order) if at > 0 else None
    if at < 0 or (at > 0 and not period):
        raise InputError(_EXPECTED)
    premium = parse_amount(text[at:], ask_mark)
    if premium.units and premium.units.quantity:
        raise InputError(_EXPECTED)
    return period, premium


def _period(text: str, ask_order: AskOrder) -> Period | Yearless | None:
    try:
        period = parse_period(text.strip(" ()"), ask_order)
    except Unsettled:
        raise
    except InputError:
        return None
    return None if period is UNNUMBERED else period
