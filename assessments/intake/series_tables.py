"""Tables of dates and values under any headers at all, as --series reads them."""

import re
from collections import Counter
from collections.abc import Iterable

from assessments.intake.cells import is_blank
from assessments.intake.columns import Headings, find_columns
from assessments.intake.headers import header_key, match
from assessments.intake.looks import is_date, is_price
from assessments.intake.sheets import Row, column_number

_UNSPLIT_ROW = re.compile(r"[0-9][-0-9/.]{5,}[,;\t][0-9]")
# A column of dates with such a header is about the row's contract, and dates no value.
CONTRACT_DATES = re.compile("expir|matur|deliver|start|end|period|contract|tenor|lasttrad|payment")
_DATE_COLUMNS = 8  # how far from the left the dates are looked for


def find_dates(head: list[Row]) -> tuple[int, int] | None:
    """The column of dates, and where in `head` its rows start."""
    headed = next((at for _, cells in head[:10] for at, cell in enumerate(cells) if _heads_dates(cell)), None)
    dated = {
        (place, at)
        for place, (_, cells) in enumerate(head)
        for at, cell in enumerate(cells if len(cells) > 1 else ())
        if (at < _DATE_COLUMNS or at == headed) and is_date(cell, bare=at in (0, headed))
    }
    counts = Counter(at for _, at in dated)
    if not counts:
        return None
    most = max(counts.values())
    column = (
        headed
        if headed is not None and counts[headed] * 2 >= most
        else min(at for at in counts if counts[at] * 2 >= most)
    )

    def has_number(place: int) -> bool:
        return any(is_price(cell) for at, cell in enumerate(head[place][1]) if at != column)

    def has_words(place: int) -> bool:
        return not has_number(place) and not all(
            is_blank(c) for at, c in enumerate(head[place][1]) if at != column
        )

    places = sorted(place for place, at in dated if at == column)
    # A date in a title has a header below it.
    first = next((place for place in places if has_number(place)), places[0])
    while first and (first - 1, column) in dated and not (first == 1 and has_words(0)):
        first -= 1
    # A mistyped first date must be refused as a row, not passed over as a header.
    labels = ["".join(cells[column : column + 1]) for _, cells in head[:first]]
    header = next((place for place, label in enumerate(labels) if _heads_dates(label)), first)
    while first and (
        _UNSPLIT_ROW.match(labels[first - 1])
        or (has_number(first - 1) and (first - 1 > header or labels[first - 1][:1].isdigit()))
    ):
        first -= 1
    return column, first


def _heads_dates(cell: str) -> bool:
    found = match(cell, "values")
    return found is not None and found.field == "date"


def pick_columns(headings: Headings, wanted: str) -> list[int]:
    """The columns that --column may mean: by header, else by letter or number, else by part of a header."""
    if places := find_columns(headings, wanted):
        return places
    if re.fullmatch("[A-Z]{1,2}|[a-z]|[1-9][0-9]{0,4}", wanted):
        at = int(wanted) - 1 if wanted.isdigit() else column_number(wanted)
        if at < len(headings):
            return [at]
    key = header_key(wanted)
    return [
        at for at, headers in enumerate(headings) if key and any(key in header_key(each) for each in headers)
    ]


def numeric_columns(rows: Iterable[Row], candidates: Iterable[int]) -> list[int]:
    """Those of the columns that hold a number anywhere."""
    unseen, seen = set(candidates), set()
    for _, cells in rows:
        seen |= {at for at in unseen if at < len(cells) and is_price(cells[at])}
        unseen -= seen
        if not unseen:
            break
    return sorted(seen)
