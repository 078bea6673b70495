"""A table and its options, settled into the column of each field."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.intake import captions
from assessments.intake.across import ColumnGroup
from assessments.intake.batch import Column
from assessments.intake.cells import Figure
from assessments.intake.columns import Assignment, names_for
from assessments.intake.headers import FIELDS, WITH_UNITS, header_units, header_zone, resembles
from assessments.intake.layout import Layout
from assessments.intake.looks import column, holds, is_date, is_price
from assessments.intake.missing_columns import MOST_REMEDIES
from assessments.intake.problems import Remedy, Unsettled, quoted
from assessments.intake.questions import COLUMN, OTHER_TABLES, TITLE_UNITS
from assessments.intake.series_columns import assign_series
from assessments.intake.stand_ins import QUOTES, SIDES
from assessments.intake.tables import InputTable
from assessments.intake.units import Units

# Beside prices across the top, columns with these words in their headers hold no price of their own.
_NOT_A_PRICE = re.compile(
    r"\b(?:total|sum|average|avg|mean|change|chg|diff|spread|volume|vol|size|qty|oi|interest|week|year|no|row)\b|[#%]",
    re.IGNORECASE,
)


@dataclass(kw_only=True)
class Binding:
    table: InputTable
    layout: Layout
    places: dict[str, int]
    constants: dict[str, str]  # the same cell for every row
    how: dict[str, str]
    # As each field's header states them. What a title states is under titled_price and titled_volume.
    units: dict[str, Units] = field(default_factory=dict)
    zones: dict[str, str] = field(default_factory=dict)  # as each field's header or a title states them

    @property
    def groups(self) -> list[ColumnGroup]:
        return self.table.across.groups if self.table.across else []

    @cached_property
    def columns_across(self) -> dict[int, str]:
        return {at: name for group in self.groups for name, at in group.places.items()}

    def header(self, name: str) -> str:
        if name in self.constants:
            return f"--set {name}" if self.how[name] == "--set" else self.how[name]
        return self.table.header(self.places[name]) if name in self.places else name

    @cached_property
    def spare(self) -> list[int]:
        taken = {*self.places.values(), *(self.table.across.passed_over if self.table.across else ())}
        return [at for at in range(len(self.table.headings)) if at not in taken]

    def columns(self) -> list[Column]:
        fate = "kept as a note" if self.table.kind == "submissions" else "not read"
        columns = []
        labels = {at: group.labels for group in self.groups for at in group.places.values()}
        for at, headers in enumerate(self.table.headings):
            names = [name for name, place in self.places.items() if place == at]
            columns += [Column(self.table.header(at), name, self._described(name)) for name in names]
            if at in labels:
                said = ", ".join(f"{name} {quoted(cell)}" for name, cell in labels[at].items())
                columns.append(Column(self.table.header(at), self.columns_across[at], said or "by name"))
            elif headers and not names:
                columns.append(Column(self.table.header(at), "", fate))
        return columns + [
            Column(self.header(name), name, quoted(cell)) for name, cell in self.constants.items()
        ]

    def near_misses(self) -> list[str]:
        """Warnings for the columns that look meant for a field which nothing fills."""
        table = self.table
        stand_ins = (*QUOTES, *SIDES, *(("start", "end") if table.kind == "values" else ()))
        lacking = [name for name in FIELDS[table.kind] if name not in self.how and name not in stand_ins]
        headers = [
            table.headings[at][0] for at in self.spare if table.headings[at] and not table.needs_series
        ]
        warnings = [
            f"Column {quoted(header)} was not read as {name}. If it should be, give --map {name}=HEADER."
            for header in headers
            if (name := resembles(header, table.kind, lacking))
        ]
        if table.from_file and "buyer" in lacking and "seller" in lacking:
            warnings += [
                f"Column {quoted(header)} is only a note, as nothing says who bought. Give --map side=HEADER."
                for header in headers
                if resembles(header, table.kind, ["counterparty"])
            ]
        return warnings

    def _described(self, name: str) -> str:
        units = self.units.get(name)
        stated = "/".join(filter(None, units)) if units else self.zones.get(name, "")
        return f"{self.how[name]}, in {stated}" if stated else self.how[name]


def bind(table: InputTable, layout: Layout, catalogue: Catalogue) -> Binding:
    assignment = table.assignment(layout)
    if layout.series:
        assign_series(assignment, table, layout, catalogue.describe(layout.series, date.max))
    if _date_is_spare(assignment, table):
        assignment.drop("date")
    _refuse_rivals(assignment, table, layout)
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
        if name in WITH_UNITS and "unit" not in constants:
            stated = [units for header in headers if (units := header_units(header))]
            binding.units |= {name: stated[-1]} if stated else {}
        elif name in ("time", "date", "withdrawn") and table.kind == "submissions":
            binding.zones[name] = next(filter(None, map(header_zone, headers)), "")
    if table.kind != "parties":
        _heed_titles(binding)
    if table.across:
        _refuse_unnamed_columns(binding)
    return binding


def _refuse_rivals(assignment: Assignment, table: InputTable, layout: Layout) -> None:
    rivals = dict(assignment.rivals)
    for name, others in assignment.lesser.items() if table.from_file else ():
        own = assignment.places[name]
        if differing := [
            at for at in others if holds(table.sample, at, is_price) and _differ(table, at, own)
        ]:
            rivals.setdefault(name, sorted([own, *differing]))
    for name, places in rivals.items():
        named = " and ".join(f"{quoted(table.header(at))} (column {at + 1})" for at in places[:MOST_REMEDIES])
        by_column = name == "value" and layout.series
        remedies = [
            Remedy(
                f"Read {name} from {quoted(header)}",
                Layout(column=header) if by_column else Layout(map=((name, header),)),
            )
            for header in names_for(table.headings, places[:MOST_REMEDIES]).values()
        ]
        choices = " or ".join(str(remedy.options) for remedy in remedies)
        raise Unsettled(f"{name} could be {named}. Rename one, or choose with {choices}.", remedies)


def _differ(table: InputTable, one: int, other: int) -> bool:
    return any(
        cells[one] and cells[one : one + 1] != cells[other : other + 1]
        for cells in table.sample
        if cells[one:]
    )


def _heed_titles(binding: Binding) -> None:
    """A title's one unit or zone holds where rows and headers state none. `last_checks` asks of others."""
    table = binding.table
    texts = [" ".join(filter(None, cells)) for _, cells in table.titles]
    if any(_looks_like_data(cells, table) for _, cells in table.titles):
        doubt = f"The rows above the header in row {table.top} look like another table, which cannot be read."
        OTHER_TABLES.require(binding.layout, doubt)
    priced = [
        at for name, at in binding.places.items() if name in ("price", "value") and name not in binding.units
    ]
    headers = [table.header(at) for at in priced]
    headers += [text for cells in table.header_rows if sum(map(bool, cells)) == 1 for text in cells if text]
    for name, find in (("titled_price", captions.price_units), ("titled_volume", captions.volume_units)):
        stated = {units for text in texts + headers for units in find(text)}
        stated = {units for units in stated if units.per} or stated
        is_partial = any(
            re.search(r"\b(?:except|unless|but)\b", text.lower()) for text in texts if find(text)
        )
        if (
            len(stated) == 1
            and not is_partial
            and "unit" not in binding.constants
            and not TITLE_UNITS.answer(binding.layout)
        ):
            binding.units[name] = stated.pop()
    zones = {zone for text in texts if not captions.has_a_clock(text) for zone in captions.zones(text)}
    if len(zones) == 1 and table.kind == "submissions" and not any(map(binding.zones.get, ("time", "date"))):
        binding.zones["time"] = zones.pop()


