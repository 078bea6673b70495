"""Finding the table in a file: its sheet, its header under any titles, and its kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile, islice

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.batch import Kind
from assessments.intake.columns import Assignment, Headings, assign, find_columns
from assessments.intake.formats import EMPTY
from assessments.intake.headers import FIELDS, REQUIRED, is_qualifier
from assessments.intake.layout import Layout
from assessments.intake.problems import listing, quoted
from assessments.intake.series_tables import find_dates, is_date, pick_columns
from assessments.intake.sheets import Row, RowError, Sheet

_OWN = Layout()


@dataclass(frozen=True, kw_only=True)
class InputTable:
    sheet: Sheet
    kind: Kind
    headings: Headings
    after: int  # the number of the last row before the data
    plain: bool = False  # its own headers are enough to read it
    dates: int | None = None  # the date column of a table that only --series can read

    def rows(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] <= self.after, self.sheet.rows())

    def header(self, at: int) -> str:
        return " / ".join(self.headings[at] if at < len(self.headings) else ()) or f"column {at + 1}"


def find_table(sheets: list[Sheet], layout: Layout) -> InputTable:
    sheets = _readable(sheets)
    tables = [table for sheet in sheets if (table := _headed(sheet, layout))]
    if layout.series and not (tables and sheets[0].form == "text"):
        dated = [table for sheet in sheets if (table := _dated(sheet, layout))]
        if sheets[0].form == "text":
            dated.sort(key=_dated_rows, reverse=True)
        tables += [table for table in dated if all(table.sheet is not other.sheet for other in tables)]
    if len(tables) > 1 and layout.column:
        tables = [table for table in tables if pick_columns(table.headings, layout.column)] or tables
    names = listing(sheet.name for sheet in sheets)
    if (
        layout.sheet
        and sheets[0].name
        and not sheets[0].chosen
        and not (len(tables) == 1 and tables[0].plain)
    ):
        raise InputError(f"There is no sheet {quoted(layout.sheet)}. --sheet may be one of {names}.")
    if len(tables) > 1 and sheets[0].form != "text":
        choices = listing(table.sheet.name for table in tables)
        raise InputError(f"Several sheets hold a table. Pick one with --sheet: {choices}.")
    if not tables:
        raise _no_header(sheets, layout)
    table = tables[0]
    if table.sheet.size > limits.MAX_ROWS and next(islice(table.rows(), limits.MAX_ROWS, None), None):
        raise InputError(limits.TOO_MANY_ROWS)
    return table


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


def _header_rows(sheet: Sheet) -> Iterator[tuple[int, Headings]]:
    for number, cells in sheet.head[: limits.HEAD_ROWS if sheet.head[0][0] else 1]:
        if len(cells) > limits.MAX_COLUMNS:
            raise RowError(number, limits.TOO_MANY_COLUMNS)
        yield number, [(cell,) if cell else () for cell in cells]


def _headed(sheet: Sheet, layout: Layout) -> InputTable | None:
    for number, headings in _header_rows(sheet):
        own = _kind(headings, _OWN)
        mapped = any(find_columns(headings, header) for _, header in layout.map)
        kind = own if own and not mapped else _kind(headings, layout) or own
        if kind:
            below, cells = next((row for row in sheet.head if row[0] > number), (number, []))
            if number and kind != "parties" and any(cells) and all(map(is_qualifier, filter(None, cells))):
                extra = [(cell,) if cell else () for cell in cells + [""] * len(headings)]
                number, headings = below, [first + more for first, more in zip(headings, extra, strict=False)]
            return InputTable(sheet=sheet, kind=kind, headings=headings, after=number, plain=kind == own)
    return None


def _kind(headings: Headings, layout: Layout) -> Kind | None:
    deals = assign(headings, "submissions", layout)
    if not deals.missing:
        return "submissions"
    # Deals that lack a column must not pass for values, which would stand in for the day's price.
    signs = {name for name in ("kind", "volume", "buyer", "seller", "premium") if name in deals.places}
    values, parties = assign(headings, "values", layout), assign(headings, "parties", layout)
    sure = values.is_sure_of("series") + values.is_sure_of("value")
    if not values.missing and sure >= (2 if signs else "source" in deals.places):
        return "values"
    return "parties" if not parties.missing and not signs - {"kind"} and "price" not in deals.places else None


def _dated(sheet: Sheet, layout: Layout) -> InputTable | None:
    found = find_dates(sheet.head)
    if not found:
        return None
    column, start = found
    above = [cells for _, cells in sheet.head[:start]]
    width = max(len(cells) for _, cells in sheet.head)
    if sheet.form == "text":
        # A longer row has a stray separator, and must not widen the table.
        width = len(above[-1]) if above and len(above[-1]) > 1 else len(sheet.head[start][1])
    # A title fills one cell. Every row that fills more is a header, as is the last.
    heads = [cells for cells in above if sum(map(bool, cells)) > 1 or any(cells[1:]) or cells is above[-1]]
    headings = [tuple(cells[at] for cells in heads if at < len(cells) and cells[at]) for at in range(width)]
    deals = assign(headings, "submissions", layout)
    if len(deals.missing) <= 2 and not layout.column:
        return None
    return InputTable(
        sheet=sheet, kind="values", headings=headings, after=sheet.head[start][0] - 1, dates=column
    )


def _dated_rows(table: InputTable) -> tuple[int, int]:
    """How well a separator fits. A wrong one can find a date in a title, but not in the rows."""
    rows = [cells for number, cells in table.sheet.head if number > table.after]
    return sum(is_date(cell) for cells in rows for cell in cells[table.dates :][:1]), -len(rows)


def _no_header(sheets: list[Sheet], layout: Layout) -> InputError:
    """Says what the nearest thing to a header lacks."""
    tries: list[tuple[Assignment, int, Headings]] = [
        (assign(headings, kind, layout), number, headings)
        for sheet in sheets
        for number, headings in _header_rows(sheet)
        for kind in FIELDS
    ]
    best, number, headings = max(tries, key=lambda each: (len(each[0].places), -len(each[0].missing or "..")))
    if not best.missing:
        best = assign(headings, "submissions", layout)
    found = listing((headers[0] for headers in headings if headers), 30)
    hints = []
    if not layout.series and (len(best.missing) > 1 or best.missing == ["series"] or len(best.places) < 2):
        hints.append("For a table of dates and values, give --series.")
    if sheets[1:] and sheets[0].name:
        hints.append(f"The sheets, for --sheet, are {listing(sheet.name for sheet in sheets)}.")
    if absent := [header for name, header in layout.map if name in best.missing]:
        cause = f"There is no column {listing(absent)}, which --map names. The headers are {found}."
    elif layout.series and len(best.places) < 3:
        cause = f"No column of dates with values beside them was found for --series. The file has {found}."
    elif len(best.places) < 2:
        needs = (f"{', '.join(group[0] for group in groups)} for {kind}" for kind, groups in REQUIRED.items())
        cause = f"No header was recognised in {found}. Expected {'; '.join(needs)}."
    else:
        cause = (
            f"As {best.kind}, this has no column for {', '.join(best.missing)}. The headers are {found}. "
            f"Add what is missing, or give --map {best.missing[0]}=HEADER or --set {best.missing[0]}=VALUE."
        )
    return RowError(number, " ".join([cause, *hints]))
