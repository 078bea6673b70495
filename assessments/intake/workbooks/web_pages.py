"""A web page's tables, laid out on one sheet as a spreadsheet opens them. Other text makes rows of titles."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.intake.sheets import Merged
from assessments.intake.workbooks.stored import (
    Mark,
    Marks,
    StoredRow,
    StoredSheet,
    check_column,
    check_row,
    loaded,
)

_NO_TABLE = "The file is a web page with no table in it. Save the table as XLSX or CSV."
_CUT_SHORT = "The HTML ends inside its table, so rows may be missing. Export it again."
_VOID = frozenset(("area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"))
_BLOCKS = frozenset(("br", "caption", "div", "h1", "h2", "h3", "h4", "h5", "h6", "li", "p"))
_UNSEEN = frozenset(("script", "style", "title", "xml", "template"))
_STRIKING = frozenset(("s", "strike", "del"))
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.IGNORECASE)
_SELECTOR = re.compile(r"\s*\w*\.([\w-]+)(?:\s+>?\s*td)?\s*")


class _Open(NamedTuple):
    """An element that has not ended."""

    tag: str = ""
    struck: bool = False
    hidden: bool = False


@dataclass
class _Cell:
    across: int = 1
    down: int = 1
    hidden: bool = False
    struck: bool = False
    text: str = ""


class _Row(NamedTuple):
    cells: list[_Cell]
    hidden: bool


@dataclass
class _Table:
    rows: list[_Row] = field(default_factory=list)
    cell: _Cell | None = None  # the one that is open


def web_page_sheets(path: str) -> list[StoredSheet]:
    page = _Page()
    page.feed(Path(path).read_text("utf-8"))
    page.close()
    if page.tables:
        raise InputError(_CUT_SHORT)
    if not page.has_table:
        raise InputError(_NO_TABLE)
    page.end_line()
    return [loaded("", page.rows, page.marks)]


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[StoredRow] = []
        self.marks, self.open, self.line = Marks(), [_Open()], ""
        self.tables: list[_Table] = []  # those that are open, the innermost last
        self.classes: dict[str, str] = {}
        self.has_table = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        if tag in ("tr", "td", "th") and self.tables:
            # Their end tags may be left out.
            self._close(("tr", "td", "th") if tag == "tr" else ("td", "th"))
        if tag in _BLOCKS or tag == "table":
            self.end_line()
        elif tag == "sup":  # A footnote's number must not turn into one more digit.
            self.handle_data("^")
        if tag in _VOID:
            return
        style = ";".join([given.get("style", ""), *map(self._rules, given.get("class", "").split())])
        struck = self.open[-1].struck or tag in _STRIKING or "line-through" in style.lower()
        hidden = self.open[-1].hidden or tag in _UNSEEN or "hidden" in given or bool(_HIDING.search(style))
        self.open.append(_Open(tag, struck, hidden))
        if tag == "table":
            self.tables.append(_Table())
        elif tag in ("tr", "td", "th") and self.tables:
            table = self.tables[-1]
            if tag == "tr" or not table.rows:
                table.rows.append(_Row([], hidden))
            if tag != "tr":
                table.cell = _Cell(_span(given.get("colspan")), _span(given.get("rowspan")), hidden)
                table.rows[-1].cells.append(table.cell)

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCKS:
            self.end_line()
        self._close((tag,))

    def handle_data(self, data: str) -> None:
        within, cell = self.open[-1], self.tables[-1].cell if self.tables else None
        if within.tag == "style":
            self._read_styles(data)
        elif cell and within.tag not in _UNSEEN and (cell.hidden or not within.hidden):
            cell.text += data
            cell.struck |= within.struck and bool(data.strip())
        elif not (cell or within.hidden):
            self.line += data

    def end_line(self) -> None:
        if self.tables and self.tables[-1].cell:
            self.tables[-1].cell.text += "\0"
        elif self.line.strip():
            self.rows.append((len(self.rows) + 1, [" ".join(self.line.split())]))
        self.line = ""

    def _rules(self, name: str) -> str:
        return self.classes.get(name, "")

    def _read_styles(self, sheet: str) -> None:
        for rule in sheet.replace("<!--", "").split("}"):
            selectors, _, rules = rule.partition("{")
            for found in filter(None, map(_SELECTOR.fullmatch, selectors.split(","))):
                self.classes[found[1]] = f"{self._rules(found[1])};{rules}"

    def _close(self, tags: tuple[str, ...]) -> None:
        """Ends the outermost of these that is open in the current table, and all that is open inside it."""
        depth = None
        for at in reversed(range(len(self.open))):
            if self.open[at].tag in tags:
                depth = at
            if self.open[at].tag == "table" or (depth and len(tags) == 1):
                break
        while depth and len(self.open) > depth:
            tag = self.open.pop().tag
            if tag == "table":
                self._end_table(self.tables.pop())
            elif tag in ("td", "th") and self.tables:
                self.tables[-1].cell = None

    def _end_table(self, table: _Table) -> None:
        self.has_table = True
        filled = list(islice((cell for row in table.rows for cell in row.cells if _text(cell)), 2))
        if len(filled) == 1 and self.tables and (outer := self.tables[-1].cell):
            # A table that only frames one value is part of the cell that holds it.
            outer.text, outer.struck = outer.text + filled[0].text, outer.struck or filled[0].struck
            return
        for around in self.tables:  # Their earlier rows are seen above this table.
            self._lay_out(around.rows[:-1])
            del around.rows[:-1]
        self._lay_out(table.rows)

    def _lay_out(self, rows: list[_Row]) -> None:
        taken: dict[int, int] = {}  # each column that a cell above reaches into, and the last row it does
        for at, (cells, hidden) in enumerate(rows):
            check_row(number := len(self.rows) + 1)
            values: list[str] = []
            for cell in cells:
                while taken.get(len(values), 0) >= number:
                    values.append("")
                left, bottom = len(values), number + min(cell.down, len(rows) - at) - 1
                check_column(right := left + cell.across - 1)
                if (bottom, right) != (number, left):
                    self.marks.merged.append(Merged(number, left, bottom, right))
                    taken |= dict.fromkeys(range(left, right + 1), bottom)
                self.marks.add(number, left, Mark(struck=cell.struck))
                values += [_text(cell), *[""] * (right - left)]
            if hidden:
                self.marks.hidden.add(number)
            self.rows.append((number, values))


def _text(cell: _Cell) -> str:
    """Line ends in the source are only spaces. Those that are seen were noted as NULs."""
    return "\n".join(filter(None, (" ".join(line.split()) for line in cell.text.split("\0"))))


def _span(given: str | None) -> int:
    return max(int(given), 1) if given and given.isdecimal() and len(given) < 9 else 1
