"""A sheet's stored values and marks, turned into the cells that a person sees."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from assessments.intake.cells import Figure
from assessments.intake.sheets import Row
from assessments.intake.workbooks.figures import (
    UNCALCULATED,
    DummyResult,
    Figure1904,
    FigureWithUnit,
    digits_of,
)
from assessments.intake.workbooks.number_formats import PERCENT
from assessments.intake.workbooks.stored import Mark, Marks, StoredRow

_KNOWN_ERROR = re.compile(r"#(?:N/A|DIV/0!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:[0-9]{3}")
_DUMMY = DummyResult(UNCALCULATED)


class ShownCells:
    """`struck` is filled in as the rows are read."""

    def __init__(self, marks: Marks, *, trust_zeros: bool, ignore_units: bool) -> None:
        self.marks, self.trust_zeros, self.ignore_units = marks, trust_zeros, ignore_units
        self.struck: dict[int, frozenset[int]] = {}

    def rows(self, stored: Iterable[StoredRow]) -> Iterator[Row]:
        # Typed, because True equals 1.
        cell = lru_cache(20_000, typed=True)(partial(_cell, Figure1904 if self.marks.from_1904 else Figure))
        # A cell merged down several rows is seen in all of them, and stored in the first.
        merged: dict[int, list[tuple[int, int]]] = {}
        for top, left, bottom, right in self.marks.merged:
            if left == right:
                merged.setdefault(top, []).append((left, bottom))
        carried: dict[int, tuple[str, int]] = {}
        for number, values in self._with_rows_of_errors(stored):
            cells = list(map(cell, values))
            if number in self.marks.cells:
                self._apply(number, cells)
            for left, bottom in merged.get(number, ()):
                if left < len(cells):
                    carried[left] = (cells[left], bottom)
            for column, (value, bottom) in carried.items():
                if number <= bottom and column < len(cells):
                    cells[column] = value
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells

    def _with_rows_of_errors(self, stored: Iterable[StoredRow]) -> Iterator[StoredRow]:
        """A row of nothing but errors and unsaved results has no stored value."""
        marked = iter(sorted(self.marks.cells))
        waiting = next(marked, None)
        for row in stored:
            while waiting is not None and waiting <= row[0]:
                if waiting < row[0]:
                    yield waiting, ()
                waiting = next(marked, None)
            yield row
        if waiting is not None:
            yield from ((number, ()) for number in (waiting, *marked))

    def _apply(self, number: int, cells: list[str]) -> None:
        struck = []
        for column, mark in self.marks.cells[number]:
            if column >= len(cells):
                cells += [""] * (column + 1 - len(cells))
            cells[column] = self._marked(cells[column], mark)
            if mark.struck:
                struck.append(column)
        if struck and (filled := frozenset(column for column in struck if cells[column])):
            self.struck[number] = filled

    def _marked(self, cell: str, mark: Mark) -> str:
        if mark.label and isinstance(cell, Figure):
            if mark.label == PERCENT or not self.ignore_units:
                return _labelled(cell, mark.label)
        elif mark.error:
            # Newer spreadsheets have errors of their own, which must not pass for text.
            return mark.error if _KNOWN_ERROR.fullmatch(mark.error) else "#VALUE!"
        elif mark.needs_result and not cell:
            return UNCALCULATED
        elif mark.uncalculated and not self.trust_zeros and _is_nothing(cell):
            return _DUMMY
        return cell


def _is_nothing(cell: str) -> bool:
    return not cell or (isinstance(cell, Figure) and cell.partition(" ")[0] in ("0", "0%"))


@lru_cache(maxsize=20_000)
def _labelled(digits: str, label: str) -> Figure:
    if label == PERCENT:
        return Figure(f"{Decimal(digits).scaleb(2):f}%")
    return FigureWithUnit(f"{digits} {label}")


def _cell(figure: Callable[[str], Figure], value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return figure(digits_of(value))
        case datetime():
            return _to_the_second(value).isoformat(" ")
        case time():
            return _to_the_second(datetime.combine(date.min, value)).time().isoformat()
        case timedelta():
            return str(timedelta(seconds=round(value.total_seconds())))
    return str(value)


def _to_the_second(moment: datetime) -> datetime:
    """Drops the millisecond by which a fraction of a day misses 16:30, which would make a deal late."""
    if not moment.microsecond:
        return moment
    near = moment + timedelta(milliseconds=2)
    return near.replace(microsecond=0) if near.microsecond <= 4000 else moment
