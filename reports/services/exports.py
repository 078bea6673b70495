"""Published prices as files."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC
from decimal import Decimal
from typing import Any

import xlsxwriter

from assessments.core.numbers import places_of, text
from assessments.models import Price
from reports.cells import inert

COLUMNS = (
    "methodology",
    "date",
    "series",
    "period",
    "unit",
    "low",
    "high",
    "value",
    "status",
    "revision",
    "published_at",
)


def _rows(prices: Iterable[Price]) -> Iterator[tuple[Any, ...]]:
    for price in prices:
        yield (
            *(price.methodology, price.day, price.series, price.period, price.unit),
            *(price.low, price.high, price.value, "not-assessed" if price.value is None else "ok"),
            *(price.revision, price.published_at.astimezone(UTC).isoformat(timespec="seconds")),
        )


def _plain(cell: Any) -> Any:
    if isinstance(cell, Decimal):
        return text(cell)
    return cell if cell is None or isinstance(cell, int) else str(cell)


def as_csv(prices: Iterable[Price]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows(
        [inert(cell) if isinstance(cell, str) else _plain(cell) for cell in row] for row in _rows(prices)
    )
    return out.getvalue().encode()


def as_json(prices: Iterable[Price]) -> bytes:
    """Numbers are strings, so that no reader turns them into binary floats."""
    return (
        json.dumps([dict(zip(COLUMNS, map(_plain, row), strict=True)) for row in _rows(prices)]).encode()
        + b"\n"
    )


def as_xlsx(prices: Iterable[Price]) -> bytes:
    out = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(out, options | {"constant_memory": True}) as book:
        digits = [book.add_format({"num_format": f"0.{'0' * places}".rstrip(".")}) for places in range(9)]
        for index, row in enumerate(_rows(prices)):
            # A sheet holds only so many rows, and would drop the rest without a word.
            line = index % 1_000_000 + 1
            if line == 1:
                sheet = _new_sheet(book)
            for column, cell in enumerate(row):
                sheet.write(
                    line, column, cell, digits[min(places_of(cell), 8)] if isinstance(cell, Decimal) else None
                )
        if not book.worksheets():
            _new_sheet(book)
    return out.getvalue()


def _new_sheet(book: Any) -> Any:
    count = len(book.worksheets())
    sheet = book.add_worksheet(f"Prices {count + 1}" if count else "Prices")
    for column, width in enumerate((13, 11, 40, 22, 9, 11, 11, 11, 13, 9, 26)):
        sheet.set_column(column, column, width)
    sheet.write_row(0, 0, COLUMNS, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    return sheet


FORMATS: dict[str, Callable[[Iterable[Price]], bytes]] = {"csv": as_csv, "json": as_json, "xlsx": as_xlsx}
