"""Several tables in one sheet, side by side or one under another."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import dropwhile, pairwise

from assessments.core.errors import InputError
from assessments.intake.columns import named_field
from assessments.intake.extents import wording
from assessments.intake.headers import header_key
from assessments.intake.layout import Layout
from assessments.intake.looks import column, holds, is_date, is_number, is_period, is_price
from assessments.intake.problems import Remedy, Unsettled, quoted
from assessments.intake.questions import OTHER_TABLES, SIDE_BY_SIDE, TABLE
from assessments.intake.series_tables import CONTRACT_DATES, pick_columns
from assessments.intake.sheets import Row, RowError, Sheet
from assessments.intake.table_finder import TableFinder
from assessments.intake.tables import InputTable

MAX_TABLES = 100
_TOO_MANY = f"The sheet is over the limit of {MAX_TABLES} tables. Split it."


def tables_to_read(
    first: InputTable, layout: Layout, finder: TableFinder
) -> Iterator[tuple[InputTable, Layout]]:
    """Each table of the sheet, with its options. One is found only once the one above it has been read."""
    if not first.from_file:
        yield first, layout
        return
    tables = (table for each in _side_by_side(first, finder) for table in _stacked(each, layout, finder))
    constants = dict(layout.set)
    if layout.series or constants.get("series") or constants.get("market"):
        yield from _of_one_series(tables, layout)
    else:
        yield from ((table, layout) for table in tables)


def _side_by_side(whole: InputTable, finder: TableFinder) -> list[InputTable]:
    starts = _possible_starts(whole)
    if len(starts) > MAX_TABLES:
        raise InputError(_TOO_MANY)

    def between(starts: list[int]) -> list[InputTable | None]:
        spans = pairwise([*starts, None])
        return [finder.in_sheet(_columns(whole.sheet, left or 0, right)) for left, right in spans]

    if len(starts) < 2:
        return [whole]
    # Columns that make no table by themselves belong to the table on their left.
    starts = [at for at, table in zip(starts, between(starts), strict=True) if table and _stands_alone(table)]
    tables = [table for table in between([0, *starts[1:]]) if table] if len(starts) > 1 else []
    if any(table.kind != whole.kind for table in tables):
        OTHER_TABLES.require(finder.layout, f"A table beside the {whole.kind} holds something else.")
    return [table for table in tables if table.kind == whole.kind] or [whole]


def _stands_alone(table: InputTable) -> bool:
    """Any block with a date in it passes for a table of one series, but one that is has numbers too."""
    if table.dates is None:
        return True
    has_values = any(
        holds(table.sample, at, is_price) for at in range(len(table.headings)) if at != table.dates
    )
    return has_values and not CONTRACT_DATES.search(header_key(table.last_headers[table.dates]))


def _possible_starts(table: InputTable) -> list[int]:
    """After an empty column, where the first header comes again, or where dates follow numbers."""
    headings, sample = table.headings, table.sample
    keys = [header_key(headers[-1]) if headers else "" for headers in headings]
    keys += [""] * (max(map(len, sample), default=0) - len(keys))
    filled = {at for cells in sample for at, cell in enumerate(cells) if cell} | {
        at for at, key in enumerate(keys) if key
    }
    first = min(filled, default=0)
    starts = []
    for at in sorted(filled - {first}):
        found = named_field(headings[at], "values") if at < len(headings) else None
        is_dated = table.kind == "values" and (keys[at].endswith("date") or (found and found.field == "date"))
        if not CONTRACT_DATES.search(keys[at]) and (
            at - 1 not in filled
            or (keys[at] and keys[at] == keys[first])
            or (is_dated and holds(sample, at - 1, is_number) and holds(sample, at, is_date))
        ):
            starts.append(at)
    # Every table has dates or periods, so a block with none is not worth a closer look.
    return [0] + [
        left
        for left, right in pairwise([*starts, len(keys)])
        if any(
            is_date(cell, False) or is_period(cell)
            for at in range(left, right)
            for cell in column(sample, at)[:4]
        )
    ]


def _columns(sheet: Sheet, left: int, right: int | None) -> Sheet:
    """The other columns are emptied and not cut off, so that each keeps its letter."""

    def rows() -> Iterator[Row]:
        for number, cells in sheet.rows():
            if any(kept := cells[left:right]):
                yield number, [""] * left + kept

    return replace(sheet, rows=rows)


def _stacked(first: InputTable, layout: Layout, finder: TableFinder) -> Iterator[InputTable]:
    table: InputTable | None = first
    for _ in range(MAX_TABLES):
        assert table
        if table.kind == first.kind:
            yield table
        start, header = table.next_table()
        if start is None:
            return
        table = finder.in_sheet(replace(first.sheet, rows=partial(_from_row, first.sheet, start)))
        if not table or table.kind != first.kind or table.top > header:
            doubt = f"Row {header} starts another table, which cannot be read as {first.kind}."
            OTHER_TABLES.require(layout, doubt)
        if not table:
            return
    raise RowError(start or 0, _TOO_MANY)


def _from_row(sheet: Sheet, start: int) -> Iterator[Row]:
    return dropwhile(lambda row: row[0] < start, sheet.rows())


def _of_one_series(found: Iterator[InputTable], layout: Layout) -> Iterator[tuple[InputTable, Layout]]:
    """An option names the series, and tables with other titles or headers may be of other series."""
    if not layout.series and not any(question.startswith(f"{TABLE.name}:") for question, _ in layout.answer):
        # Deals run to many rows, so they are not searched ahead unless they must be.
        first = next(found)
        yield first, layout
        rest = list(found)
        if any(_subject(table) != _subject(first) for table in rest):
            raise _which_table([first, *rest])
        yield from ((table, layout) for table in rest)
        return
    tables = list(found)
    chosen = [table for at, table in enumerate(tables, 1) if TABLE.answer(layout, str(at))]
    if chosen or len(tables) == 1 or TABLE.answer(layout, "all"):
        yield from ((table, layout) for table in chosen or tables)
        return
    picked = [each for table in tables if (each := _picked(table, layout))] or [
        (each, layout) for each in tables
    ]
    if len({_subject(table) for table, _ in picked}) > 1:
        raise _which_table(tables)
    table = picked[0][0]
    if table.dates is not None and len(set(map(_left, tables))) > 1:
        guess = f"Those of {quoted(layout.column)} seem to be in column {table.dates + 1}."
        SIDE_BY_SIDE.require(layout, f"Several columns hold dates. {guess}")
    yield from picked


def _picked(table: InputTable, layout: Layout) -> tuple[InputTable, Layout] | None:
    """The table, if --column names a column of it or its title."""
    if not layout.column:
        return None
    places = [at for at in pick_columns(table.headings, layout.column) if column(table.sample, at)]
    if set(places) - {table.dates}:
        return table, layout
    titles = (header_key(" ".join(cells)) for _, cells in table.titles)
    if places or (len(layout.column) > 2 and any(header_key(layout.column) in title for title in titles)):
        return table, replace(layout, column="")
    return None


def _subject(table: InputTable) -> object:
    """What may tell one series' table from another's: its title, its place and the headers of its values."""
    headers = frozenset(map(header_key, table.last_headers)) if table.dates is not None else None
    return frozenset(wording(table.titles)), headers, _left(table)


def _left(table: InputTable) -> int:
    return next((at for at, headers in enumerate(table.headings) if headers), 0)


def _which_table(tables: list[InputTable]) -> Unsettled:
    names = [
        ", ".join(
            filter(None, [*(cell for _, cells in table.titles[-1:] for cell in cells), *table.last_headers])
        )
        for table in tables[:12]
    ]
    described = "; ".join(
        f"{at} at row {tables[at - 1].top} is {quoted(name)}" for at, name in enumerate(names, 1)
    )
    remedies = [
        Remedy(f"Read table {at}: {quoted(name)}", TABLE.options("read", str(at)))
        for at, name in enumerate(names, 1)
    ]
    return Unsettled(
        f"The sheet has {len(tables)} tables, which may not be of one series: {described}. "
        "Give --answer table:NUMBER=read, or --answer table:all=read.",
        [*remedies, Remedy("Read them all", TABLE.options("read", "all"))],
    )
