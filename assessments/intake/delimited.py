"""CSV and its relatives. Each separator that the text might have gives a sheet; the header decides."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from assessments.intake import limits
from assessments.intake.sheets import Row, RowError, Sheet

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_DECLARED = re.compile(r'\ufeff?"?sep=([^\r\n"])"?[,;\t]*[\r\n]', re.IGNORECASE)
_END = "\0end"
_UNCLOSED = 'A quotation mark (") opens in this row and is not closed.'


@dataclass(kw_only=True)
class TextSheet(Sheet):
    lacks_last_line_end: bool  # as a file does that was cut off


def open_text(content: bytes, encoding: str) -> io.TextIOWrapper:
    """Decodes as it goes, so that a large file is never held twice."""
    return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")


def delimited_sheets(content: bytes, encoding: str) -> list[Sheet]:
    """The likeliest separator first."""
    start = open_text(content, encoding).read(1 << 16)
    declared = _DECLARED.match(start)
    start = re.sub("(?<=[,;|])\t+", "", start)  # Tabs after another separator only line the columns up.
    present = sorted((mark for mark in _SEPARATORS if mark in start), key=start.count, reverse=True)
    size = max(content.count(b"\n"), content.count(b"\r")) + 1
    aligned = _columns_if_aligned(start) if "\t\t" in start else 0
    # In UTF-16 a line end has a zero byte beside it.
    is_ended = content[-64:].rstrip(b"\0\x1a ").endswith((b"\n", b"\r"))
    return [
        TextSheet(
            form="text",
            rows=partial(_rows, content, encoding, separator, bool(declared), aligned * (separator == "\t")),
            lacks_last_line_end=not is_ended,
            size=size,
            separator=separator,
            remarks=[f"Separated by {_SEPARATORS.get(separator, repr(separator))}."],
        )
        for separator in ([declared[1]] if declared else present or [","])
    ]


def _columns_if_aligned(start: str) -> int:
    """How many columns there are, if runs of tabs only line them up. 0 if each tab ends a cell."""
    texts = start.splitlines()[:200]
    lines = [[bool(cell.strip()) for cell in line.split("\t")] for line in texts]
    most = max(map(sum, lines))
    full = [line for line in lines if sum(line) == most]
    shapes = {tuple(at for at, filled in enumerate(line) if filled) for line in full}
    # A header fills every column that has cells, so rows as full as it is would have them under it.
    first = next((at for at, line in enumerate(lines) if 2 * sum(line) > most), 0)
    has_header = lines[first][0] and not re.search(r"(?:^|\t)[0-9]", texts[first])
    if len(shapes) > 1 and lines[first] is full[0] and (has_header or len(set(map(len, full))) > 1):
        return most
    return 0


def _closed_up(number: int, cells: list[str], columns: int) -> list[str]:
    filled = [cell for cell in cells if cell]
    if 2 < len(filled) < columns:
        raise RowError(
            number,
            f"Tabs line these columns up, and this row has {len(filled)} cells of {columns}. "
            "Put a dash in each empty one, to show which it is.",
        )
    return filled


def _rows(content: bytes, encoding: str, separator: str, declared: bool, aligned: int) -> Iterator[Row]:
    lines = _lines(open_text(content, encoding), separator)
    # Not strict, which would refuse a space after a closing quote. Unclosed ones are caught below.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    number, empty = 1, 0
    try:
        for cells in reader:
            if cells and _END in cells[-1]:
                if cells != [_END]:
                    raise RowError(number, _UNCLOSED)
                return
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise RowError(number, _UNCLOSED)
            cells = list(map(str.strip, cells))
            if not any(cells):
                empty += 1
                # A spreadsheet may export its every empty row, which is a little over the limit.
                if empty > 2 * limits.MAX_ROWS:
                    raise RowError(number, limits.TOO_MANY_ROWS)
            elif not (declared and number == 1):
                yield number, _closed_up(number, cells, aligned) if aligned else cells
            number = reader.line_num + 1
    except csv.Error:
        message = f"{limits.TOO_LONG} Or a quotation mark opens in this row and is not closed."
        raise RowError(number, message) from None


def _lines(text: io.TextIOWrapper, separator: str) -> Iterator[str]:
    for number, line in enumerate(text, 1):
        if len(line) > limits.MAX_COLUMNS and line.count(separator) > limits.MAX_TEXT + limits.MAX_COLUMNS:
            raise RowError(number, limits.TOO_MANY_COLUMNS)
        # Files joined end to end keep their marks, and DOS ends a file with Ctrl-Z.
        yield line.strip("\ufeff\x1a")
    yield _END


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines is really whole rows, caught between two stray quotation marks."""
    lines = [line for cell in cells for line in cell.splitlines()[1:]]
    return any(line.count(separator) >= max(2, len(cells) - 1) for line in lines)
