"""A cell is text, whatever it came from. These are the rules common to all of them."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal

from assessments.core.errors import InputError
from assessments.intake import limits

_NO_VALUE = frozenset(
    ("", ".", "..", "...", "…", "-", "--", "–", "—", "−", "na", "n/a", "n.a.", "#n/a", "null")
)
_SPREADSHEET_ERROR = re.compile(
    r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|UNCALCULATED!|#+)|Err:[0-9]{3}"
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_TEXT_GUARD = re.compile(r'="([^"]*)"')
_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"’": "'"})
_YES = frozenset(("yes", "y", "true", "t", "1", "1.0", "firm", "x", "ja", "oui", "✓", "✔"))
_NO = frozenset(("no", "n", "false", "f", "0", "0.0", "not firm", "indicative", "nein", "non"))


class Figure(str):
    """A number that arrived as one, so that its point is decimal whatever the file's text uses."""

    __slots__ = ()


def cell_of(value: object, depth: int = 0) -> str:
    """The cell for a value from JSON, a form or a caller's own code."""
    match value:
        case Figure():
            return value
        case str():
            return value.strip()
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int():
            return Figure(Decimal(value))
        case float() | Decimal():
            return Figure(value)
        case datetime() | date() | time():
            return value.isoformat()
        case Mapping() if depth < 3:
            return " ".join(f"{name}={cell_of(item, depth + 1)}" for name, item in value.items())
        case list() | tuple() if depth < 3:
            return " ".join(cell_of(item, depth + 1) for item in value)
    return str(value)


def is_blank(cell: str) -> bool:
    """Whether the cell is one of the ways of writing that there is no value."""
    return len(cell) < 5 and cell.casefold() in _NO_VALUE


def tidy(cell: str) -> str:
    """The cell without what cannot be seen. Raises InputError for what should never be stored."""
    if len(cell) > limits.MAX_TEXT:
        raise InputError(limits.TOO_LONG)
    if not (cell.isascii() and cell.isprintable()):
        if _CONTROL.search(cell):
            raise InputError("Expected text without NUL bytes or other control characters.")
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).replace("\u00a0", " ").strip()
        cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    if cell.startswith("=") and (guarded := _TEXT_GUARD.fullmatch(cell)):
        return guarded[1].strip()
    return cell


def is_spreadsheet_error(cell: str) -> bool:
    return cell.startswith(("#", "Err:")) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def refuse_spreadsheet_error(cell: str) -> None:
    if is_spreadsheet_error(cell):
        raise InputError(
            "Expected a value, not a spreadsheet's error. Mend or recalculate it, and save again."
        )


def one_line(cell: str) -> str:
    return " ".join(cell.split())


def folded(cell: str) -> str:
    """What the parsers read: lower case, single spaces, and ASCII for full-width digits and dashes."""
    if not cell.isascii():
        # A footnote's superscript must not turn into one more digit.
        cell = re.sub("[²³¹⁰-₉①-⑳]", "?", cell.replace("m³", "m3"))
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    return one_line(cell).lower()


def is_no(cell: str) -> bool:
    return folded(cell) in _NO


def is_yes(cell: str) -> bool:
    return folded(cell) in _YES


def yes_or_no(cell: str) -> bool:
    if is_no(cell):
        return False
    if not is_yes(cell):
        raise InputError("Expected yes or no.")
    return True
