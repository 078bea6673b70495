"""A sheet as its format stores it: bare values, and marks that change what they mean."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.sheets import Merged

StoredRow = tuple[int, Sequence[Any]]  # its number in the file, and its values from the first column on


class Mark(NamedTuple):
    """Something about a cell that its value does not tell."""

    label: str = ""  # the percent sign, currency or unit that its format shows
    struck: bool = False
    error: str = ""
    needs_result: bool = False  # a formula that cannot have come to nothing
    uncalculated: bool = False  # a formula whose 0, or empty text, may be a dummy


PLAIN = Mark()
_LONGEST_COMMENT = 2000


@dataclass
class Marks:
    """Rows are numbered as in the file, and columns from 0."""

    cells: defaultdict[int, list[tuple[int, Mark]]] = field(default_factory=lambda: defaultdict(list))
    hidden: set[int] = field(default_factory=set)
    merged: list[Merged] = field(default_factory=list)
    comments: dict[int, str] = field(default_factory=dict)  # by row
    from_1904: bool = False

    def add_comment(self, row: int, text: str) -> None:
        words = f"{self.comments.get(row, '')} {text[:_LONGEST_COMMENT]}".split()
        self.comments[row] = " ".join(words)[:_LONGEST_COMMENT]

    def add(self, row: int, column: int, mark: Mark) -> None:
        if mark != PLAIN:
            self.cells[row].append((column, mark))


class StoredSheet(NamedTuple):
    name: str
    visible: bool
    load: Callable[[], tuple[Iterable[StoredRow], Marks]]


def calamine_sheets(path: str, marks_of: Callable[[str], Marks]) -> list[StoredSheet]:
    """calamine reads values quickly, but gives an error as an empty cell and says nothing of formats."""
    book = CalamineWorkbook.from_path(path)

    def load(name: str) -> tuple[Iterable[StoredRow], Marks]:
        sheet = book.get_sheet_by_name(name)
        check_row(sheet.end[0] + 1 if sheet.end else 0)
        rows = _filled(sheet.iter_rows(), sheet.end[1] + 1) if sheet.end else iter(())
        return rows, marks_of(name)

    return [
        StoredSheet(each.name, each.visible == SheetVisibleEnum.Visible, partial(load, each.name))
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def _filled(rows: Iterable[list[Any]], width: int) -> Iterator[StoredRow]:
    for number, values in enumerate(rows, 1):
        if values.count("") < len(values):
            # calamine leaves out the empty columns on the left.
            yield number, values if len(values) == width else [""] * (width - len(values)) + values


def check_row(number: int) -> None:
    if number > limits.MAX_ROWS + limits.HEAD_ROWS:
        raise InputError(f"{limits.TOO_MANY_ROWS} If the table is shorter, delete the stray cells below it.")


def check_column(place: int) -> None:
    if place >= limits.MAX_COLUMNS:
        raise InputError(limits.TOO_MANY_COLUMNS)


def loaded(name: str, rows: list[StoredRow], marks: Marks, *, visible: bool = True) -> StoredSheet:
    """A sheet of a format that is read all at once."""
    return StoredSheet(name, visible, lambda: (rows, marks))
