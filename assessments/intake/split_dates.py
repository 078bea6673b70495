"""A month or a date that is split over columns, joined into one cell: 08 and 2026 become 2026-08."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from assessments.intake import limits
from assessments.intake.cells import folded
from assessments.intake.dates import MONTHS
from assessments.intake.headers import header_key
from assessments.intake.looks import holds
from assessments.intake.sheets import Row, Sheet

_HEADER = re.compile(
    "(|contract|delivery|del|expiry|maturity|period|strip|basis|pricing)(year|yr|yyyy|month|mth|mm|day|dd)"
)
_SHORT = {"yr": "year", "yyyy": "year", "mth": "month", "mm": "month", "dd": "day"}
_FUTURES_MONTHS = "fghjkmnquvxz"


def with_joined_dates(sheet: Sheet) -> Sheet:
    """The sheet as it is, unless a header has a year beside a month that lacks one."""
    for place, (number, cells) in enumerate(sheet.head[: limits.HEAD_ROWS]):
        groups: dict[str, dict[str, int]] = {}
        for at, cell in enumerate(cells):
            if len(cell) < 30 and (found := _HEADER.fullmatch(header_key(cell))):
                groups.setdefault(found[1], {})[_SHORT.get(found[2], found[2])] = at
        if not groups:
            continue
        sample = [cells for _, cells in sheet.head[place + 1 :]]
        for prefix, group in groups.items():
            month = group.get("month")
            if month is None or not holds(sample, month, _month):
                continue
            # A bare Year goes with Contract Month only if it stands beside it.
            bare = groups.get("", {}).get("year")
            year = group.get("year", bare if bare in (month - 1, month + 1) else None)
            day = group.get("day")
            if day is not None and (prefix or not holds(sample, day, str.isdigit)):
                day = None
            if year is not None:
                sheet = replace(sheet, rows=partial(_rows, sheet, number, year, month, day))
        break
    return sheet


def _rows(sheet: Sheet, header: int, year: int, month: int, day: int | None) -> Iterator[Row]:
    """The last part takes the whole, and the other columns are emptied."""
    *others, last = (year, month) if day is None else (year, month, day)
    names: list[str] = []
    for number, cells in sheet.rows():
        if number >= header:
            parts = [cells[at] if at < len(cells) else "" for at in (*others, last)]
            names = names or parts
            whole = parts[-1] if parts == names else _joined(*parts)
            if whole:
                cells = [
                    "" if at in others else whole if at == last else cell for at, cell in enumerate(cells)
                ]
        yield number, cells


def _joined(year: str, month: str, day: str | None = None) -> str:
    """Parts that make no date are put together as they are, to be refused as one."""
    if not (month and re.fullmatch("[0-9]{1,4}", year)) or day == "":
        return ""
    whole_year = f"20{year}" if len(year) == 2 else year
    if not (number := _month(month)):
        return "" if re.search("[0-9]{2}", month) and year[-2:] in month else f"{month} {whole_year}"
    if number.startswith("q"):
        return f"{month} {whole_year}"
    return f"{whole_year}-{number}" if day is None else f"{whole_year}-{number}-{day:0>2}"


def _month(cell: str) -> str:
    """Its two digits, or a quarter as it is written."""
    text = folded(cell[:20]).rstrip(".")
    if re.fullmatch("q[1-4]", text):
        return text
    if re.fullmatch("0?[1-9]|1[0-2]", text):
        return f"{text:0>2}"
    number = _FUTURES_MONTHS.find(text) + 1 if len(text) == 1 else MONTHS.get(text)
    return f"{number:02}" if number else ""
