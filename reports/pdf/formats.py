"""Numbers and dates as they are printed, whatever the process's locale."""

from datetime import datetime
from decimal import Decimal

from assessments.core.words import long_date


def number(value: Decimal | None) -> str:
    """Never rounds. The minus is a hyphen, so that a figure pasted into a spreadsheet stays a number."""
    if value is None:
        return ""
    return f"{value if value else value.copy_abs():,f}"


def signed(value: Decimal | None) -> str:
    return f"+{number(value)}" if value is not None and value > 0 else number(value)


def quantity(value: Decimal | None, unit: str) -> str:
    return "" if value is None else joined(number(value), unit, by=" ")


def span(low: Decimal | None, high: Decimal | None) -> str:
    if low is None or high is None or low == high:
        return number(high if low is None else low)
    return f"{number(low)}{' to ' if low < 0 else '–'}{number(high)}"


def joined(*parts: str, by: str = " · ") -> str:
    return by.join(part for part in parts if part)


def moment(at: datetime) -> str:
    return f"{long_date(at)}, {at:%H:%M %Z}".rstrip()
