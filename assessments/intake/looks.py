"""What a cell or a column looks like, before the file's conventions are known."""

import re
from collections.abc import Callable, Sequence

from assessments.core.errors import InputError
from assessments.intake import two_way
from assessments.intake.cells import is_blank, is_spreadsheet_error
from assessments.intake.dates import Stamp, parse_stamp
from assessments.intake.numbers import marks_of, parse_amount
from assessments.intake.periods import parse_period

Sample = Sequence[list[str]]  # the cells of a table's first rows


def is_number(cell: str) -> bool:
    if not re.search("[0-9]", cell[:100]):
        return False
    try:
        units = parse_amount(cell, lambda digits, either_way: marks_of(digits)[0]).units
    except InputError:
        return bool(re.fullmatch(r"-?[0-9]+\.[0-9]+", cell))  # with too many digits, perhaps
    return units is None or units.is_known


def is_two_way(cell: str) -> bool:
    return bool(re.search("[0-9]", cell[:30]) and two_way.split(cell)) and not is_date(cell)


def is_price(cell: str) -> bool:
    """A formula that failed counts, so that its column is refused and not passed over for another."""
    if cell.startswith(("#", "Err:")):
        return cell not in ("#", "#N/A") and is_spreadsheet_error(cell)
    return is_number(cell) or is_two_way(cell)


def stamp_of(cell: str, bare: bool = True) -> Stamp | None:
    """A bare count of days is a date only where one is expected, since prices look the same."""
    if not cell or (not bare and re.fullmatch("[0-9.,]+", cell) and cell.count(".") < 2 and len(cell) != 8):
        return None
    try:
        stamp = parse_stamp(cell, lambda days: next(iter(days)))
    except InputError:
        return None
    return stamp if stamp.day else None


def is_date(cell: str, bare: bool = True) -> bool:
    return stamp_of(cell, bare) is not None


def is_day(cell: str) -> bool:
    """A date that names its day, and not a month alone."""
    stamp = stamp_of(cell, bare=False)
    return stamp is not None and not stamp.whole_month


def is_period(cell: str) -> bool:
    if is_number(cell) and not re.fullmatch("20[0-9]{2}(?:[01][0-9]){0,1}", cell):
        return False
    try:
        parse_period(cell, lambda days: next(iter(days)))
    except InputError:
        return False
    return True


def column(sample: Sample, at: int) -> list[str]:
    """The cells of a column that hold something."""
    return [cells[at] for cells in sample if at < len(cells) and not is_blank(cells[at])]


def holds(sample: Sample, at: int, looks_right: Callable[[str], object]) -> bool:
    """Whether at least half of a column's first cells do. The rest may be totals, notes or slips."""
    cells = column(sample, at)[:20]
    return bool(cells) and 2 * sum(bool(looks_right(cell)) for cell in cells) >= len(cells)