def _looks_like_data(cells: list[str], table: InputTable) -> bool:
    filled = [cell for cell in cells if cell]
    is_full = len(filled) >= max(4, sum(map(bool, table.headings)) - 2) and not table.needs_series
    return is_full and any(map(is_price, filled)) and any(is_date(cell, bare=False) for cell in filled)


def _refuse_unnamed_columns(binding: Binding) -> None:
    """Prices under a header that names no series, period or date must not be lost unnoticed."""
    table = binding.table
    if binding.layout.column or not any(group.labels for group in binding.groups):
        return
    for at in binding.spare:
        is_count = at < min(binding.columns_across) and all(map(str.isdigit, column(table.sample, at)))
        header = table.header(at)
        if holds(table.sample, at, is_price) and not is_count and not _NOT_A_PRICE.search(header):
            doubt = (
                f"Column {quoted(header)} holds prices, but its header is not understood. "
                "If it names a series, --alias NAME=CODE says which."
            )
            COLUMN.require(binding.layout, doubt, header)


def _date_is_spare(assignment: Assignment, table: InputTable) -> bool:
    """Whether --map has named a column of whole dates for the time, so that another date is only a note."""
    if assignment.how.get("time") != "--map" or assignment.how.get("date") in (None, "--map", "--set"):
        return False
    at = assignment.places["time"]
    return any(map(is_date, column(table.sample, at)))
