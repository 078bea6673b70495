"""What a whole file shows of its date order and decimal mark. Each search is made once, when first needed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import chain

from assessments.core.errors import InputError
from assessments.intake.binding import Binding
from assessments.intake.cells import folded
from assessments.intake.dates import readings
from assessments.intake.headers import WITH_UNITS
from assessments.intake.layout import CHOICES
from assessments.intake.looks import is_number
from assessments.intake.numbers import marks_of
from assessments.intake.sheets import RowError

_DATED = ("time", "date", "start", "end", "period", "basis_period", "withdrawn", "from", "to")
_NUMERIC = (*WITH_UNITS, "percent", "fixed_share", "basis", "specs")
# Dates with the year first are matched too, so that no part of one is taken for another date.
_DATE = re.compile(
    r"(?<![0-9:])(?:[0-9]{1,2}([-/.]) ?[0-9]{1,2}\1 ?(?:[0-9]{4}|[0-9]{2})|[0-9]{4}[-/.][0-9]+[-/.][0-9]+)"
    r"(?![0-9:])"
)
_DIGITS = re.compile(r"[0-9](?:[0-9.,]|[ '](?=[0-9]{3}\b))*[0-9]|(?<![0-9a-z])[.,][0-9]+")

Witnesses = dict[str, tuple[int, str]]  # for each answer, the first row and cell that allow no other


class Evidence:
    def __init__(self, binding: Binding) -> None:
        self.binding = binding

    @cached_property
    def only_volumes_are_marked(self) -> bool:
        binding = self.binding
        stated: list[str | None] = [
            cell for _, cell in self._cells(self._places("volume", "unit", "volume_unit"))
        ]
        stated += [*binding.units.get("volume", ()), *binding.units.get("titled_volume", ())]
        stated += [*map(binding.constants.get, ("unit", "volume_unit"))]
        in_thousands = any(re.search("k|^'?000", cell or "", re.IGNORECASE) for cell in stated)
        others = self._places(*(name for name in _NUMERIC if name != "volume"))
        marked = any(re.search("[0-9][.,][0-9]", cell) for _, cell in self._cells(others))
        return not (in_thousands or marked or self.has_dotted_dates)

    @cached_property
    def volumes_are_marked(self) -> bool:
        return any("." in cell for _, cell in self._cells(self._places("volume")))

    @cached_property
    def has_dotted_dates(self) -> bool:
        found = (_DATE.search(cell) for _, cell in self._cells(self._places(*_DATED)))
        return any(each and each[1] == "." for each in found)

    @cached_property
    def date_orders(self) -> tuple[Witnesses, bool]:
        """Also whether the dates lie much closer together if the year is first, as in 19/07/01, 19/07/02."""
        witnesses: Witnesses = {}
        seen: dict[str, dict[str, date]] = {}
        labels = [
            (self.binding.table.after, cell)
            for group in self.binding.groups
            for cell in group.labels.values()
        ]
        dated = chain(labels, self._cells(self._places(*_DATED)))
        for cells, search in ((dated, _DATE.finditer), (self._cells(self.binding.spare), _opening_date)):
            for row, cell in cells:
                for found in search(folded(cell[:100])):
                    if found[1] and found[0] not in seen:
                        with suppress(InputError):
                            days = seen[found[0]] = readings(found[0])
                            if len(orders := days.keys() - {"ymd"}) == 1:
                                witnesses.setdefault(orders.pop(), (row, found[0]))
            if witnesses:
                break
        spread = {
            order: max(days[order] for days in seen.values()) - min(days[order] for days in seen.values())
            for order in CHOICES["date_order"]
            if seen and all(order in days for days in seen.values())
        }
        year_first = spread.pop("ymd", None)
        return witnesses, year_first is not None and all(year_first * 4 < other for other in spread.values())

    @cached_property
    def decimal_marks(self) -> Witnesses:
        witnesses: Witnesses = {}
        for places in (self._places(*_NUMERIC), self.binding.spare):
            spare = places == self.binding.spare
            for row, cell in self._cells(places):
                if ("," in cell or "." in cell) and (not spare or is_number(cell)):
                    for digits in _DIGITS.findall(folded(cell[:200])):
                        if len(marks := marks_of(digits)) == 1:
                            witnesses.setdefault(marks[0], (row, cell))
            if witnesses:
                break
        return witnesses

    def _places(self, *names: str) -> list[int]:
        filling = (self.binding.places, *(group.places for group in self.binding.groups))
        return [at for places in filling for name, at in places.items() if name in names]

    def _cells(self, places: list[int]) -> Iterator[tuple[int, str]]:
        """The text in these columns, in rows that --where leaves out as well. Repeats say nothing new."""
        seen: set[str] = set()
        with suppress(RowError):
            for row, cells in self.binding.table.rows() if places else ():
                for at in places:
                    if at < len(cells) and type(cell := cells[at]) is str and cell not in seen:
                        if len(seen) < 50_000:
                            seen.add(cell)
                        yield row, cell


def _opening_date(cell: str) -> Iterator[re.Match[str]]:
    """In a note, digits further on may be anything, such as part of a contract's number."""
    return filter(None, [_DATE.match(cell)])
