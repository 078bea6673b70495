"""A table and its options, settled into the column of each field."""

import re
from dataclasses import dataclass, field

from assessments.core.errors import InputError
from assessments.intake.batch import Column
from assessments.intake.cells import Figure
from assessments.intake.columns import Assignment, assign
from assessments.intake.headers import FIELDS, header_units, header_zone, resembles
from assessments.intake.layout import Layout
from assessments.intake.problems import quoted
from assessments.intake.series_columns import assign_series
from assessments.intake.series_tables import is_date
from assessments.intake.tables import InputTable
from assessments.intake.units import Units

_MEASURED = ("price", "premium", "volume", "value", "low", "high")


@dataclass(kw_only=True)
class Binding:
    table: InputTable
    layout: Layout
    places: dict[str, int]
    constants: dict[str, str]  # the same cell for every row
    how: dict[str, str]
    units: dict[str, Units] = field(default_factory=dict)  # as each field's header states them
    zones: dict[str, str] = field(default_factory=dict)  # likewise

    def header(self, name: str) -> str:
        if name in self.constants:
            return f"--set {name}" if self.how[name] == "--set" else self.how[name]
        return self.table.header(self.places[name]) if name in self.places else name

    @property
    def spare(self) -> list[int]:
        taken = set(self.places.values())
        return [at for at in range(len(self.table.headings)) if at not in taken]

    def columns(self) -> list[Column]:
        fate = "kept as a note" if self.table.kind == "submissions" else "not read"
        columns = []
        for at, headers in enumerate(self.table.headings):
            names = [name for name, place in self.places.items() if place == at]
            columns += [Column(self.table.header(at), name, self._described(name)) for name in names]
            if headers and not names:
                columns.append(Column(self.table.header(at), "", fate))
        return columns + [
            Column(self.header(name), name, quoted(cell)) for name, cell in self.constants.items()
        ]

    def near_misses(self) -> list[str]:
        """Warnings for the columns that look meant for a field which nothing fills."""
        table = self.table
        lacking = [name for name in FIELDS[table.kind] if name not in self.how]
        headers = [table.headings[at][0] for at in self.spare if table.headings[at] and table.dates is None]
        return [
            f"Column {quoted(header)} was not read as {name}. If it should be, give --map {name}=HEADER."
            for header in headers
            if (name := resembles(header, table.kind, lacking))
        ]

    def _described(self, name: str) -> str:
        units = self.units.get(name)
        stated = "/".join(filter(None, units)) if units else self.zones.get(name, "")
        return f"{self.how[name]}, in {stated}" if stated else self.how[name]


def bind(table: InputTable, layout: Layout) -> Binding:
    assignment = assign(table.headings, table.kind, layout)
    if layout.series:
        assign_series(assignment, table, layout)
    if _date_is_spare(assignment, table):
        del assignment.places["date"], assignment.how["date"]
    for name, places in assignment.rivals.items():
        rivals = " and ".join(f"{quoted(table.header(at))} (column {at + 1})" for at in places)
        raise InputError(f"{name} could be {rivals}. Rename one, or choose with --map {name}=HEADER.")
    if assignment.missing:
        raise InputError(f"There is no column for {', '.join(assignment.missing)}. Give --map or --set.")
    # A number on the command line is in our notation, whatever the file's.
    constants = {
        name: Figure(cell) if re.fullmatch(r"-?[0-9]+\.[0-9]+", cell) else cell
        for name, cell in assignment.constants.items()
    }
    binding = Binding(
        table=table, layout=layout, places=assignment.places, constants=constants, how=assignment.how
    )
    for name, at in assignment.places.items():
        headers = table.headings[at] if at < len(table.headings) else ()
        if name in _MEASURED and "unit" not in constants:
            stated = [units for header in headers if (units := header_units(header))]
            binding.units |= {name: stated[-1]} if stated else {}
        elif name in ("time", "date", "withdrawn") and table.kind == "submissions":
            binding.zones[name] = next(filter(None, map(header_zone, headers)), "")
    return binding


def _date_is_spare(assignment: Assignment, table: InputTable) -> bool:
    """Whether --map has named a column of whole dates for the time, so that another date is only a note."""
    if assignment.how.get("time") != "--map" or assignment.how.get("date") in (None, "--map", "--set"):
        return False
    at = assignment.places["time"]
    return any(is_date(cells[at]) for row, cells in table.sheet.head if row > table.after and at < len(cells))
