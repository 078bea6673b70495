"""A table and its options, settled into the column of each field."""

import re
from dataclasses import dataclass, field

from assessments.core.errors import InputError, suggest
from assessments.intake.batch import Column
from assessments.intake.cells import Figure
from assessments.intake.columns import Assignment, assign
from assessments.intake.headers import FIELDS, header_key, header_units, header_zone
from assessments.intake.layout import Layout
from assessments.intake.problems import listing, quoted
from assessments.intake.series_tables import numeric_columns, pick_columns
from assessments.intake.tables import Table
from assessments.intake.units import Units

_MEASURED = ("price", "premium", "volume", "value", "low", "high")


@dataclass(kw_only=True)
class Binding:
    table: Table
    layout: Layout
    places: dict[str, int]
    constants: dict[str, str]  # the same cell for every row
    how: dict[str, str]
    units: dict[str, Units] = field(default_factory=dict)  # as each field's header states them
    zone: str = ""  # as the time's header states it

    def header(self, name: str) -> str:
        if name in self.constants:
            return f"--set {name}" if self.how[name] == "--set" else self.how[name]
        return self.table.header(self.places[name]) if name in self.places else name

    @property
    def spare(self) -> list[int]:
        taken = set(self.places.values())
        return [at for at in range(len(self.table.headings)) if at not in taken]

    def columns(self) -> list[Column]:
        kind, columns = self.table.kind, []
        for at, headers in enumerate(self.table.headings):
            names = [name for name, place in self.places.items() if place == at]
            columns += [Column(self.table.header(at), name, self._described(name)) for name in names]
            if headers and not names:
                fate = "kept as a note." if kind == "submissions" else "not read."
                lacking = [name for name in FIELDS[kind] if name not in self.how and len(name) > 4]
                near = suggest(header_key(headers[-1]), lacking) if self.table.dates is None else ""
                columns.append(Column(self.table.header(at), "", fate + near if near else fate[:-1]))
        return columns + [
            Column(self.header(name), name, quoted(cell)) for name, cell in self.constants.items()
        ]

    def _described(self, name: str) -> str:
        units = self.units.get(name)
        stated = "/".join(filter(None, units)) if units else self.zone.upper() if name == "time" else ""
        return f"{self.how[name]}, in {stated}" if stated else self.how[name]


def bind(table: Table, layout: Layout) -> Binding:
    assignment = assign(table.headings, table.kind, layout)
    if layout.series:
        _assign_series(assignment, table, layout)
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
        elif name == "time" or (name == "date" and table.kind == "submissions"):
            binding.zone = binding.zone or "".join(map(header_zone, headers))
    return binding


def _assign_series(assignment: Assignment, table: Table, layout: Layout) -> None:
    def put(name: str, at: int, how: str) -> None:
        for other in [other for other, place in assignment.places.items() if place == at]:
            del assignment.places[other]
        assignment.places[name], assignment.how[name] = at, how
        assignment.rivals.pop(name, None)

    def drop(*names: str) -> None:
        for name in names:
            assignment.places.pop(name, None)
            assignment.rivals.pop(name, None)

    if table.dates is not None and assignment.how.get("date") not in ("--map", "--set"):
        put("date", table.dates, "holds the dates")
    if layout.column:
        places = [
            at for at in pick_columns(table.headings, layout.column) if at != assignment.places.get("date")
        ]
        put("value", _only(places, table, layout), "--column")
        drop(*(name for name in ("low", "high") if assignment.how.get(name) != "--map"))
    elif not assignment.is_sure_of("value"):
        drop("value")
        spare = [at for at in range(len(table.headings)) if at not in assignment.places.values()]
        numeric = numeric_columns(table.rows(), spare)
        if numeric or not (assignment.has("low") and assignment.has("high")):
            places = numeric or [at for at in spare if table.headings[at]]
            put("value", _only(places, table, layout), "the only column of numbers")
    for name, cell, flag in (("series", layout.series, "--series"), ("unit", layout.unit, "--unit")):
        if cell and name in assignment.places and name == "series":
            # Kept to see that the rows are not plainly of another series.
            assignment.places["labelled"], assignment.how["labelled"] = assignment.places[name], "checked"
        if cell:
            drop(name)
            assignment.constants[name], assignment.how[name] = cell, flag


def _only(places: list[int], table: Table, layout: Layout) -> int:
    if len(places) == 1:
        return places[0]
    headed = [at for at, headers in enumerate(table.headings) if headers and at != table.dates]
    choices = listing((table.header(at) for at in places or headed), 80)
    if places:
        raise InputError(f"Several columns could hold the values. Pick one with --column: {choices}.")
    if layout.column:
        raise InputError(
            f"There is no value column {quoted(layout.column)}. --column may be one of {choices}."
        )
    raise InputError("There is no column of values beside the dates.")
