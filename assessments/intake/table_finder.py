"""Finding the table in a file: its sheet, its header under any titles, and its kind."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.intake import header_rows, limits
from assessments.intake.across import find_across, read_labels, with_labels_above
from assessments.intake.batch import Kind
from assessments.intake.columns import Assignment, Headings, assign, find_columns
from assessments.intake.formats import EMPTY
from assessments.intake.headers import FIELDS
from assessments.intake.layout import Layout
from assessments.intake.looks import Sample, column, is_date, is_period, is_price, is_two_way, stamp_of
from assessments.intake.missing_columns import Attempt, no_header, sheet_remedies
from assessments.intake.problems import Unsettled, listing, quoted
from assessments.intake.series_tables import find_dates, pick_columns
from assessments.intake.sheets import RowError, Sheet
from assessments.intake.split_dates import with_joined_dates
from assessments.intake.tables import InputTable, assigned
from assessments.intake.words import series_finder

_OWN = Layout()
_WIDE, _MOST_WIDE_ROWS = 100, 5


class TableFinder:
    def __init__(self, layout: Layout, catalogue: Catalogue, from_file: bool = True) -> None:
        self.layout, self.from_file = layout, from_file
        self.find_series = series_finder(catalogue, layout.alias)
        self.label = read_labels(self.find_series)

    def find(self, sheets: list[Sheet]) -> InputTable:
        """The first table of the one sheet that has any."""
        layout, sheets = self.layout, _readable(sheets)
        if self.from_file:
            sheets = [with_joined_dates(sheet) for sheet in sheets]
        is_text = sheets[0].form == "text"
        tables = [table for sheet in sheets if (table := self._by_headers(sheet))]
        if layout.series and not (tables and is_text):
            unread = [sheet for sheet in sheets if all(sheet is not table.sheet for table in tables)]
            dated = [table for sheet in unread if (table := self._of_one_series(sheet))]
            tables += sorted(dated, key=_fit, reverse=True) if is_text else dated
        if len(tables) > 1 and layout.column:
            tables = [table for table in tables if pick_columns(table.headings, layout.column)] or tables
        is_plain = len(tables) == 1 and tables[0].plain
        if layout.sheet and sheets[0].name and not sheets[0].chosen and not is_plain:
            names = [sheet.name for sheet in sheets]
            raise Unsettled(
                f"There is no sheet {quoted(layout.sheet)}. --sheet may be one of {listing(names)}.",
                sheet_remedies(names),
            )
        if len(tables) > 1 and not is_text:
            names = [table.sheet.name for table in tables]
            raise Unsettled(
                f"Several sheets hold a table. Pick one with --sheet: {listing(names)}.",
                sheet_remedies(names),
            )
        if not tables:
            raise no_header(sheets, self._attempts(sheets), layout)
        table = tables[0]
        if table.sheet.size > limits.MAX_ROWS and _is_too_long(table):
            raise InputError(limits.TOO_MANY_ROWS)
        return table

    def in_sheet(self, sheet: Sheet) -> InputTable | None:
        if not sheet.head:
            return None
        return self._by_headers(sheet) or (self._of_one_series(sheet) if self.layout.series else None)

    def _by_headers(self, sheet: Sheet) -> InputTable | None:
        table = self._headed(sheet)
        if not self.from_file or (table and not table.assignment(self.layout).rivals):
            return table
        complete = (each for each in self._with_labels_across(sheet) if not self._lacks(each))
        return next(complete, table)

    def _headed(self, sheet: Sheet) -> InputTable | None:
        """A table with a column for each field. Two rows are tried together only if no one row will do."""
        for together in (False, True):
            for place in _header_places(sheet):
                lower = header_rows.two_rows(sheet, place) if together else None
                headings = lower if together else header_rows.one_row(sheet, place)
                if headings and (table := self._under(sheet, place, place + together, headings)):
                    return table
        return None

    def _under(self, sheet: Sheet, first: int, last: int, headings: Headings) -> InputTable | None:
        sample = _below(sheet, last)
        own = self._kind(headings, _OWN, sample)
        mapped = any(find_columns(headings, header) for _, header in self.layout.map)
        is_fitted = (mapped or not own) and (self.layout.map or self.layout.set)
        kind = (self._kind(headings, self.layout, sample) if is_fitted else None) or own
        if not kind:
            return None
        if kind != "parties" and sheet.head[first][0]:
            headings = header_rows.with_row_above(sheet, first, headings)
            with_units = header_rows.with_units_below(sheet, last, headings)
            if with_units[0] == first and (lower := header_rows.two_rows(sheet, first)):
                with_units = header_rows.with_units_below(sheet, first + 1, lower)
            last, headings = with_units
        return self._table(sheet, first, last, kind=kind, headings=headings, plain=kind == own)

    def _table(self, sheet: Sheet, first: int, last: int, **rest: Any) -> InputTable:
        top, after = sheet.head[first][0], sheet.head[last][0]
        return InputTable(sheet=sheet, top=top, after=after, from_file=self.from_file, **rest)

    def _kind(self, headings: Headings, layout: Layout, sample: Sample) -> Kind | None:
        deals, values, parties = (assigned(headings, kind, layout, sample, self.from_file) for kind in FIELDS)
        # Deals that lack a column must not pass for values, which would stand in for the day's price.
        signs = {name for name in ("kind", "volume", "buyer", "seller", "premium") if name in deals.places}
        sure = values.is_sure_of("series") + values.is_sure_of("value")
        are_values = not values.missing and sure >= (2 if signs else "source" in deals.places)
        if are_values and deals.has("kind") and "kind" not in signs and not deals.is_given("kind"):
            # Two-way prices are quotes if they have times, and else each day's range.
            is_range = not deals.is_given("source") and not _is_timed(deals, sample)
            if is_range or (values.has("value") and not deals.has("price")):
                return "values"
            are_values = False
        if not deals.missing:
            return "submissions"
        if are_values:
            return "values"
        return (
            "parties"
            if not parties.missing and not signs - {"kind"} and "price" not in deals.places
            else None
        )

    def _with_labels_across(self, sheet: Sheet) -> Iterator[InputTable]:
        for place in _header_places(sheet):
            number, cells = sheet.head[place]
            if any(is_price(cell) and not is_period(cell) and not is_date(cell, False) for cell in cells):
                continue
            if not any(is_price(cell) for below in _below(sheet, place)[:20] for cell in below[:50]):
                continue
            above = sheet.head[place - 1] if place else (0, [])
            headings: Headings = with_labels_above(
                above[1] if above[0] == number - 1 else [], cells, self.label
            )
            first = place - any(len(headers) > 1 for headers in headings)
            last, headings = header_rows.with_units_below(sheet, place, headings)
            if across := find_across(
                headings, _below(sheet, last), self.layout, self.label, self.find_series
            ):
                lacks = across.assignment(headings, _below(sheet, last), _OWN).missing
                yield self._table(
                    sheet,
                    first,
                    last,
                    kind=across.kind,
                    headings=headings,
                    across=across,
                    plain=not lacks,
                    needs_series=bool(self.layout.series) and "series" in lacks,
                )

    def _lacks(self, table: InputTable) -> list[str]:
        missing = table.assignment(self.layout).missing
        return [name for name in missing if not (name == "series" and self.layout.series)]

    def _of_one_series(self, sheet: Sheet) -> InputTable | None:
        if not self.layout.column and any(
            each.across and each.across.groups[1:] for each in self._with_labels_across(sheet)
        ):
            return None  # It is a curve that lacks a date, and its periods must not pass for dates.
        return self._dated(sheet) or (self._undated(sheet) if dict(self.layout.set).get("date") else None)

    def _dated(self, sheet: Sheet) -> InputTable | None:
        found = find_dates(sheet.head)
        if not found:
            return None
        dates, start = found
        above = sheet.head[:start]
        width = max(len(cells) for _, cells in sheet.head)
        if sheet.form == "text":
            # A longer row has a stray separator, and must not widen the table.
            width = len(above[-1][1] if above and len(above[-1][1]) > 1 else sheet.head[start][1])
        # A title fills one cell, above the dates. Every other row is a header, as is the last.
        heads = [row for row in above if any(row[1][_left(sheet.head[start][1]) + 1 :]) or row is above[-1]]
        headings = header_rows.many_rows(sheet, heads, width)
        deals = assign(headings, "submissions", self.layout)
        if len(deals.missing) + (not deals.has("ref")) <= 2 and not self.layout.column:
            return None
        after = sheet.head[start][0] - 1
        return InputTable(
            sheet=sheet,
            kind="values",
            headings=headings,
            top=above[-1][0] if above else after + 1,
            after=after,
            dates=dates,
            needs_series=True,
        )

    def _undated(self, sheet: Sheet) -> InputTable | None:
        """One day's values, whose date an option gives. Its header is the last row above the numbers."""
        priced = [any(map(is_price, cells)) for _, cells in sheet.head[: limits.HEAD_ROWS + 1]]
        place = next((at for at in range(len(priced) - 1) if priced[at + 1] and not priced[at]), None)
        if place is None:
            return None
        headings = header_rows.one_row(sheet, place)
        return self._table(sheet, place, place, kind="values", headings=headings, needs_series=True)

    def _attempts(self, sheets: list[Sheet]) -> list[Attempt]:
        """Each way in which a row might have been the header."""
        attempts = []
        for sheet in sheets:
            for table in self._with_labels_across(sheet) if self.from_file else ():
                attempts.append(Attempt(table.assignment(self.layout), table.top, table.headings, sheet))
            for place in _header_places(sheet):
                headings, sample = header_rows.one_row(sheet, place), _below(sheet, place)
                for kind in FIELDS:
                    assignment = assigned(headings, kind, self.layout, sample, self.from_file)
                    if kind != "values" or not _holds_quotes(assignment, headings, sample):
                        attempts.append(Attempt(assignment, sheet.head[place][0], headings, sheet))
        return attempts


