"""Which of a table's rows are data: not its header again, a total, a note, or left out by --where."""

import re
from collections.abc import Sequence
from decimal import Decimal

from assessments.core.errors import InputError
from assessments.core.facts import Submission
from assessments.intake.binding import Binding
from assessments.intake.cells import folded
from assessments.intake.columns import find_columns
from assessments.intake.headers import is_qualifier
from assessments.intake.looks import is_date, is_number, is_period, is_price
from assessments.intake.numbers import marks_of, parse_amount
from assessments.intake.problems import listing, quoted

REPEATED, FOOTER, FILTERED = "repeating the header", "of totals or footnotes", "by --where"

_TOTALS = (
    "(?:grand |sub-? ?|sous-|weighted )?(?:totals?|sum|average|avg|mean|count|vwap|summe|zwischensumme|gesamt"
    "|gesamtergebnis|ergebnis|somme|totale|totaal|suma|razem|итого|合計|小計|合计)"
)
_TOTAL = re.compile(rf"{_TOTALS}(?: ?:| rows?| deals| volume)?", re.IGNORECASE)
_LABELLED_TOTAL = re.compile(rf"{_TOTALS}(?:\W.*)?|.*[ :-]{_TOTALS}\W*", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"#(?: |$)|[*©]|[-=_]{3}|//|\(?[0-9]+ (?:rows?|records?)\b|(?:sources?|notes?|totals?|generated|exported"
    r"|printed|created|updated|end of|page|copyright|confidential|disclaimer|report)\b",
    re.IGNORECASE,
)
_DATING = ("time", "date")
_COMPANIES = ("source", "buyer", "seller", "counterparty")


class Selection:
    def __init__(self, binding: Binding) -> None:
        self.table = table = binding.table
        self.binding = binding
        self.has_footers = table.kind != "parties" and table.from_file
        self.header_starts = {cells[0] for cells in table.header_rows}
        self.dating = [at for name, at in binding.places.items() if name in _DATING]
        self.wanted: dict[int, set[str]] = {}
        for header, value in binding.layout.where:
            places = find_columns(table.headings, header)
            if len(places) > 1:
                raise InputError(f"--where: several columns are headed {quoted(header)}. Rename one.")
            if not places:
                raise InputError(f"--where: the table at row {table.top} has no column {quoted(header)}.")
            self.wanted.setdefault(places[0], set()).add(_key(value))
        self.passed_over: dict[int, dict[str, None]] = {at: {} for at in self.wanted}
        # The volume of the first so many submissions, and the other way round.
        self.totals, self.counts = [Decimal(0)], {Decimal(0): 0}

    def why_skipped(self, cells: list[str]) -> str:
        if cells[0] in self.header_starts and any(
            cells[: len(each)] == each for each in self.table.header_rows
        ):
            return REPEATED
        # A row with a date is never a footer: Total is also a company.
        for at in self.dating:
            if (
                at < len(cells)
                and cells[at][:1].isdigit()
                and (cells[at][4:5] == "-" or not is_footnote(cells[at]))
            ):
                break
        else:
            if self.has_footers and self._is_footer(cells):
                return FOOTER
        if self.wanted and (unmatched := self.unmatched(cells)):
            at = unmatched[0]
            if len(self.passed_over[at]) < 12:
                self.passed_over[at]["".join(cells[at : at + 1])] = None
            return FILTERED
        return ""

    def unmatched(self, cells: list[str]) -> list[int]:
        """The columns by which --where leaves a row out."""
        return [
            at
            for at, wanted in self.wanted.items()
            if _key(cells[at] if at < len(cells) else "") not in wanted
        ]

    def why_nothing_matched(self) -> str:
        held = (
            f"{quoted(self.table.header(at))} holds {listing(seen)}"
            for at, seen in self.passed_over.items()
            if seen
        )
        return f"--where matches no row: {'; '.join(held)}." if any(self.passed_over.values()) else ""

    def _is_footer(self, cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        first = filled[0]
        if len(filled) == 1 and any(
            first.count(mark) >= max(2, len(self.table.headings) - 1) for mark in ",;\t"
        ):
            # A whole row caught in one cell is a fault, not a footnote.
            return not re.search("[0-9][,;\t]", first)
        if len(filled) <= 2 and is_footnote(first):
            return True
        if len(filled) == 1:
            if self.table.kind == "values" or self.table.across:
                return not (is_price(first) or is_date(first) or is_period(first))
            return len(first.split()) > 3 or not re.search("[0-9]", first)
        return bool(_TOTAL.fullmatch(first)) and not any(
            re.search(r"[^\W\d]{4}", cell) for cell in filled[1:]
        )

    def is_subtotal(self, cells: list[str], read: Sequence[Submission]) -> bool:
        """Whether a row that could not be read sums up others. `read` are the submissions above it."""
        if not self.has_footers:
            return False
        filled = {at: cell for at, cell in enumerate(cells) if cell}
        words = {
            at: cell
            for at, cell in filled.items()
            if not (is_price(cell) or is_qualifier(cell) or is_date(cell))
        }
        labels = [at for at, cell in words.items() if _LABELLED_TOTAL.fullmatch(cell)]
        if not labels:
            return not words and self._adds_up(filled, read)
        companies = [self.binding.places.get(name) for name in _COMPANIES]
        if labels[0] in companies:
            return len(words) == 1 and not any(at in filled for at in self.dating)
        return len(words) <= (1 if labels[0] in self.binding.spare else 2)

    def _adds_up(self, filled: dict[int, str], read: Sequence[Submission]) -> bool:
        """A row of numbers alone is a sum if its volume is that of the rows just above it."""
        places = self.binding.places
        cell = filled.get(places.get("volume", -1), "")
        if (
            not re.fullmatch("[0-9][0-9., ]{0,12}", cell)
            or not is_number(cell)
            or any(places.get(name) in filled for name in ("ref", *_DATING))
        ):
            return False
        for row in read[len(self.totals) - 1 :]:
            self.totals.append(self.totals[-1] + (row.volume or 0))
            self.counts.setdefault(self.totals[-1], len(self.totals) - 1)
        number = parse_amount(cell, lambda digits, either_way: marks_of(digits)[0]).number
        # The volumes may have been in thousands.
        starts = (self.counts.get(self.totals[-1] - number * scale) for scale in (1, 1000))
        return any(start is not None and len(read) - start > (len(filled) > 1) for start in starts)


def is_footnote(cell: str) -> bool:
    return bool(_FOOTNOTE.match(cell))


def _key(cell: str) -> str:
    text = folded(cell[:1000])
    return (
        format(Decimal(text).normalize(), "f") if re.fullmatch(r"-?[0-9]{1,15}\.[0-9]{1,12}", text) else text
    )
