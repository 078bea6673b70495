"""One table of a sheet: its titles, its headings and its rows."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from assessments.intake import limits, stand_ins
from assessments.intake.across import Across
from assessments.intake.batch import Kind
from assessments.intake.columns import Assignment, Headings, assign
from assessments.intake.extents import Extent
from assessments.intake.headers import is_qualifier
from assessments.intake.layout import Layout
from assessments.intake.looks import Sample
from assessments.intake.sheets import Row, RowError, Sheet


@dataclass(frozen=True, kw_only=True)
class InputTable:
    sheet: Sheet
    kind: Kind
    headings: Headings
    top: int  # the number of the header's first row
    after: int  # the number of the last row before the data
    plain: bool = False  # its own headers are enough to read it
    needs_series: bool = False  # only --series can read it
    dates: int | None = None  # the date column of such a table
    across: Across | None = None
    from_file: bool = True  # False for the rows of a form or the API, which take no options

    @cached_property
    def titles(self) -> list[Row]:
        above = [row for row in self.sheet.head if row[0] < self.top]
        # Above a table of one series, fuller rows are its columns' upper headers.
        return [row for row in above if self.dates is None or sum(map(bool, row[1])) <= 1 + bool(row[1][0])]

    @cached_property
    def header_rows(self) -> list[list[str]]:
        return [cells for number, cells in self.sheet.head if self.top <= number <= self.after]

    @cached_property
    def last_headers(self) -> list[str]:
        """Each column's lowest header that is more than a unit."""
        return [
            next((header for header in reversed(headers) if not is_qualifier(header)), "".join(headers[:1]))
            for headers in self.headings
        ]

    @cached_property
    def head(self) -> list[Row]:
        rows: list[Row] = []
        with suppress(RowError):  # Reading the rows will meet it again, and tell it with the other faults.
            rows.extend(islice(self.rows(), 4 * limits.HEAD_ROWS))
        return rows

    @cached_property
    def sample(self) -> Sample:
        return [cells for _, cells in self.head]

    @cached_property
    def _extent(self) -> Extent:
        return Extent(self.sheet, self.header_rows, self.titles, self.after)

    def rows(self) -> Iterator[Row]:
        return self._extent.rows()

    def next_table(self) -> tuple[int | None, int]:
        """The rows at which the table below starts and has its header. None if there is no such table."""
        if not self._extent.is_known:
            deque(self.rows(), maxlen=0)
        return self._extent.next_start, self._extent.next_header

    def header(self, at: int) -> str:
        return " / ".join(self.headings[at] if at < len(self.headings) else ()) or f"column {at + 1}"

    def assignment(self, layout: Layout) -> Assignment:
        if self.across:
            return self.across.assignment(self.headings, self.sample, layout)
        return assigned(self.headings, self.kind, layout, self.sample, self.from_file)


def assigned(headings: Headings, kind: Kind, layout: Layout, sample: Sample, from_file: bool) -> Assignment:
    assignment = assign(headings, kind, layout)
    if from_file:
        stand_ins.settle(assignment, headings, sample, layout)
    else:
        stand_ins.leave_out(assignment)
        assignment.needs_ref = kind == "submissions"
    return assignment
