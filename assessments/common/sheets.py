"""Tables as CSV, XLSX or JSON, a piece at a time. Text stays text in each, and numbers stay numbers."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import islice
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

from assessments.common.cells import inert
from assessments.core.numbers import PLACES, places_of, text

Cell = str | Decimal | int | bool | date | None

_ROWS_A_PIECE = 500
# A sheet holds only so many rows, and would drop the rest without a word.
ROWS_A_SHEET = 1_000_000


class Sheet(NamedTuple):
    name: str
    columns: Mapping[str, int]  # each heading, and its width in a workbook
    rows: Iterable[Sequence[Cell]]


def _pieces(sheet: Sheet) -> Iterator[list[Sequence[Cell]]]:
    rows = iter(sheet.rows)
    while piece := list(islice(rows, _ROWS_A_PIECE)):
        yield piece


def _in_csv(cell: Cell) -> object:
    if isinstance(cell, str):
        return inert(cell)
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return text(cell) if isinstance(cell, Decimal) else cell


def as_csv(sheet: Sheet, newline: str = "\n") -> Iterator[bytes]:
    def lines(rows: Iterable[Iterable[Cell]]) -> bytes:
        out = io.StringIO()
        csv.writer(out, lineterminator=newline).writerows(map(_in_csv, row) for row in rows)
        return out.getvalue().encode()

    yield lines([sheet.columns])
    yield from map(lines, _pieces(sheet))


def as_json(sheet: Sheet) -> Iterator[bytes]:
    """Decimals are strings, so that no reader turns them into binary floats."""
    yield b"["
    for index, piece in enumerate(_pieces(sheet)):
        objects = [dict(zip(sheet.columns, row, strict=True)) for row in piece]
        listed = json.dumps(
            objects, default=lambda cell: text(cell) if isinstance(cell, Decimal) else str(cell)
        )
        yield (", " * bool(index) + listed[1:-1]).encode()
    yield b"]\n"


def as_xlsx(sheet: Sheet) -> Iterator[bytes]:
    """A workbook is a zip file, so it is made on disk before any of it is sent."""
    import xlsxwriter  # slow to import, and most processes never need it

    with TemporaryDirectory() as scratch, TemporaryFile() as out:
        options = {"constant_memory": True, "tmpdir": scratch, "default_date_format": "yyyy-mm-dd"}
        with xlsxwriter.Workbook(out, options) as book:
            _fill(book, sheet)
        out.seek(0)
        yield from iter(partial(out.read, 1 << 16), b"")


def _fill(book: Any, sheet: Sheet) -> None:
    digits = [book.add_format({"num_format": f"0.{'0' * n}".rstrip(".")}) for n in range(PLACES + 1)]
    # It stays text even if someone edits the cell.
    quoted = book.add_format({"quote_prefix": True})
    page = _new_page(book, sheet)
    for index, row in enumerate(sheet.rows):
        line = index % ROWS_A_SHEET + 1
        if index and line == 1:
            page = _new_page(book, sheet)
        for column, cell in enumerate(row):
            if isinstance(cell, Decimal):
                page.write_number(line, column, cell, digits[min(places_of(cell), PLACES)])
            elif not isinstance(cell, str):
                page.write(line, column, cell)
            elif cell:
                # XlsxWriter's `write` takes {=...} for a formula, and any of its methods <r>...</r> for XML.
                words = cell + " " * cell.endswith("</r>")
                page.write_string(line, column, words, None if inert(cell) == cell else quoted)


def _new_page(book: Any, sheet: Sheet) -> Any:
    count = len(book.worksheets())
    page = book.add_worksheet(f"{sheet.name} {count + 1}" if count else sheet.name)
    for column, width in enumerate(sheet.columns.values()):
        page.set_column(column, column, width)
    page.write_row(0, 0, list(sheet.columns), book.add_format({"bold": True}))
    page.freeze_panes(1, 0)
    return page


WRITERS: dict[str, Callable[[Sheet], Iterator[bytes]]] = {"csv": as_csv, "xlsx": as_xlsx, "json": as_json}
