"""The marks of an XLSX workbook. Its XML may use any prefix, and need not number its rows or cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache, cached_property
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from assessments.intake.sheets import Merged, column_number
from assessments.intake.workbooks.number_formats import label_of
from assessments.intake.workbooks.stored import PLAIN, Mark, Marks, StoredSheet, calamine_sheets, check_row

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_YES = ("1", "true")
_DIGITS = "0123456789"
_UNCALCULATED, _STRUCK = Mark(uncalculated=True), Mark(struck=True)
# Among rows with none of these bytes, only a style or a shared text can mark a cell.
_SIGNS = (b'"e"', b"'e'", b"<f", b":f", b"hidden", b' ht="0', b" ht='0", b"strike", b"&#")


def xlsx_sheets(path: str) -> list[StoredSheet]:
    return calamine_sheets(path, _Book(path).marks)


class _Book:
    def __init__(self, path: str) -> None:
        self.archive = zipfile.ZipFile(path)
        self.names = {name.replace("\\", "/").lower(): name for name in self.archive.namelist()}

    def part(self, name: str) -> bytes:
        found = self.names.get(name.lower())
        return self.archive.read(found) if found else b""

    def tree(self, name: str) -> Element:
        return ElementTree.fromstring(self.part(name) or b"<none/>")

    @cached_property
    def workbook(self) -> Element:
        return self.tree("xl/workbook.xml")

    @cached_property
    def is_calculated(self) -> bool:
        """A program that cannot calculate asks the next one to, or says nothing of calculation."""
        found = self.workbook.find("{*}calcPr")
        return not (
            found is None
            or found.get("fullCalcOnLoad") in _YES
            or found.get("calcCompleted", "1") not in _YES
        )

    @cached_property
    def styles(self) -> dict[str, Mark]:
        """Those that mark a cell, by the number with which it names them."""
        tree = self.tree("xl/styles.xml")
        formats = _BUILT_IN_FORMATS | {
            each.get("numFmtId", ""): each.get("formatCode", "") for each in tree.iterfind("{*}numFmts/*")
        }
        struck = {str(at) for at, font in enumerate(tree.iterfind("{*}fonts/*")) if _strikes(font)}
        marks = (
            Mark(label_of(formats.get(style.get("numFmtId", ""), "")), style.get("fontId") in struck)
            for style in tree.iterfind("{*}cellXfs/*")
        )
        return {str(at): mark for at, mark in enumerate(marks) if mark != PLAIN}

    @cached_property
    def struck_strings(self) -> set[str]:
        """The shared texts of which some part is struck through."""
        xml = self.part("xl/sharedStrings.xml")
        strings = ElementTree.fromstring(xml) if b"strike" in xml else ()
        return {str(at) for at, string in enumerate(strings) if _strikes(string)}

    def marks(self, name: str) -> Marks:
        dates = self.workbook.find("{*}workbookPr")
        marks = Marks(from_1904=dates is not None and dates.get("date1904") in _YES)
        path = self._path(name)
        for comment in self._comments(path):
            text = "".join(each.text or "" for each in comment.iterfind(".//{*}t"))
            marks.add_comment(_range(comment.attrib["ref"]).top, text)
        xml = self.archive.read(self.names[path])
        if not (self.styles or self.struck_strings):
            xml = _without_plain_rows(xml)
        _SheetParser(self, marks).parser.Parse(xml, True)
        return marks

    def _comments(self, sheet: str) -> Iterator[Element]:
        folder, name = posixpath.split(sheet)
        for link in self.tree(f"{folder}/_rels/{name}.rels"):
            if link.get("Type", "").endswith("/comments"):
                path = posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))
                yield from self.tree(path.lstrip("/")).iterfind("{*}commentList/*")

    def _path(self, name: str) -> str:
        sheet = next(each for each in self.workbook.iterfind("{*}sheets/*") if each.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        links = self.tree("xl/_rels/workbook.xml.rels")
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return "xl/" + target.lower().removeprefix("/").removeprefix("xl/")


def _without_plain_rows(xml: bytes) -> bytes:
    """Leaves the rows out if none can have a mark, since parsing them takes a third of the whole reading."""
    tag = b"sheetData>"
    start, end = xml.find(tag) + len(tag), xml.rfind(b"<", 0, xml.rfind(tag))
    if tag not in xml or end < start or any(xml.find(sign, start, end) >= 0 for sign in _SIGNS):
        return xml
    return xml[:start] + xml[end:]


def _strikes(element: Element) -> bool:
    return any(each.get("val", "1") in _YES for each in element.iterfind(".//{*}strike"))


class _SheetParser:
    """Looks only at opening tags, and works out a cell's place only if it is marked: there are millions."""

    def __init__(self, book: _Book, marks: Marks) -> None:
        self.marks, self.styles, self.struck_strings = marks, book.styles, book.struck_strings
        self.formula = Mark(needs_result=True, uncalculated=not book.is_calculated)
        self.row = 0
        self.cell: dict[str, str] = {}
        self.address, self.skipped = "", -1  # the row's last cell to give its address, and how many follow it
        self.value_matters = False
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "v":
            if self.value_matters:
                self._start_value()
        elif name == "c":
            self.cell = attributes
            if "r" in attributes:
                self.address, self.skipped = attributes["r"], 0
            else:
                self.skipped += 1
            if (style := attributes.get("s", "0")) in self.styles:
                self._mark(self.styles[style])
            if (kind := attributes.get("t")) == "e":
                self._mark(Mark(error="#VALUE!"))
            self.value_matters = kind == "e" or (kind == "s" and bool(self.struck_strings))
        elif name == "row":
            self.row, self.address, self.skipped = int(attributes.get("r", self.row + 1)), "", -1
            if attributes.get("hidden") in _YES or float(attributes.get("ht", 1)) == 0:
                self.marks.hidden.add(self.row)
        elif name == "f":
            self._start_formula(attributes)
        elif name == "strike" and attributes.get("val", "1") in _YES:
            self._mark(_STRUCK)
        elif name == "mergeCell":
            self.marks.merged.append(_range(attributes["ref"]))
        # xm:f is the formula of a drop-down list or a sparkline, and belongs to no cell.
        elif ":" in name and name != "xm:f":
            self._start(name.partition(":")[2], attributes)

    def _start_formula(self, attributes: dict[str, str]) -> None:
        if self.formula.uncalculated and attributes.get("t") == "array":
            for row, column in _places(_range(attributes["ref"])):  # Only the first holds the formula.
                self.marks.add(row, column, _UNCALCULATED)
        self._mark(self.formula)
        self.value_matters |= self.cell.get("t") == "str"

    def _start_value(self) -> None:
        if self.cell["t"] == "str":  # The formula's result was saved, and as text it may well be empty.
            marked = self.marks.cells[self._place()[0]]
            marked[-1] = (marked[-1][0], self.formula._replace(needs_result=False))
        else:
            self.text = []
            self.parser.CharacterDataHandler = self.text.append
            self.parser.EndElementHandler = self._end_value

    def _end_value(self, _: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        text = "".join(self.text).strip()
        if self.cell["t"] == "e":
            self._mark(Mark(error=text))
        elif text in self.struck_strings:
            self._mark(_STRUCK)

    def _mark(self, mark: Mark) -> None:
        row, column = self._place()
        self.marks.cells[row].append((column, mark))

    def _place(self) -> tuple[int, int]:
        if not self.address:
            return self.row, self.skipped
        letters = self.address.rstrip(_DIGITS)
        return int(self.address[len(letters) :]), _column(letters) + self.skipped


_column = cache(column_number)


def _range(text: str) -> Merged:
    corners = re.findall("([A-Z]+)([0-9]+)", text.replace("$", "").upper())
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Merged(int(top), _column(left), int(bottom), _column(right))


def _places(cells: Merged) -> Iterator[tuple[int, int]]:
    check_row(cells.bottom)
    for row in range(cells.top, cells.bottom + 1):
        yield from ((row, column) for column in range(cells.left, cells.right + 1))
