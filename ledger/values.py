"""The one canonical form of each kind of value, as JSON can hold it."""

import json
import math
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

from ledger.errors import UnsealableValueError


def check_text(text: str) -> None:
    """Refuse what PostgreSQL cannot store, on SQLite too, so that a desk can move between them."""
    if "\x00" in text:
        raise UnsealableValueError("text cannot hold a NUL character")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise UnsealableValueError("text cannot hold half of a surrogate pair") from None


def moment_text(value: object) -> str:
    """2019-07-01T15:30:00.000000Z, whatever the zone it came in."""
    if not isinstance(value, datetime) or value.utcoffset() is None:
        raise UnsealableValueError("expected a date and time with a time zone")
    return value.astimezone(UTC).isoformat(timespec="microseconds")[:-6] + "Z"


def sqlite_moment(text: str) -> str:
    """A canonical moment as Django writes it to SQLite, where moments are compared as text."""
    return f"{text[:10]} {text[11:-1].removesuffix('.000000')}"


def date_text(value: object) -> str:
    if not isinstance(value, date) or isinstance(value, datetime):
        raise UnsealableValueError("expected a date with no time")
    return value.isoformat()


def time_text(value: object) -> str:
    if not isinstance(value, time) or value.tzinfo is not None:
        raise UnsealableValueError("expected a time of day with no time zone")
    return value.isoformat()


def finite_float(value: float) -> float:
    if not math.isfinite(value):
        raise UnsealableValueError("expected a finite number")
    # Adding zero drops the sign of -0.0, as SQLite and jsonb do.
    return value + 0.0


def _jsonb_number(text: str) -> float | int:
    number = finite_float(float(text))
    # Python writes these with an exponent, and jsonb gives them back as whole numbers.
    return int(Decimal(text)) if abs(number) >= 1e16 else number


parse_json = json.JSONDecoder(parse_float=_jsonb_number).decode


def json_value(value: object, encoder: json.JSONEncoder) -> Any:
    """A value as it comes back from a JSON column: keys as text, tuples as lists."""
    if value == {} or value == []:
        return value
    try:
        text = encoder.encode(value)
    except (TypeError, ValueError, RecursionError):
        raise UnsealableValueError("expected only what JSON can hold") from None
    has_nul = "\\u0000" in text and "\\u0000" in text.replace("\\\\", "")
    check_text("\x00" if has_nul else text)
    return parse_json(text)
