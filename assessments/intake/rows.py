"""Reading a table row by row, and gathering every fault on the way."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Protocol

from assessments.core.errors import InputError
from assessments.core.facts import Submission, Value
from assessments.core.words import counted
from assessments.intake import limits
from assessments.intake.across import ColumnGroup
from assessments.intake.batch import Batch, Progress
from assessments.intake.binding import Binding
from assessments.intake.called_off import ONLY_WITHDRAW, SKIP, WITHDRAW, CalledOff, Doubt, listed_rows
from assessments.intake.cells import is_blank, is_spreadsheet_error, refuse_spreadsheet_error, tidy
from assessments.intake.looks import is_number
from assessments.intake.problems import (
    IntakeError,
    Problem,
    Remedy,
    Unsettled,
    quoted,
    remedies_of,
    shortened,
)
from assessments.intake.questions import HEADING, NOTE
from assessments.intake.selection import FILTERED, FOOTER, REPEATED, Selection, is_footnote
from assessments.intake.sheets import Row, RowError
from assessments.intake.workbooks.doubts import explained

Given = dict[str, Any]  # a row's parsed cells by field, without the empty ones
Faults = dict[str, InputError]
Parser = Callable[[str], Any]

_MAX_PROBLEMS = 10_000
_PROGRESS_EVERY = 5_000
_MAX_ASIDES = 200
_HEADED_FIELDS = ("series", "market", "period", "kind", "date", "time")  # what a heading may be about
_MAY_LACK = ("value", "low", "high", "bid", "offer")
_NUMBERS = ("price", "volume", "premium", "value", "low", "high", "bid", "offer")


class Maker(Protocol):
    """Makes one kind of record."""

    parsers: dict[str, Parser]

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        """Adds the row's records and their numbers, or adds to its faults. False if it says nothing."""


def _cell_reader(name: str, parse: Parser) -> Parser:
    def read(cell: str) -> Any:
        is_plain = 4 < len(cell) < 100 and cell[0].isalnum() and cell.isascii() and cell.isprintable()
        if is_plain and cell[3] != ":":  # Err:502 is a spreadsheet's error.
            return parse(cell)
        cell = tidy(cell)
        # In a table of values #N/A marks a holiday. Anywhere else it is a look-up that failed.
        if is_blank(cell) and (cell != "#N/A" or name in _MAY_LACK):
            return None
        refuse_spreadsheet_error(cell)
        return parse(cell)

    # References never repeat. Typed, because 1.250 as a spreadsheet's number and as its text may differ.
    return read if name == "ref" else lru_cache(maxsize=20_000, typed=True)(read)


