"""Which of a table's rows are data: not its header again, not a footer, and not left out by --where."""

import re
from decimal import Decimal

from assessments.core.errors import InputError
from assessments.intake.binding import Binding
from assessments.intake.cells import folded
from assessments.intake.columns import find_columns
from assessments.intake.problems import listing, quoted
from assessments.intake.series_tables import is_number

_TOTAL = re.compile(
    r"(?:grand |sub-? ?)?(?:totals?|sum|average|mean|count)(?: ?:| rows?| deals| volume)?", re.IGNORECASE
)
_FOOTNOTE = re.compile(
    r"#(?: |$)|[*©]|[-=_]{3}|//|\(?[0-9]+ (?:rows?|records?)\b|(?:sources?|notes?|totals?|generated|exported"
    r"|printed|created|updated|end of|page|copyright|confidential|disclaimer|report)\b",
    re.IGNORECASE,
)
_DATING = ("time", "date")


class Selection:
    def __init__(self, binding: Binding) -> None:
        table = binding.table
        self.is_values = table.kind == "values"
        self.table = table
        self.header = [headers[-1] if headers else "" for headers in table.headings]
        self.dating = [at for name, at in binding.places.items() if name in _DATING]
        self.wanted: dict[int, set[str]] = {}
        for header, value in binding.layout.where:
            places = find_columns(table.headings, header)
            if len(places) > 1:
                raise InputError(f"--where: several columns are headed {quoted(header)}. Rename one.")
            self.wanted.setdefault(places[0], set()).add(_key(value))
        self.passed_over: dict[int, dict[str, None]] = {at: {} for at in self.wanted}
        self.matched = False
        self.aside = ""
        self.warnings: list[str] = []

    def why_skipped(self, row: int, cells: list[str]) -> str:
        if cells[0] == self.header[0] and cells[: len(self.header)] == self.header:
            return "repeating the header"
        if self.dating and self._is_footer(cells):
            self.aside = self.aside or f"Row {row} was passed over: {quoted(next(filter(None, cells)))}."
            return "of totals or footnotes"
        if self.aside and not self.warnings:
            # With rows after it, it may be a heading that says something of them.
            self.warnings.append(self.aside)
        for at, wanted in self.wanted.items():
            cell = cells[at] if at < len(cells) else ""
            if _key(cell) not in wanted:
                if len(self.passed_over[at]) < 12:
                    self.passed_over[at][cell] = None
                return "by --where"
        self.matched = True
        return ""

    def why_nothing_matched(self) -> str:
        """A mistyped --where would otherwise read as a day with no deals."""
        if self.matched or not any(self.passed_over.values()):
            return ""
        held = (
            f"{quoted(self.table.header(at))} holds {listing(seen)}"
            for at, seen in self.passed_over.items()
            if seen
        )
        return f"--where matches no row: {'; '.join(held)}."

    def _is_footer(self, cells: list[str]) -> bool:
        """A row with a date is never one: Total is also a company."""
        for at in self.dating:
            if at < len(cells) and cells[at][:1].isdigit() and not _FOOTNOTE.match(cells[at]):
                return False
        filled = [cell for cell in cells if cell]
        if any(filled[0].count(mark) >= max(2, len(self.header) - 1) for mark in ",;\t") and len(filled) == 1:
            # A whole row caught in one cell is a fault, not a footnote.
            return not re.search("[0-9][,;\t]", filled[0])
        if len(filled) <= 2 and _FOOTNOTE.match(filled[0]):
            return True
        if len(filled) == 1 and (len(filled[0].split()) > 3 or (self.is_values and not is_number(filled[0]))):
            return True
        return bool(_TOTAL.fullmatch(filled[0])) and not any(
            re.search(r"[^\W\d]{4}", cell) for cell in filled[1:]
        )


def _key(cell: str) -> str:
    text = folded(cell[:1000])
    return (
        format(Decimal(text).normalize(), "f") if re.fullmatch(r"-?[0-9]{1,15}\.[0-9]{1,12}", text) else text
    )
