"""Where a table ends: at the foot of its sheet, or at the titles and header of another."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from assessments.intake.cells import is_blank
from assessments.intake.headers import header_key, match
from assessments.intake.sheets import Row, Sheet

_PLAIN_NUMBER = re.compile(r"[-+($]?[0-9][0-9.,]*\)?(?: ?/ ?[0-9.,]+)?")
_MOST_TITLES = 20


class Extent:
    def __init__(self, sheet: Sheet, headers: list[list[str]], titles: Sequence[Row], after: int) -> None:
        self.sheet, self.headers, self.after = sheet, list(map(_trimmed, headers)), after
        self.titles = wording(titles)
        self.is_known = False  # once the rows have been read to the end
        self.next_start: int | None = None  # the first row of the next table's titles
        self.next_header = 0

    def rows(self) -> Iterator[Row]:
        rows = dropwhile(lambda row: row[0] <= self.after, self.sheet.rows())
        # A column that starts with a digit in the data tells most rows from a header at a glance.
        data = (cells for number, cells in self.sheet.head if number > self.after and any(cells[1:]))
        probe = next((at for cells in data for at, cell in enumerate(cells) if cell[:1].isdigit()), None)
        if probe is None or self.sheet.form == "records":
            self.is_known = True
            return rows
        return self._until_next_table(rows, probe)

    def _until_next_table(self, rows: Iterator[Row], probe: int) -> Iterator[Row]:
        lone: list[Row] = []  # rows of one cell, which are titles if a header follows
        last = self.after
        for row in rows:
            number, cells = row
            if not (probe < len(cells) and cells[probe][:1].isdigit()):
                if sum(map(bool, cells)) == 1 and len(lone) < _MOST_TITLES:
                    lone.append(row)
                    continue
                if self._is_header(cells):
                    footnotes = _footnotes(lone, last, number)
                    yield from footnotes
                    titles, lone = lone[len(footnotes) :], []
                    if _trimmed(cells) not in self.headers or not wording(titles) <= self.titles:
                        self.next_start, self.next_header = titles[0][0] if titles else number, number
                        break
            if lone:
                yield from lone
                lone = []
            last = number
            yield row
        yield from lone
        self.is_known = True

    def _is_header(self, cells: list[str]) -> bool:
        if _trimmed(cells) in self.headers:
            return True
        if any(_PLAIN_NUMBER.fullmatch(cell) for cell in cells):
            return False
        filled = [cell for cell in cells if not is_blank(cell)]
        first = next((cell for cells in self.headers for cell in cells if cell), "")
        if len(filled) > 1 and first and header_key(filled[0]) == header_key(first):
            return True
        found = [match(cell, "values") or match(cell, "submissions") for cell in filled[:100]]
        fields = {each.field for each in found if each}
        is_dated = "date" in fields and not any(cell[0].isdigit() for cell in filled)
        return len(filled) > 1 and (is_dated or (len(fields) > 1 and 2 * len(fields) >= len(found)))


def wording(titles: Sequence[Row]) -> set[str]:
    """Titles without their digits, so that the next page or year is still the same table."""
    texts = (re.sub(r"[\W\d]+", " ", " ".join(cells)).strip().casefold() for _, cells in titles)
    return {text for text in texts if text not in ("", "page", "page of")}


def _footnotes(lone: list[Row], last: int, header: int) -> list[Row]:
    """Those of the rows between two tables that join the first, and have an empty row below them."""
    count = next((at for at, (number, _) in enumerate(lone) if number != last + 1 + at), len(lone))
    return [] if count == len(lone) and header == last + 1 + count else lone[:count]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]
