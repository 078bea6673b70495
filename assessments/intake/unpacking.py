"""The child process that opens a workbook: it writes a line of JSON for each row, then the contents."""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.broken_cells import broken_cells
from assessments.intake.sheets import choose
from assessments.intake.workbooks import PROTECTED

_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False)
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
        for row in _rows(sheet, broken_cells(path, name)):
            line = _ENCODER.encode(row).encode()
            written, room = written + 1, room - len(line)
            if room < 0:
                raise InputError(limits.TOO_LARGE_UNPACKED)
            sys.stdout.buffer.write(line + b"\n")
        if written > start:
            spans.append((name, start, written))
    return {"sheets": spans, "chosen": at is not None}


def _rows(sheet: CalamineSheet, broken: dict[int, dict[int, str]]) -> Iterator[tuple[int, list[str | float]]]:
    if sheet.start is None or sheet.end is None:
        return
    if sheet.end[0] >= limits.MAX_ROWS + limits.HEAD_ROWS:
        raise InputError(f"{limits.TOO_MANY_ROWS} If the table is shorter, delete the stray cells below it.")
    # A cell merged down several rows is seen in all of them, and stored in the first.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right:
            merged.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[str | float, int]] = {}
    for at, values in enumerate(sheet.iter_rows()):
        if values.count("") == len(values) and at not in broken:
            continue
        cells = [_cell(value) for value in (*[""] * (sheet.end[1] + 1 - len(values)), *values)]
        for column, error in broken.get(at, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = error
        carried |= {left: (cells[left], bottom) for left, bottom in merged.get(at, ()) if left < len(cells)}
        for column, (value, bottom) in carried.items():
            if at <= bottom and column < len(cells):
                cells[column] = value
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield at + 1, cells


def _cell(value: object) -> str | float:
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