def _readable(sheets: list[Sheet]) -> list[Sheet]:
    """Text that cannot be split at one separator may yet be split at another."""
    readable, faults = [], []
    for sheet in sheets:
        try:
            readable += [sheet] if sheet.head else []
        except RowError as fault:
            faults.append(fault)
    if faults and (not readable or readable[0] is not sheets[0]):
        raise faults[0]
    if not readable:
        raise InputError(EMPTY)
    return readable


def _header_places(sheet: Sheet) -> Iterator[int]:
    wide = 0
    for place, (number, cells) in enumerate(sheet.head[: limits.HEAD_ROWS if sheet.head[0][0] else 1]):
        if len(cells) > limits.MAX_COLUMNS:
            raise RowError(number, limits.TOO_MANY_COLUMNS)
        yield place
        # Titles are short, and each wide row is slow to try.
        wide += len(cells) - cells.count("") > _WIDE
        if wide == _MOST_WIDE_ROWS:
            return


def _below(sheet: Sheet, place: int) -> Sample:
    return [cells for _, cells in sheet.head[place + 1 :]]


def _left(cells: list[str]) -> int:
    return next(at for at, cell in enumerate(cells) if cell)


def _is_timed(deals: Assignment, sample: Sample) -> bool:
    dates = column(sample, deals.places["date"])[:5] if "date" in deals.places else []
    clocks = (stamp.clock for stamp in map(stamp_of, dates) if stamp and stamp.clock)
    return deals.has("time") or any(clock.hour or clock.minute for clock in clocks)


def _holds_quotes(values: Assignment, headings: Headings, sample: Sample) -> bool:
    """Then what it lacks as submissions is the thing to say."""
    prices = column(sample, values.places["value"])[:5] if "value" in values.places else []
    is_quoted = values.has("bid") or any(map(is_two_way, prices))
    return is_quoted and _is_timed(assign(headings, "submissions", _OWN), sample)


def _is_too_long(table: InputTable) -> bool:
    rows = (row for row in table.sheet.rows() if row[0] > table.after)
    return next(islice(rows, limits.MAX_ROWS, None), None) is not None


def _fit(table: InputTable) -> tuple[int, int]:
    """How well a separator fits. A wrong one can find a date in a title, but not in the rows."""
    rows = [cells for number, cells in table.sheet.head if number > table.after]
    return sum(is_date(cell) for cells in rows for cell in cells[table.dates :][:1]), -len(rows)
