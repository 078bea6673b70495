"""Excel 2003's XML, which many systems export under the name .xls."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from assessments.intake.sheets import Merged
from assessments.intake.workbooks.number_formats import label_of
from assessments.intake.workbooks.stored import (
    PLAIN,
    Mark,
    Marks,
    StoredRow,
    StoredSheet,
    check_column,
    check_row,
    loaded,
)

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_NAMED_FORMATS = {"Percent": "0%", "Euro Currency": "€0"}
_DAY_ZERO = date(1899, 12, 31)


def spreadsheetml_sheets(path: str) -> list[StoredSheet]:
    return list(_Book().sheets(path))


def _get(element: Element | None, name: str, default: str = "") -> str:
    """Some programs leave the prefix off their attributes."""
    return default if element is None else element.get(_SS + name) or element.get(name, default)


class _Book:
    def __init__(self) -> None:
        self.styles: dict[str, Mark] = {}
        self.is_calculated = self.from_1904 = False
        self._start_sheet()

    def _start_sheet(self) -> None:
        self.rows: list[StoredRow] = []
        self.columns: dict[int, str] = {}
        self.marks, self.row = Marks(), 0

    def sheets(self, path: str) -> Iterator[StoredSheet]:
        for _, element in ElementTree.iterparse(path):
            match element.tag.rpartition("}")[2]:
                case "Row":
                    self._read_row(element)
                    element.clear()
                case "Column":
                    first = int(_get(element, "Index") or max(self.columns, default=-1) + 2) - 1
                    check_column(last := first + int(_get(element, "Span", "0")))
                    self.columns |= dict.fromkeys(range(first, last + 1), _get(element, "StyleID"))
                case "Style":
                    self._read_style(element)
                case "ProtectStructure":  # A spreadsheet writes its window's settings; an exporter does not.
                    self.is_calculated = True
                case "Date1904":
                    self.from_1904 = True
                case "Worksheet":
                    self.marks.from_1904 = self.from_1904
                    visible = "Hidden" not in element.findtext("{*}WorksheetOptions/{*}Visible", "")
                    yield loaded(_get(element, "Name"), self.rows, self.marks, visible=visible)
                    self._start_sheet()

    def _read_style(self, style: Element) -> None:
        mark = self.styles.get(_get(style, "Parent"), PLAIN)
        if written := _get(style.find("{*}NumberFormat"), "Format"):
            mark = mark._replace(label=label_of(_NAMED_FORMATS.get(written, written)))
        if (font := style.find("{*}Font")) is not None:
            mark = mark._replace(struck=_get(font, "StrikeThrough") == "1")
        self.styles[_get(style, "ID")] = mark

    def _read_row(self, element: Element) -> None:
        self.row = max(int(_get(element, "Index", "0")), self.row + 1)
        values: list[object] = []
        for cell in element.iterfind("{*}Cell"):
            column = max(int(_get(cell, "Index", "0")) - 1, len(values))
            down, across = int(_get(cell, "MergeDown", "0")), int(_get(cell, "MergeAcross", "0"))
            check_column(column + across)
            if down or across:
                self.marks.merged.append(Merged(self.row, column, self.row + down, column + across))
            data = cell.find("{*}Data")
            values += [*[""] * (column - len(values)), _value(data), *[""] * across]
            style = _get(cell, "StyleID") or _get(element, "StyleID") or self.columns.get(column, "")
            self.marks.add(self.row, column, self.styles.get(style, PLAIN))
            if data is not None and data.find(".//{*}S") is not None:
                self.marks.add(self.row, column, Mark(struck=True))
            if _get(cell, "Formula"):
                needs_result = _get(data, "Type") != "String"
                self.marks.add(
                    self.row, column, Mark(needs_result=needs_result, uncalculated=not self.is_calculated)
                )
        if values:
            check_row(self.row)
            self.rows.append((self.row, values))
        if _get(element, "Hidden") == "1":
            self.marks.hidden.add(self.row)
        self.row += int(_get(element, "Span", "0"))


def _value(data: Element | None) -> object:
    """What is not of the type that it claims stays text, for its column's parser to judge."""
    text = "" if data is None else "".join(data.itertext()).strip()
    with suppress(ValueError):
        match _get(data, "Type"):
            case "Number":
                return float(text)
            case "Boolean":
                return text.lower() in ("1", "true")
            case "DateTime":
                moment = datetime.fromisoformat(text)
                if moment.date() <= _DAY_ZERO:
                    return moment.time()
                return moment.date() if moment.time() == time() and not moment.tzinfo else moment
    return text
