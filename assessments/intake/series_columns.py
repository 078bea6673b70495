"""Which columns of a table hold the dates and values of the one series that --series names."""

from assessments.core.errors import InputError
from assessments.intake.columns import Assignment
from assessments.intake.layout import Layout
from assessments.intake.problems import listing, quoted
from assessments.intake.series_tables import numeric_columns, pick_columns
from assessments.intake.tables import InputTable


def assign_series(assignment: Assignment, table: InputTable, layout: Layout) -> None:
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
    drop(*assignment.doubtful - {"date"})
    others = [at for at in range(len(table.headings)) if at != assignment.places.get("date")]
    if layout.column:
        places = [
            at for at in pick_columns(table.headings, layout.column) if at != assignment.places.get("date")
        ]
        put("value", _only(places, table, layout), "--column")
        drop(*(name for name in ("low", "high") if assignment.how.get(name) != "--map"))
    elif len(others) == 1:
        put("value", others[0], "the only other column")
    elif not assignment.has("value") or "value" in assignment.rivals:
        drop("value")
        spare = [at for at in others if at not in assignment.places.values()]
        numeric = numeric_columns(table.rows(), spare)
        # A column of numbers with no header, beside one that has one, counts the rows.
        numeric = [at for at in numeric if table.headings[at]] or numeric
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


def _only(places: list[int], table: InputTable, layout: Layout) -> int:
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
