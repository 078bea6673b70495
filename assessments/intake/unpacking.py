"""The child process that opens a workbook: it writes a line of JSON for each row, then the contents."""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import chain, repeat
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.sheets import choose
from assessments.intake.shown_cells import PERCENT, shown_cells
from assessments.intake.workbooks import PROTECTED

_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False)
_Cell = str | float | list[float]  # a percentage is its fraction, in a list
_MEMORY = 768 * 1024 * 1024


def main() -> None:
    _cap_memory()
    try:
        contents = _write_rows(sys.argv[1], json.loads(sys.argv[2]))
    except InputError as error:
        contents = {"refusal": str(error)}
    except PasswordError:
        contents = {"refusal": PROTECTED}
    except BaseException as error:  # A panic in Rust is not an Exception.
        if not any(word in str(error).lower() for word in ("overflow", "limit", "exceed", "too many")):
            raise
        contents = {"refusal": limits.TOO_MANY_CELLS}
    print(json.dumps(contents))


def _cap_memory() -> None:
    # Windows has no such limit, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))


def _write_rows(path: str, wanted: str) -> dict[str, Any]:
    book = CalamineWorkbook.from_path(path)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    at = choose([sheet.name for sheet in sheets], wanted)
    visible = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    written, room, spans = 0, limits.MAX_BYTES, []
    for name in [sheet.name for sheet in (visible if at is None else [sheets[at]])]:
        start, sheet = written, book.get_sheet_by_name(name)
        for row in _rows(sheet, shown_cells(path, name)):
            line = _ENCODER.encode(row).encode()
            written, room = written + 1, room - len(line)
            if room < 0:
                raise InputError(limits.TOO_LARGE_UNPACKED)
            sys.stdout.buffer.write(line + b"\n")
        if written > start:
            spans.append((name, start, written))
    return {"sheets": spans, "chosen": at is not None}


def _rows(sheet: CalamineSheet, shown: dict[int, dict[int, str]]) -> Iterator[tuple[int, list[_Cell]]]:
    if sheet.start is None or sheet.end is None:
        return
    if sheet.end[0] >= limits.MAX_ROWS + limits.HEAD_ROWS:
        raise InputError(f"{limits.TOO_MANY_ROWS} If the table is shorter, delete the stray cells below it.")
    # A cell merged down several rows is seen in all of them, and stored in the first.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right:
            merged.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[_Cell, int]] = {}
    # The last rows may hold nothing but errors, which calamine does not count.
    below = repeat(list[Any](), max(shown, default=0) - sheet.end[0])
    for at, values in enumerate(chain(sheet.iter_rows(), below)):
        if values.count("") == len(values) and at not in shown:
            continue
        cells = [_cell(value) for value in (*[""] * (sheet.end[1] + 1 - len(values)), *values)]
        for column, shows in shown.get(at, {}).items():
            cells += [""] * (column + 1 - len(cells))
            if shows != PERCENT:
                cells[column] = shows
            elif isinstance(fraction := cells[column], int | float):
                cells[column] = [fraction]
        carried |= {left: (cells[left], bottom) for left, bottom in merged.get(at, ()) if left < len(cells)}
        for column, (value, bottom) in carried.items():
            if at <= bottom and column < len(cells):
                cells[column] = value
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield at + 1, cells


def _cell(value: object) -> _Cell:
    if isinstance(value, str):
        return value.strip()
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return value
        case datetime():
            return _to_the_second(value).isoformat(" ")
        case time():
            return _to_the_second(datetime.combine(date.min, value)).time().isoformat()
        case timedelta():
            return str(timedelta(seconds=round(value.total_seconds())))
    return str(value)


def _to_the_second(moment: datetime) -> datetime:
    """Drops the millisecond by which a fraction of a day misses 16:30, which would make a deal late."""
    near = moment + timedelta(milliseconds=2)
    return near.replace(microsecond=0) if near.microsecond <= 4000 else moment


if __name__ == "__main__":
    main()
