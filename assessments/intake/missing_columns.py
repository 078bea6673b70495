"""Saying what the nearest thing to a header lacks, and which options would supply it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from assessments.intake.captions import day_in
from assessments.intake.columns import Assignment, Headings, names_for
from assessments.intake.headers import REQUIRED
from assessments.intake.layout import Layout
from assessments.intake.problems import Remedy, Unsettled, listing, quoted
from assessments.intake.sheets import Sheet

MOST_REMEDIES = 12


class Attempt(NamedTuple):
    assignment: Assignment
    row: int
    headings: Headings
    sheet: Sheet


class HeaderError(Unsettled):
    def __init__(self, row: int, message: str, remedies: Iterable[Remedy]) -> None:
        super().__init__(message, remedies)
        self.row = row


def no_header(sheets: Sequence[Sheet], attempts: Sequence[Attempt], layout: Layout) -> HeaderError:
    def nearness(attempt: Attempt) -> tuple[int, int]:
        return _columns_read(attempt.assignment), -len(attempt.assignment.missing or "..")

    nearest = max(attempts, key=nearness)
    best, number, headings, sheet = nearest
    if not best.missing:
        best = next(each.assignment for each in attempts if each[1:3] == nearest[1:3])
    missing, read = best.missing, _columns_read(best)
    found = listing((headers[0] for headers in headings if headers), 30)
    hints, remedies = [], []
    if not layout.series and (len(missing) > 1 or missing == ["series"] or read < 2):
        hints.append("For a table of dates and values, give --series.")
        hints.append("For series across the top, head each by its code or give --alias HEADER=CODE.")
    if sheets[1:] and sheets[0].name:
        hints.append(f"The sheets, for --sheet, are {listing(sheet.name for sheet in sheets)}.")
    if absent := [header for name, header in layout.map if name in missing]:
        cause = f"There is no column {listing(absent)}, which --map names. The headers are {found}."
    elif layout.series and read < 3:
        cause = f"No column of dates with values beside them was found for --series. The file has {found}."
        hints.insert(0, "If it is of one day, give --set date=DATE.")
        remedies = date_remedies(sheet, number)
    elif read < 2 or not missing:
        needs = (f"{', '.join(group[0] for group in groups)} for {kind}" for kind, groups in REQUIRED.items())
        cause = f"No header was recognised in {found}. Expected {'; '.join(needs)}."
    else:
        cause = (
            f"As {best.kind}, this has no column for {', '.join(missing)}. The headers are {found}. "
            f"Add what is missing, or give --map {missing[0]}=HEADER or --set {missing[0]}=VALUE."
        )
        if "kind" in missing:
            remedies += [
                Remedy(f"Every row is {words}", Layout(set=(("kind", kind),))) for kind, words in _KINDS
            ]
        if "date" in missing:
            remedies += date_remedies(sheet, number)
        if "date" in missing and "period" in best.places:
            [header] = names_for(headings, [best.places["period"]]).values()
            remedies.append(Remedy(f"{quoted(header)} holds the dates", Layout(map=(("date", header),))))
    return HeaderError(number, " ".join([cause, *hints]), remedies)


_KINDS = (("deal", "a deal"), ("indication", "an indication"))


def _columns_read(assignment: Assignment) -> int:
    return sum(name not in assignment.constants for name in assignment.how)


def date_remedies(sheet: Sheet, header: int) -> list[Remedy]:
    """The date in a title, for a table that has none of its own."""
    days = (day_in(" ".join(cells)) for number, cells in sheet.head if number < header)
    return [
        Remedy(f"Every row is of {day}", Layout(set=(("date", str(day)),)))
        for day in dict.fromkeys(days)
        if day
    ]


def sheet_remedies(names: Sequence[str]) -> list[Remedy]:
    return [Remedy(f"Read the sheet {quoted(name)}", Layout(sheet=name)) for name in names[:MOST_REMEDIES]]
