"""The marks of an ODS workbook."""

import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from assessments.intake import limits
from assessments.intake.sheets import Merged
from assessments.intake.workbooks.number_formats import PERCENT, currency_or_unit
from assessments.intake.workbooks.stored import PLAIN, Mark, Marks, StoredSheet, calamine_sheets

_TABLE, _OFFICE, _STYLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "text", "datastyle")
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")
_CALCULATORS = re.compile("office|google|gnumeric|calligra", re.IGNORECASE)


def ods_sheets(path: str) -> list[StoredSheet]:
    book = _Book(path)
    return calamine_sheets(path, lambda name: book.sheets[name])


class _Book:
    def __init__(self, path: str) -> None:
        self.archive = zipfile.ZipFile(path)
        self.styles: dict[str, Element] = {}
        self.labels: dict[str, str] = {}
        self.known: dict[str, Mark] = {}

    def _elements(self, part: str) -> Iterator[Element]:
        """Each as it ends. Styles come before the tables that use them."""
        if part in self.archive.namelist():
            with self.archive.open(part) as stream:
                yield from (element for _, element in ElementTree.iterparse(stream))

    @cached_property
    def is_calculated(self) -> bool:
        made_by = (each.text or "" for each in self._elements("meta.xml") if each.tag.endswith("}generator"))
        return any(map(_CALCULATORS.search, made_by))

    @cached_property
    def sheets(self) -> dict[str, Marks]:
        sheets, marks, row, from_1904 = {}, Marks(), 1, False
        columns: list[str] = []
        for element in chain(self._elements("styles.xml"), self._elements("content.xml")):
            tag, name = element.tag, element.get(f"{_STYLE}name", "")
            if tag == f"{_TABLE}table-row":
                times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                self._read_row(element, range(row, row + times), columns, marks)
                row += times
                element.clear()
            elif tag == f"{_TABLE}table-column":
                times = min(int(element.get(f"{_TABLE}number-columns-repeated", 1)), limits.MAX_COLUMNS)
                columns += [element.get(f"{_TABLE}default-cell-style-name", "")] * times
            elif tag == f"{_TABLE}table":
                marks.from_1904 = from_1904
                sheets[element.get(f"{_TABLE}name", "")] = marks
                marks, row, columns = Marks(), 1, []
            elif tag == f"{_TABLE}null-date":
                from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
            elif tag == f"{_STYLE}style":
                self.styles[name] = element
            elif tag in (f"{_NUMBER}currency-style", f"{_NUMBER}number-style"):
                scaled = element.find(f"*[@{_NUMBER}display-factor]") is not None
                self.labels[name] = currency_or_unit(" ".join(element.itertext()), scaled=scaled)
        return sheets

    def _read_row(self, element: Element, rows: range, columns: list[str], marks: Marks) -> None:
        column, filled = 0, False
        for cell in element:
            times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                marks.merged.append(Merged(rows[0], column, rows[0] + down - 1, column + across - 1))
            # Empty cells and rows are repeated to the sheet's very edge.
            if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                filled = True
                for line in cell.iterfind(f"{_OFFICE}annotation/{_TEXT}p"):
                    marks.add_comment(rows[0], "".join(line.itertext()))
                own = cell.get(f"{_TABLE}style-name") or element.get(f"{_TABLE}default-cell-style-name")
                for place in range(column, column + times):
                    for mark in self._marks(cell, own or "".join(columns[place : place + 1])):
                        for row in rows if mark != PLAIN else ():
                            marks.add(row, place, mark)
            column += times
        if filled and element.get(f"{_TABLE}visibility", "visible") != "visible":
            marks.hidden.update(rows)

    def _marks(self, cell: Element, style: str) -> Iterator[Mark]:
        kind, look = cell.get(f"{_OFFICE}value-type"), self._style(style)
        label = PERCENT if kind == "percentage" else look.label or cell.get(f"{_OFFICE}currency", "")
        spans = (self._style(span.get(f"{_TEXT}style-name", "")) for span in cell.iter(f"{_TEXT}span"))
        yield Mark(label, look.struck or any(span.struck for span in spans))
        # Some programs mark an error's type. Others store it as 0, and only its text tells.
        is_error = any(key.endswith("}value-type") and value == "error" for key, value in cell.items())
        if is_error or cell.get(f"{_TABLE}formula"):
            text = "".join(part for line in cell.iterfind("{*}p") for part in line.itertext())
            if _ERROR.fullmatch(text) or is_error:
                yield Mark(error=text if _ERROR.fullmatch(text) else "#VALUE!")
            else:
                yield Mark(needs_result=not (kind or len(cell)), uncalculated=not self.is_calculated)

    def _style(self, name: str) -> Mark:
        if name in self.styles and name not in self.known:
            self.known[name] = PLAIN  # in case it is its own ancestor
            style = self.styles[name]
            label, struck, *_ = self._style(style.get(f"{_STYLE}parent-style-name", ""))
            # For part of a cell's text, LibreOffice may give only the line's type.
            lines = [
                each.get(f"{_STYLE}text-line-through-{key}") for each in style for key in ("style", "type")
            ]
            struck = next((line != "none" for line in lines if line), bool(struck))
            self.known[name] = Mark(self.labels.get(style.get(f"{_STYLE}data-style-name", ""), label), struck)
        return self.known.get(name, PLAIN)
