"""The cells of a sheet that show something other than what calamine gives for them.

It gives an error, or a formula that was never worked out, as empty, so a premium or a withdrawal would be
lost without a word. It gives 68% as 0.68.
"""

import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any
from xml.etree import ElementTree

from assessments.intake.sheets import column_number

PERCENT = "%"
_Shown = Iterator[tuple[int, int, str]]

_CELL = rb'<c r="([A-Z]{1,3})([0-9]+)"'
_ERROR = re.compile(_CELL + rb'[^>]*? t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(_CELL + rb'(?: s="[0-9]+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>()')
_STYLED = re.compile(_CELL + rb'[^>]*? s="([0-9]+)"[^>]*(?<!/)>')
_BUILT_IN_PERCENTS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")


def shown_cells(path: str, sheet: str) -> dict[int, dict[int, str]]:
    """Each one's error, or PERCENT, by row and column counted from 0."""
    cells: dict[int, dict[int, str]] = {}
    if find := {"xlsx": _in_xlsx, "xls": _in_xls, "ods": _in_ods}.get(path.rpartition(".")[2]):
        for row, column, shown in find(path, sheet):
            cells.setdefault(row, {})[column] = shown
    return cells


def _scales(number_format: str) -> bool:
    """A percent sign in quotes is only a label: the cell holds 68, not 0.68."""
    return "%" in _LITERAL.sub("", number_format)


def _in_xlsx(path: str, name: str) -> _Shown:
    with zipfile.ZipFile(path) as archive:
        xml, percents = _sheet_xml(archive, name), _percent_styles(archive)
    for found in _STYLED.finditer(xml if percents else b""):
        if int(found[3]) in percents:
            yield int(found[2]) - 1, column_number(found[1].decode()), PERCENT
    for pattern, sign in ((_ERROR, b't="e"'), (_UNCALCULATED, b"</f>")):
        for found in pattern.finditer(xml if sign in xml else b""):
            yield int(found[2]) - 1, column_number(found[1].decode()), found[3].decode() or "#UNCALCULATED!"


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        return archive.read(posixpath.join("/xl", targets[link])[1:])
    except (KeyError, StopIteration, ElementTree.ParseError):
        return b""


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    try:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    except (KeyError, ElementTree.ParseError):
        return set()
    formats = _BUILT_IN_PERCENTS | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")
    }
    used = (formats.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {at for at, number_format in enumerate(used) if _scales(number_format)}


def _in_xls(path: str, name: str) -> _Shown:
    import xlrd

    book = _xls_book(path)
    scaling = {key for key, each in book.format_map.items() if _scales(each.format_str or "")}
    percents = {at for at, style in enumerate(book.xf_list) if style.format_key in scaling}
    sheet = book.sheet_by_name(name)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
            elif kind == xlrd.XL_CELL_NUMBER and sheet.cell_xf_index(row, column) in percents:
                yield row, column, PERCENT
    book.unload_sheet(name)


@cache
def _xls_book(path: str) -> Any:
    import xlrd

    lenient = {"ragged_rows": True, "ignore_workbook_corruption": True, "logfile": sys.stderr}
    return xlrd.open_workbook(path, formatting_info=True, on_demand=True, **lenient)


def _in_ods(path: str, name: str) -> _Shown:
    return iter(_ods_book(path).get(name, ()))


@cache
def _ods_book(path: str) -> dict[str, list[tuple[int, int, str]]]:
    sheets: dict[str, list[tuple[int, int, str]]] = {}
    row, found = 0, list[tuple[int, int, str]]()
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = found
                row, found = 0, []
            elif element.tag == f"{_TABLE}table-row":
                times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                found += [(row + at, *cell) for cell in _in_ods_row(element) for at in range(times)]
                row += times
                element.clear()
    return sheets


def _in_ods_row(cells: ElementTree.Element) -> Iterator[tuple[int, str]]:
    column = 0
    for cell in cells:
        times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if shown := _ods_shows(cell):
            yield from ((column + at, shown) for at in range(times))
        column += times


def _ods_shows(cell: ElementTree.Element) -> str:
    # Some programs mark an error's type. Others store it as 0, and only its text tells.
    marked = any(key.endswith("}value-type") and kind == "error" for key, kind in cell.items())
    if marked or cell.get(f"{_TABLE}formula"):
        text = "".join(part for line in cell.iterfind("{*}p") for part in line.itertext())
        if _ODS_ERROR.fullmatch(text):
            return text
        if marked:
            return "#VALUE!"
        if not (text or cell.get(_TYPE) or len(cell)):
            return "#UNCALCULATED!"
    return PERCENT if cell.get(_TYPE) == "percentage" else ""
