"""Numbers as they are typed: either decimal mark, thousands, signs, brackets and units."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.core.numbers import PLACES, WHOLE_DIGITS, places_of
from assessments.intake import limits
from assessments.intake.cells import folded
from assessments.intake.units import Units, parse_units

# Asked only when a number has a point or a comma, and told whether it could be read either way.
AskMark = Callable[[str, bool], str]

EXPECTED = "Expected a number, such as 402.5."
_LONGEST = 120
_NOT_FINITE = re.compile(r"[-+]?(?:s?nan|inf|infinity|∞)")
_PARTS = re.compile(
    r"(?P<sign>[-+])? ?(?P<before>[^-+0-9.,()]*?) ?(?P<late>[-+])? ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)(?:e(?P<power>[-+]?[0-9]+))?"
    r"(?P<trailing>-)? ?(?P<after>[^-+0-9.,()][^-+()]*)?"
)
_USUAL = re.compile(
    rf"(?P<either>[1-9][0-9]{{0,2}}\.[0-9]{{3}})|[0-9]{{1,{WHOLE_DIGITS}}}\.[0-9]{{1,{PLACES}}}"
)
_BRACKETED = re.compile(r"([^0-9()]*)\(([^()]*)\)([^()]*)")
# The last form of the whole part is India's: 1,00,000.
_WRITTEN = {
    "point": re.compile(
        r"([0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.([0-9]*))?"
    ),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,([0-9]+))?"),
}


class Amount(NamedTuple):
    number: Decimal
    units: Units | None = None
    plus: bool = False  # written with a plus sign, as a differential is


def parse_amount(cell: str, ask_mark: AskMark) -> Amount:
    # Years of curves are hundreds of thousands of cells, nearly all of them like this.
    if (usual := _USUAL.fullmatch(cell)) and ask_mark(cell, bool(usual["either"])) == "point":
        return Amount(Decimal(cell))
    text = folded(cell).removeprefix("'")
    if _NOT_FINITE.fullmatch(text):
        raise InputError("Expected a finite number. For no value, leave the cell empty.")
    if len(text) > _LONGEST:
        raise InputError(limits.TOO_MANY_DIGITS if text[1:_LONGEST].replace(".", "").isdigit() else EXPECTED)
    found, bracketed = _parts(text)
    if not found:
        raise InputError(EXPECTED)
    signs = [sign for sign in (found["sign"], found["late"], found["trailing"], bracketed and "-") if sign]
    if len(signs) > 1:
        raise InputError("Expected a number with one sign at most.")
    units = _units(found["before"], found["after"] or "")
    plain = _plain(found["digits"], ask_mark)
    if len(found["power"] or "") > 4:
        raise InputError(limits.TOO_MANY_DIGITS)
    number = within_limits(Decimal(f"{plain}e{found['power'] or 0}"))
    return Amount(number.copy_negate() if number and signs == ["-"] else number, units, signs == ["+"])


def marks_of(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number. One alone is evidence for the whole file."""
    found = _parts(folded(cell))[0] if len(cell) <= _LONGEST else None
    return _marks(found["digits"]) if found else []


def within_limits(number: Decimal) -> Decimal:
    """The number in plain digits, if it has few enough."""
    if number and number.adjusted() >= WHOLE_DIGITS:
        raise InputError(limits.TOO_MANY_DIGITS)
    whole, _, fraction = format(number, "f").partition(".")
    if len(fraction) > PLACES:
        fraction = fraction.rstrip("0")
    if len(fraction) > PLACES:
        return _without_binary_noise(number)
    return Decimal(f"{whole}.{fraction}")


def _without_binary_noise(number: Decimal) -> Decimal:
    """Programs print 0.1 + 0.2 as 0.30000000000000004. Digits past a double's 15 were never typed."""
    binary = float(number)
    printed = (Decimal(repr(binary)), Decimal(f"{binary:.17g}"), Decimal(f"{binary:.16g}"))
    meant = Decimal(f"{binary:.15g}")
    if number not in printed or places_of(meant) > PLACES or abs(meant) >= 10**7:
        raise InputError(limits.TOO_MANY_DIGITS)
    return meant


def _parts(text: str) -> tuple[re.Match[str] | None, bool]:
    if bracketed := _BRACKETED.fullmatch(text):
        return _PARTS.fullmatch(" ".join(" ".join(bracketed.groups()).split())), True
    return _PARTS.fullmatch(text), False


def _units(before: str, after: str) -> Units | None:
    if not before and not after:
        return None
    try:
        leading, units = parse_units(before), parse_units(f"{before} {after}")
    except InputError:
        raise InputError(EXPECTED) from None
    if leading.per or leading.quantity or not any(units):
        raise InputError(EXPECTED)
    return units


def _marks(digits: str) -> list[str]:
    return [mark for mark, written in _WRITTEN.items() if written.fullmatch(digits)]


def _plain(digits: str, ask_mark: AskMark) -> str:
    marks = _marks(digits)
    if not marks:
        raise InputError(EXPECTED)
    mark = ask_mark(digits, len(marks) > 1) if "." in digits or "," in digits else marks[0]
    found = _WRITTEN[mark].fullmatch(digits)
    if not found:
        raise InputError(f"Expected a number with a decimal {mark}, as set for the whole file (--decimal).")
    return f"0{re.sub('[^0-9]', '', found[1])}.{found[2] or ''}"
