"""The marks of an XLS workbook."""

import struct
import sys
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from assessments.intake.sheets import Merged
from assessments.intake.workbooks.number_formats import label_of
from assessments.intake.workbooks.stored import Mark, Marks, StoredSheet, calamine_sheets

# Records of the BIFF format.
_FORMULA, _END, _UNCALCULATED, _SHEET, _RECALCULATION_ID = 0x06, 0x0A, 0x5E, 0x85, 0x1C1
_WORKSHEET = 0


def xls_sheets(path: str) -> list[StoredSheet]:
    return calamine_sheets(path, _Book(path).marks)


class _Book:
    def __init__(self, path: str) -> None:
        self.content = Path(path).read_bytes()

    @cached_property
    def book(self) -> Any:
        lenient = {"ragged_rows": True, "ignore_workbook_corruption": True, "logfile": sys.stderr}
        return xlrd.open_workbook(file_contents=self.content, formatting_info=True, on_demand=True, **lenient)

    @cached_property
    def stream(self) -> bytes:
        document = CompDoc(self.content, logfile=sys.stderr, ignore_workbook_corruption=True)
        return bytes(document.get_named_stream("Workbook") or document.get_named_stream("Book"))

    def marks(self, name: str) -> Marks:
        book = self.book
        labels = {key: label_of(each.format_str or "") for key, each in book.format_map.items()}
        styles = [Mark(labels.get(xf.format_key, ""), self._strikes(xf.font_index)) for xf in book.xf_list]
        sheet, marks = book.sheet_by_name(name), Marks(from_1904=bool(book.datemode))
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind != xlrd.XL_CELL_EMPTY:
                    marks.add(row + 1, column, styles[sheet.cell_xf_index(row, column)])
                if kind == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
                    marks.add(row + 1, column, Mark(error=error))
        for (row, column), runs in sheet.rich_text_runlist_map.items():
            marks.add(row + 1, column, Mark(struck=any(self._strikes(font) for _, font in runs)))
        for row, column in self._uncalculated(sheet.number):
            marks.add(row + 1, column, Mark(uncalculated=True))
        marks.hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden or not info.height}
        marks.merged = [
            Merged(top + 1, left, bottom, end - 1) for top, bottom, left, end in sheet.merged_cells
        ]
        for (row, _), note in sheet.cell_note_map.items():
            marks.add_comment(row + 1, note.text)
        book.unload_sheet(name)
        return marks

    def _strikes(self, font: int) -> bool:
        return font < len(self.book.font_list) and bool(self.book.font_list[font].struck_out)

    def _uncalculated(self, number: int) -> list[tuple[int, int]]:
        """xlrd does not tell which cells are formulas. Only a program that calculates writes the id."""
        head = list(self._records(0, (_SHEET, _RECALCULATION_ID)))
        starts = [data[:4] for kind, data in head if kind == _SHEET and data[5] == _WORKSHEET]
        records = list(self._records(int.from_bytes(starts[number], "little"), (_FORMULA, _UNCALCULATED)))
        kinds = {kind for kind, _ in head + records}
        if _RECALCULATION_ID in kinds and _UNCALCULATED not in kinds:
            return []
        return [struct.unpack_from("<HH", data) for kind, data in records if kind == _FORMULA]

    def _records(self, at: int, wanted: tuple[int, ...]) -> Iterator[tuple[int, bytes]]:
        stream = self.stream
        while at + 4 <= len(stream):
            kind, size = struct.unpack_from("<HH", stream, at)
            if kind == _END:
                return
            if kind in wanted:
                yield kind, stream[at + 4 : at + 4 + size]
            at += 4 + size
