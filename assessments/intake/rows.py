"""Reading a table row by row, and gathering every fault on the way."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Protocol

from assessments.core.errors import InputError
from assessments.core.words import counted
from assessments.intake.batch import Batch, Progress
from assessments.intake.binding import Binding
from assessments.intake.cells import is_blank, refuse_spreadsheet_error, tidy
from assessments.intake.problems import IntakeError, Problem, Unsettled, quoted, shortened
from assessments.intake.selection import Selection
from assessments.intake.sheets import RowError

Given = dict[str, Any]  # a row's parsed cells by field, without the empty ones
Faults = dict[str, InputError]
Parser = Callable[[str], Any]

_MAX_PROBLEMS = 10_000
_PROGRESS_EVERY = 5_000
_CALLED_OFF = frozenset(("cancelled", "canceled", "void", "voided", "deleted", "busted", "withdrawn"))
_MAY_LACK = ("value", "low", "high")
_NUMBERS = ("price", "volume", "premium", "value", "low", "high")


class Maker(Protocol):
    """Makes one kind of record."""

    parsers: dict[str, Parser]

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        """Adds the row's record or adds to its faults. False if the row has nothing to say."""


def _cell_reader(name: str, parse: Parser) -> Parser:
    def read(cell: str) -> Any:
        if not (cell[0].isalnum() and 4 < len(cell) < 100 and cell.isascii() and cell.isprintable()):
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
        self.width = len(self.table.headings)
        self.constants = list(binding.constants.values())
        self.places = binding.places | {name: self.width + at for at, name in enumerate(binding.constants)}
        self.readers = [
            (name, at, _cell_reader(name, maker.parsers[name])) for name, at in self.places.items()
        ]
        self.notes = sorted((tidy(self.table.header(at)), at) for at in binding.spare)
        self.note = lru_cache(maxsize=20_000)(lambda header, cell: (header, str(tidy(cell))))
        self.problems: list[Problem] = []
        self.told: set[str] = set()
        self.called_off: list[tuple[int, str, str]] = []
        self.skipped: Counter[str] = Counter()

    def read(self, progress: Progress | None) -> None:
        selection = Selection(self.binding)
        try:
            for done, (row, cells) in enumerate(self.table.rows(), 1):
                if progress and not done % _PROGRESS_EVERY:
                    progress(done, self.table.sheet.size)
                if reason := selection.why_skipped(row, cells):
                    self.skipped[reason] += 1
                else:
                    self._read_row(row, cells)
                if len(self.problems) >= _MAX_PROBLEMS:
                    self._tell(None, f"Reading stopped at row {row}, after {_MAX_PROBLEMS:,} faults.")
                    break
        except RowError as error:
            self._tell(error.row, str(error))
        if not self.problems and (message := selection.why_nothing_matched()):
            self._tell(None, message)
        if self.problems:
            raise IntakeError(self.problems)
        self.batch.warnings += selection.warnings
        if self.called_off:
            row, header, cell = self.called_off[0]
            self.batch.warnings.append(
                f"{counted(len(self.called_off), 'row')} may be called off, but would count: row {row} "
                f"has {quoted(cell)} under {quoted(header)}, which is only a note. Leave such rows out with "
                "--where, and withdraw any that were sent before."
            )
        self.batch.remarks += [
            f"Skipped {counted(count, 'row')} {why}." for why, count in self.skipped.items()
        ]

    def _read_row(self, row: int, cells: list[str]) -> None:
        beyond = cells[self.width :]
        if beyond and self._has_slipped(cells):
            counts = f"{self.width} cells, as in the header, not {len(cells)}"
            self._tell(row, f"Expected {counts}. Put quotation marks round a cell that holds the separator.")
            return
        if len(cells) != self.width or self.constants:
            cells = cells[: self.width] + [""] * (self.width - len(cells)) + self.constants
        given: Given = {}
        faults: Faults = {}
        for name, at, read in self.readers:
            if cell := cells[at]:
                try:
                    if (value := read(cell)) is not None:
                        given[name] = value
                except InputError as error:
                    faults[name] = error
        if self.notes or beyond:
            self._read_notes(row, cells, beyond, given)
        if not self.maker.add(row, given, faults, self.batch):
            self.skipped["with no value"] += 1
        elif not faults:
            self.batch.rows.append(row)
        else:
            self._tell_faults(row, cells, faults)

    def _read_notes(self, row: int, cells: list[str], beyond: list[str], given: Given) -> None:
        found = [(header, cells[at]) for header, at in self.notes if cells[at]]
        if beyond:
            found = sorted(
                found + [(self.table.header(at), cell) for at, cell in enumerate(beyond, self.width) if cell]
            )
        notes = []
        for header, cell in found:
            try:
                notes.append(self.note(header, cell))
            except InputError as error:
                self._tell(row, str(error), header, cell)
        given["notes"] = tuple(notes)
        if self.table.kind == "submissions" and "withdrawn" not in given:
            self.called_off += [(row, *note) for note in notes if note[1].lower() in _CALLED_OFF][:1]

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

    def _tell_faults(self, row: int, cells: list[str], faults: Faults) -> None:
        for name in sorted(faults, key=lambda name: self.places.get(name, len(cells))):
            message = str(faults[name])
            if isinstance(faults[name], Unsettled) or name in self.binding.constants:
                if message in self.told:
                    continue
                self.told.add(message)
            self._tell(
                row,
                message,
                self.binding.header(name),
                cells[self.places[name]] if name in self.places else "",
            )

    def _tell(self, row: int | None, expected: str, column: str = "", found: str = "") -> None:
        problem = Problem(
            file=self.batch.name, row=row, column=column, found=shortened(found, 200), expected=expected
        )
        self.problems.append(problem)
