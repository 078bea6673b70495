"""Rows of companies and the groups that they belong to."""

from datetime import date

from assessments.core.errors import InputError
from assessments.core.facts import Membership
from assessments.core.periods import Period
from assessments.intake.batch import Batch
from assessments.intake.cells import one_line
from assessments.intake.conventions import Conventions
from assessments.intake.dates import parse_stamp
from assessments.intake.periods import BACKWARDS
from assessments.intake.rows import Faults, Given, Parser
from assessments.intake.times import calendar_day

_EXPECTED_NAME = "Expected a company's name."


class PartyMaker:
    def __init__(self, conventions: Conventions) -> None:
        self.conventions = conventions
        self.parsers: dict[str, Parser] = {
            "name": _name,
            "group": one_line,
            "from": self._start,
            "to": self._end,
        }

    def _start(self, cell: str) -> date:
        return calendar_day(parse_stamp(cell, self.conventions.order), None, "from")

    def _end(self, cell: str) -> date | None:
        if cell.startswith("9999-12-31") or cell in ("31/12/9999", "12/31/9999", "31.12.9999"):
            return None  # A database's way of saying that there is no end.
        stamp = parse_stamp(cell, self.conventions.order)
        day = calendar_day(stamp, None, "to")
        return Period.month_of(day).end if stamp.whole_month else day

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        start, end = given.get("from"), given.get("to")
        if "name" not in given:
            faults.setdefault("name", InputError(_EXPECTED_NAME))
        if start and end and end < start:
            faults["to"] = InputError(BACKWARDS)
        if not faults:
            batch.memberships.append(
                Membership(name=given["name"], group=given.get("group", ""), start=start, end=end)
            )
            batch.rows.append(row)
        return True


def _name(cell: str) -> str:
    if not any(map(str.isalnum, cell)):
        raise InputError(_EXPECTED_NAME)
    return one_line(cell)
