"""The child process that opens a workbook. It writes out the pickled sheets, or the words of a refusal."""

import gc
import json
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from python_calamine import PasswordError

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.sheets import choose
from assessments.intake.workbooks import ods, spreadsheetml, web_pages, xls, xlsx
from assessments.intake.workbooks.opening import PROTECTED, Request, Unpacked
from assessments.intake.workbooks.shown_cells import ShownCells

_READERS = {
    ".xlsx": xlsx.xlsx_sheets,
    ".xls": xls.xls_sheets,
    ".ods": ods.ods_sheets,
    ".xml": spreadsheetml.spreadsheetml_sheets,
    ".html": web_pages.web_page_sheets,
}
_MEMORY = 768 * 1024 * 1024
_ROWS_AT_ONCE = 2000


def main() -> None:
    _cap_memory()
    # Nothing here makes a cycle, and searching millions of cells for one is slow.
    gc.disable()
    result: list[Unpacked] | str
    try:
        result = list(_unpack(Request(*json.loads(sys.argv[1]))))
    except InputError as error:
        result = str(error)
    except PasswordError:
        result = PROTECTED
    except BaseException as error:  # A panic in Rust is not an Exception.
        if not any(word in str(error).lower() for word in ("overflow", "limit", "exceed", "too many")):
            raise
        result = limits.TOO_MANY_CELLS
    pickle.dump(result, sys.stdout.buffer)


def _cap_memory() -> None:
    # Windows has no such limit, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))


def _unpack(request: Request) -> Iterator[Unpacked]:
    sheets = _READERS[Path(request.path).suffix](request.path)
    sheets.sort(key=lambda sheet: not sheet.visible)
    at, room = choose([sheet.name for sheet in sheets], request.sheet), limits.MAX_BYTES
    for sheet in [each for each in sheets if each.visible] if at is None else [sheets[at]]:
        stored, marks = sheet.load()
        shown = ShownCells(marks, trust_zeros=request.trust_zeros, ignore_units=request.ignore_units)
        rows, packs, numbers = shown.rows(stored), [], list[int]()
        while pack := list(islice(rows, _ROWS_AT_ONCE)):
            # A long text is stored once however many cells show it.
            room -= sum(map(len, chain.from_iterable(cells for _, cells in pack)))
            packs.append(pickle.dumps(pack))
            if room < 0 or sum(map(len, packs)) > 2 * limits.MAX_BYTES:
                raise InputError(limits.TOO_LARGE_UNPACKED)
            numbers += [number for number, _ in pack]
        if numbers:
            hidden = frozenset(marks.hidden.intersection(numbers))
            yield Unpacked(
                sheet.name,
                at is not None,
                packs,
                len(numbers),
                shown.struck,
                hidden,
                marks.merged,
                marks.comments,
            )


if __name__ == "__main__":
    main()
