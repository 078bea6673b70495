"""JSON, and the rows of a form or an API call: records that name their own columns."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.cells import Figure, cell_of
from assessments.intake.headers import ALL_FIELDS, header_key
from assessments.intake.problems import quoted
from assessments.intake.sheets import Row, RowError, Sheet, choose

_MAX_NAMES = 1000
_SPACE = re.compile(r"\s*")
_EXPECTED = "Expected a list of rows, each an object with its columns' names as keys."


def json_sheets(text: str, wanted: str) -> list[Sheet]:
    """A list of rows, one row to a line, or an object that holds such lists as a workbook holds sheets."""
    documents = _documents(text)
    top = documents[0] if len(documents) == 1 else documents
    if isinstance(top, list):
        return [records_sheet(top)]
    lists = {name: rows for name, rows in top.items() if isinstance(rows, list) and _is_table(name, rows)}
    if not lists:
        return [records_sheet([top])]
    # What is said once beside the list, such as its unit, is said of every row.
    shared = {name: value for name, value in top.items() if name in ALL_FIELDS and name not in lists}
    at = choose(list(lists), wanted)
    sheets = []
    for name in lists if at is None else [list(lists)[at]]:
        sheet = records_sheet(lists[name], shared)
        sheet.name, sheet.chosen = name, at is not None
        sheets.append(sheet)
    return sheets


def records_sheet(records: Sequence[Any], shared: Mapping[str, Any] | None = None) -> Sheet:
    """Rows are numbered from 1, and the header made for them is row 0."""
    if len(records) > limits.MAX_ROWS + isinstance(next(iter(records), None), list):
        raise InputError(limits.TOO_MANY_ROWS)
    if not records:
        raise InputError("There are no rows: the list is empty.")
    if all(isinstance(record, list) for record in records):
        return Sheet(form="records", rows=partial(_lists, records), size=len(records))
    places: dict[str, int] = {}
    headers: dict[str, tuple[int, str]] = {}
    for number, record in enumerate((shared or {}, *records)):
        if not isinstance(record, Mapping):
            raise RowError(number, _EXPECTED)
        for name in record:
            if name not in places:
                spelling = " ".join(str(name).split())
                places[name] = headers.setdefault(spelling.casefold(), (len(headers), spelling))[0]
        if len(places) > _MAX_NAMES:
            raise RowError(number, f"The rows are over the limit of {_MAX_NAMES:,} different keys.")
    names = [name for _, name in headers.values()]
    return Sheet(
        form="records", rows=partial(_rows, records, shared or {}, places, names), size=len(records) + 1
    )


def _rows(
    records: Sequence[Mapping[str, Any]], shared: Mapping[str, Any], places: dict[str, int], names: list[str]
) -> Iterator[Row]:
    yield 0, names
    for number, record in enumerate(records, 1):
        cells = [""] * len(names)
        for name, value in record.items():
            if cells[places[name]]:
                raise RowError(number, f"The key {quoted(str(name))} is given twice.")
            cells[places[name]] = cell_of(value)
        if any(cells):
            for name, value in shared.items():
                cells[places[name]] = cells[places[name]] or cell_of(value)
            yield number, cells


def _lists(records: Sequence[list[Any]]) -> Iterator[Row]:
    for number, record in enumerate(records, 1):
        if any(cells := [cell_of(value) for value in record]):
            yield number, cells


def _is_table(name: str, items: list[Any]) -> bool:
    return bool(items) and isinstance(items[0], dict | list) and header_key(name) not in ("specs", "terms")


def _documents(text: str) -> list[Any]:
    # Counted before parsing, which takes many times the text's size in memory.
    if text.count("{") + text.count("[") > 3 * limits.MAX_ROWS + 10 or text.count(",") > 15 * limits.MAX_ROWS:
        raise InputError(limits.TOO_MANY_ROWS)
    decoder = json.JSONDecoder(
        parse_float=Figure, parse_int=Figure, parse_constant=str, object_pairs_hook=_object
    )
    documents, at = [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is not valid at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except RecursionError:
        raise InputError(f"The JSON is nested too deeply. {_EXPECTED}") from None
    return documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise InputError(f"The key {quoted(name)} is given twice in one object.")
            seen.add(name)
    return record