class RowReader:
    def __init__(self, binding: Binding, maker: Maker, batch: Batch) -> None:
        self.binding, self.maker, self.batch, self.table = binding, maker, batch, binding.table
        self.selection, self.called_off = Selection(binding), CalledOff(binding)
        self.width = len(self.table.headings)
        # A row is lengthened by the constants, and then by the cells of each group of columns in turn.
        self.across = self.table.across.fields if self.table.across else []
        self.extra = [*binding.constants.values(), *("" for _ in self.across)]
        self.places = binding.places | {
            name: at for at, name in enumerate([*binding.constants, *self.across], self.width)
        }
        self.readers = [
            (name, at, _cell_reader(name, maker.parsers[name])) for name, at in self.places.items()
        ]
        self.notes = sorted((tidy(self.table.header(at)), at) for at in binding.spare)
        self.note = lru_cache(maxsize=20_000)(lambda header, cell: (header, str(tidy(cell))))
        self.problems: list[Problem] = []
        self.told: set[str] = set()
        self.skipped: Counter[str] = Counter()
        self.withdrawn: list[int] = []
        self.asides: list[tuple[int, str]] = []  # titles, headings and footnotes
        self.heading: tuple[int, str] | None = None  # the last of them, until a row follows it
        self.last: Row | None = None  # the table's last row, if it is data
        self.matched = False
        self.records: list[Submission] | list[Value] = []

    def read(self, progress: Progress | None) -> None:
        """Adds the table's records to the batch, and its faults to `problems`."""
        before = len(self.batch.rows)
        for row, cells in self.table.titles:
            self._read_aside(row, cells)
        why_skipped, called_off, reason = self.selection.why_skipped, self.called_off, REPEATED
        try:
            for row, cells in self.table.rows():
                if progress and not row % _PROGRESS_EVERY:
                    progress(row, self.table.sheet.size)
                if reason := why_skipped(cells):
                    self._skip(row, cells, reason)
                else:
                    self.matched = True
                    if self.heading:
                        self._pass_heading(*self.heading)
                    if called_off.is_needed:
                        self._read_unless_called_off(row, cells)
                    else:
                        self._read_row(row, cells, "")
                if len(self.problems) >= _MAX_PROBLEMS:
                    self._tell(None, f"Reading stopped at row {row}, after {_MAX_PROBLEMS:,} faults.")
                    raise IntakeError(self.problems)
        except RowError as error:
            self._tell(error.row, str(error))
            raise IntakeError(self.problems) from None
        self.records = self.batch.submissions[before:] or self.batch.values[before:]
        self.last = None if reason else (row, cells)
        if self.withdrawn:
            fate = "withdrawn" if self.table.kind == "submissions" else "left out"
            self.batch.warnings.append(f"Called off, and so {fate}: {listed_rows(self.withdrawn)}.")
        self.batch.remarks += [
            f"Skipped {counted(count, 'row')} {why}." for why, count in self.skipped.items() if count
        ]

    def ask(self, row: int, question: InputError, column: str = "", found: str = "") -> None:
        """A question is told once, at the first row that raises it."""
        if str(question) not in self.told:
            self.told.add(str(question))
            self._tell(row, str(question), column, found, remedies_of(question))

    def _skip(self, row: int, cells: list[str], reason: str) -> None:
        self.skipped[reason] += 1
        if reason == FOOTER and not any(map(is_number, cells)):
            self.heading = self._read_aside(row, cells)
        elif reason == FILTERED:
            unmatched = self.selection.unmatched(cells)
            if all(at < len(cells) and is_spreadsheet_error(cells[at]) for at in unmatched):
                expected = "Expected a value for --where, not a spreadsheet's error."
                self._tell(row, expected, self.table.header(unmatched[0]), cells[unmatched[0]])
            # --where Status=Done must not hide that a deal which was sent earlier has been cancelled.
            saying = self.called_off.columns_that_say_so(cells)
            if self.table.kind == "submissions" and saying.issuperset(unmatched):
                self.matched = True
                self._read_row(row, cells, ONLY_WITHDRAW)

    def _read_aside(self, row: int, cells: list[str]) -> tuple[int, str]:
        aside = row, " ".join(filter(None, cells))
        if len(self.asides) < _MAX_ASIDES:
            self.asides.append(aside)
        try:
            self.called_off.heed(aside[1])
        except Doubt as doubt:
            self.ask(row, doubt.question)
        return aside

    def _pass_heading(self, row: int, text: str) -> None:
        """With rows after it, a note may be a heading that says something of them."""
        self.heading = None
        layout, about = self.binding.layout, shortened(text, 200)
        fixed = [name for name in _HEADED_FIELDS if self.binding.header(name).startswith("--")]
        is_answered = NOTE.answer(layout, about) or HEADING.answer(layout, about)
        if fixed and not (is_answered or is_footnote(text) or self.problems):
            doubt = f"{quoted(text)} may mean that the rows below it have another {fixed[0]}."
            self.ask(row, NOTE.ask(f"{doubt} If so, split the file.", about))
        elif not any(" was passed over: " in warning for warning in self.batch.warnings):
            self.batch.warnings.append(f"Row {row} was passed over: {quoted(text)}.")

    def _read_unless_called_off(self, row: int, cells: list[str]) -> None:
        try:
            fate = self.called_off.fate(row, cells)
        except Doubt as doubt:
            fate, at = "", doubt.at
            where = ("", "") if at is None else (self.table.header(at), "".join(cells[at : at + 1]))
            if self.table.from_file:
                self.ask(row, doubt.question, *where)
            else:
                self.batch.warnings.append(
                    f"Row {row} may be called off, but counts: "
                    f"it has {quoted(where[1])} under {quoted(where[0])}."
                )
        if fate == WITHDRAW:
            self.withdrawn.append(row)
        if fate == SKIP:
            self.skipped["as hidden"] += 1
        elif not fate or self.table.kind == "submissions":
            self._read_row(row, cells, fate)

    def _read_row(self, row: int, cells: list[str], fate: str) -> None:
        beyond = cells[self.width :]
        if beyond and self._has_slipped(cells):
            counts = f"{self.width} cells, as in the header, not {len(cells)}"
            self._tell(row, f"Expected {counts}. Put quotation marks round a cell that holds the separator.")
            return
        if len(cells) != self.width or self.extra:
            cells = cells[: self.width] + [""] * (self.width - len(cells)) + self.extra
        if not self.across:
            self._read_record(row, cells, beyond, fate, None)
            return
        for group in self.binding.groups:
            if any(cells[at] for at in group.places.values()):
                cells[-len(self.across) :] = [
                    cells[group.places[name]] if name in group.places else group.labels.get(name, "")
                    for name in self.across
                ]
                self._read_record(row, cells, beyond, fate, group)
        if len(self.batch.rows) > limits.MAX_ROWS:
            raise RowError(row, limits.TOO_MANY_ROWS)

    def _read_record(
        self, row: int, cells: list[str], beyond: list[str], fate: str, group: ColumnGroup | None
    ) -> None:
        given: Given = {"called_off": fate} if fate else {}
        faults: Faults = {}
        for name, at, read in self.readers:
            if cell := cells[at]:
                try:
                    if (value := read(cell)) is not None:
                        given[name] = value
                except InputError as error:
                    faults[name] = error
        if group and group.units and "unit" not in self.binding.constants:
            given["column_units"] = group.units
        if self.notes or beyond:
            self._read_notes(row, cells, beyond, given)
        if not self.maker.add(row, given, faults, self.batch):
            self.skipped["with no value"] += not group
        elif faults and self.selection.is_subtotal(cells[: self.width], self.batch.submissions):
            self.skipped[FOOTER] += not group
        elif faults and fate != ONLY_WITHDRAW:
            self._tell_faults(row, cells, faults, group)

    def _read_notes(self, row: int, cells: list[str], beyond: list[str], given: Given) -> None:
        columns, notes = self.notes, []
        if beyond:
            cells = cells[: self.width] + beyond
            columns = sorted(columns + [(self.table.header(at), at) for at in range(self.width, len(cells))])
        for header, at in columns:
            if cell := cells[at]:
                try:
                    notes.append(self.note(header, cell))
                except InputError as error:
                    self._tell(row, str(error), header, cell)
        given["notes"] = tuple(notes)

    def _has_slipped(self, cells: list[str]) -> bool:
        """Whether a separator inside a cell has pushed the rest of a long row to the right."""
        sheet = self.table.sheet
        if sheet.form != "text":
            return False
        if any(cells[self.width :]):
            return True
        # One empty cell too many is a trailing comma, unless it is this row's alone and a number looks split.
        is_usual = len(sheet.head) > 3 and all(len(other) == len(cells) for _, other in sheet.head[-3:])
        if sheet.separator != "," or is_usual:
            return False
        pairs = (",".join(cells[at : at + 2]) for name, at in self.binding.places.items() if name in _NUMBERS)
        return any(re.fullmatch("-?[0-9]{1,3},[0-9]{1,3}", pair) for pair in pairs)

    def _tell_faults(self, row: int, cells: list[str], faults: Faults, group: ColumnGroup | None) -> None:
        for name in sorted(faults, key=lambda name: self.places.get(name, len(cells))):
            header, found = self.binding.header(name), cells[self.places[name]] if name in self.places else ""
            faults[name] = explained(faults[name], found)
            is_label = group is not None and name in group.labels
            if group and name in self.across:
                header = self.table.header(group.places.get(name, min(group.places.values())))
            if isinstance(faults[name], Unsettled) or name in self.binding.constants or is_label:
                self.ask(row, faults[name], header, found)
            elif not (
                group and self.problems and (self.problems[-1].row, self.problems[-1].column) == (row, header)
            ):
                self._tell(row, str(faults[name]), header, found, remedies_of(faults[name]))

    def _tell(
        self,
        row: int | None,
        expected: str,
        column: str = "",
        found: str = "",
        remedies: tuple[Remedy, ...] = (),
    ) -> None:
        self.problems.append(
            Problem(
                file=self.batch.name,
                row=row,
                column=column,
                found=shortened(found, 200),
                expected=expected,
                remedies=remedies,
            )
        )
