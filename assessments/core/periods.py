"""Delivery periods: months, half-months, quarters, years and spans of days."""

import re
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

from assessments.core.errors import InputError
from assessments.core.words import SHORT_MONTHS

Shape = Literal["month", "half", "quarter", "year", "span"]
MOST_DAYS = {"half": 16, "month": 31, "quarter": 92, "year": 366}

# Any date that is typed, sent or read from a file must lie within these.
FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)
YEARS = range(FIRST_DAY.year, LAST_DAY.year + 1)
WITHIN_YEARS = f"from {YEARS[0]} to {YEARS[-1]}"

_LABEL = re.compile(r"(\d{4})(?:-(\d\d)(?:-H([12]))?|-Q([1-4]))?", re.ASCII)
_SPAN = re.compile(r"(\d{4}-\d\d-\d\d)/(\d{4}-\d\d-\d\d)", re.ASCII)


@dataclass(frozen=True, slots=True, order=True)
class Period:
    """Both ends are included. Periods with the same days are equal, however they are written."""

    start: date
    end: date
    shape: Shape = field(default="span", compare=False)

    @classmethod
    def month(cls, year: int, month: int) -> "Period":
        """Months past 12 or under 1 run on into other years; so do halves and quarters."""
        year, month = year + (month - 1) // 12, (month - 1) % 12 + 1
        return cls(date(year, month, 1), date(year, month, monthrange(year, month)[1]), "month")

    @classmethod
    def month_of(cls, day: date) -> "Period":
        return cls.month(day.year, day.month)

    @classmethod
    def half(cls, year: int, month: int, half: int) -> "Period":
        whole = cls.month(year, month + (half - 1) // 2)
        if half % 2:
            return cls(whole.start, whole.start.replace(day=15), "half")
        return cls(whole.start.replace(day=16), whole.end, "half")

    @classmethod
    def quarter(cls, year: int, quarter: int) -> "Period":
        return cls(cls.month(year, 3 * quarter - 2).start, cls.month(year, 3 * quarter).end, "quarter")

    @classmethod
    def year(cls, year: int) -> "Period":
        return cls(date(year, 1, 1), date(year, 12, 31), "year")

    @classmethod
    def parse(cls, label: str) -> "Period":
        """Read a period as `str` writes it."""
        try:
            if found := _LABEL.fullmatch(label):
                year, month, half, quarter = (int(part or 0) for part in found.groups())
                if quarter:
                    return cls.quarter(year, quarter)
                if not found[2]:
                    return cls.year(year)
                if 1 <= month <= 12:
                    return cls.half(year, month, half) if half else cls.month(year, month)
            elif (found := _SPAN.fullmatch(label)) and found[1] <= found[2]:
                return cls(date.fromisoformat(found[1]), date.fromisoformat(found[2]))
        except ValueError:
            pass
        raise InputError(
            f"'{label}' is not a period. Write 2019-08, 2019-08-H1, 2019-Q4, 2020 or 2019-07-11/2019-07-21."
        )

    def __str__(self) -> str:
        return _label(self.start, self.end, self.shape)

    @property
    def spoken(self) -> str:
        """As a report prints it: Aug 19, 1H Aug 19, 4Q19, 2020, 11-21 Jul."""
        start, end = self.start, self.end
        month, year = SHORT_MONTHS[start.month - 1], f"{start.year % 100:02}"
        match self.shape:
            case "month":
                return f"{month} {year}"
            case "half":
                return f"{1 if start.day == 1 else 2}H {month} {year}"
            case "quarter":
                return f"{start.month // 3 + 1}Q{year}"
            case "year":
                return str(start.year)
        if start == end:
            return f"{start.day} {month}"
        if (start.year, start.month) == (end.year, end.month):
            return f"{start.day}-{end.day} {month}"
        return f"{start.day} {month}-{end.day} {SHORT_MONTHS[end.month - 1]}"

    @property
    def length(self) -> int:
        return (self.end - self.start).days + 1

    def days(self) -> Iterator[date]:
        return (self.start + timedelta(offset) for offset in range(self.length))

    def covers(self, day: date) -> bool:
        return self.start <= day <= self.end

    def contains(self, other: "Period") -> bool:
        return self.start <= other.start and other.end <= self.end

    def shared_days(self, other: "Period") -> int:
        return max(0, (min(self.end, other.end) - max(self.start, other.start)).days + 1)


@lru_cache(maxsize=4096)
def _label(start: date, end: date, shape: Shape) -> str:
    match shape:
        case "month":
            return f"{start.year:04}-{start.month:02}"
        case "half":
            return f"{start.year:04}-{start.month:02}-H{1 if start.day == 1 else 2}"
        case "quarter":
            return f"{start.year:04}-Q{start.month // 3 + 1}"
        case "year":
            return f"{start.year:04}"
    return f"{start}/{end}"
