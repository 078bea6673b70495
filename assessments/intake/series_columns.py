"""Which columns of a table hold the dates, periods and values of the one series that --series names."""

import re

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.intake.columns import Assignment, named_field, names_for
from assessments.intake.headers import header_key
from assessments.intake.layout import Layout
from assessments.intake.looks import column, holds, is_day, is_period, is_price, stamp_of
from assessments.intake.missing_columns import MOST_REMEDIES, date_remedies
from assessments.intake.problems import Remedy, Unsettled, listing, quoted
from assessments.intake.series_tables import CONTRACT_DATES, numeric_columns, pick_columns
from assessments.intake.tables import InputTable

_PAIRS = ({"low", "high"}, {"low", "value", "high"}, {"bid", "offer"}, {"bid", "value", "offer"})
# What an exchange prints beside its settlement.
_TRADING = re.compile(
    "open|vol(?:ume)?|oi|openint(?:erest)?|change|chg|prev(?:ious)?(?:close|settle)?|trades|lots"
)


def assign_series(assignment: Assignment, table: InputTable, layout: Layout, series: Series) -> None:
    if not table.across:
        _dates_and_periods(assignment, table, series)
        _values(assignment, table, layout)
        _refuse_rival_dates(assignment, table)
    if "series" in assignment.doubtful:
        assignment.drop("series")
    if "series" in assignment.places:
        # Kept to see that the rows are not plainly of another series.
        assignment.put("labelled", assignment.places["series"], "checked")
    assignment.fix("series", layout.series, "--series")
    if layout.unit:
        assignment.fix("unit", layout.unit, "--unit")


def _dates_and_periods(assignment: Assignment, table: InputTable, series: Series) -> None:
    if table.dates is not None and not assignment.is_given("date"):
        is_curve = assignment.places.get("period") == table.dates and not series.has_one_period
        if is_curve and not (
            series.front_by_default and header_key(table.last_headers[table.dates]) == "month"
        ):
            raise Unsettled(
                f"{quoted(table.header(table.dates))} holds periods, and no column holds their date. "
                "Give --set date=DATE, or --map date=HEADER.",
                date_remedies(table.sheet, table.top),
            )
        assignment.put("date", table.dates, "holds the dates")
    if "period" in assignment.doubtful:
        at = assignment.places["period"]
        if (
            series.has_one_period
            or not holds(table.sample, at, is_period)
            or _repeats_dates(assignment, table, at)
        ):
            assignment.drop("period")
    elif not (series.has_one_period or assignment.has("period") or assignment.has("start")):
        spare = [at for at in range(len(table.headings)) if at not in assignment.places.values()]
        periods = [at for at in spare if holds(table.sample, at, _is_named_period) or at == table.dates]
        if len(periods) == 1 and not _repeats_dates(assignment, table, periods[0]):
            assignment.put("period", periods[0], "holds periods")


def _refuse_rival_dates(assignment: Assignment, table: InputTable) -> None:
    """Values may go with other dates than the first: ones that stand nearer, or have the same header."""
    dates, value = assignment.places.get("date"), assignment.places.get("value")
    if dates is None or value is None or assignment.is_given("date"):
        return
    keys = list(map(header_key, table.last_headers))
    for at, key in enumerate(keys):
        is_nearer = dates + 1 < at < value and holds(table.sample, at - 1, is_price)
        is_rival = at != dates and (is_nearer or key == keys[dates]) and not CONTRACT_DATES.search(key)
        if (
            is_rival
            and holds(table.sample, at, is_day)
            and column(table.sample, at) != column(table.sample, dates)
        ):
            assignment.rivals["date"] = sorted([dates, at])


def _is_named_period(cell: str) -> bool:
    stamp = stamp_of(cell)
    return is_period(cell) and not cell.isdigit() and (stamp is None or stamp.whole_month)


def _repeats_dates(assignment: Assignment, table: InputTable, at: int) -> bool:
    """Whether a column only gives each date's own month, as spreadsheets add one to sort by."""
    dates = assignment.places.get("date")
    if dates is None:
        return False
    pairs = [
        (stamp_of(cells[at]), stamp_of(cells[dates])) for cells in table.sample if len(cells) > max(at, dates)
    ]
    months = [(one and one.day, other.day) for one, other in pairs if other and other.day]
    return all(one and one.replace(day=1) == other.replace(day=1) for one, other in months)


def _values(assignment: Assignment, table: InputTable, layout: Layout) -> None:
    settlement = assignment.places.get("value") if "value" in assignment.doubtful else None
    if "value" in assignment.rivals or assignment.lesser.get("value"):
        settlement = None
    assignment.drop(*assignment.doubtful - {"date", "period", "series"})
    dating = {assignment.places.get(name) for name in ("date", "period")}
    others = [at for at in range(len(table.headings)) if at not in dating]
    if layout.column:
        places = [
            at for at in pick_columns(table.headings, layout.column) if at != assignment.places.get("date")
        ]
        assignment.drop(*(name for name in ("low", "high", "bid", "offer") if not assignment.is_given(name)))
        figures = {
            found.field: at for at in places if (found := named_field(table.headings[at][-1:], "values"))
        }
        if len(figures) != len(places) or set(figures) not in _PAIRS:
            figures = {"value": _only(places, table, layout)}
        assignment.drop("value")
        for name, at in figures.items():
            assignment.put(name, at, "--column")
    elif len(others) == 1:
        assignment.put("value", others[0], "the only other column")
    elif not assignment.has("value") or "value" in assignment.rivals:
        assignment.drop("value")
        spare = [
            at
            for at in others
            if at not in assignment.places.values() or at == assignment.places.get("series")
        ]
        numeric = numeric_columns(table.rows(), spare)
        # A column of numbers with no header, beside one that has one, counts the rows.
        numeric = [at for at in numeric if table.headings[at]] or numeric
        is_traded = [at for at in numeric if _TRADING.fullmatch(header_key(table.last_headers[at]))]
        has_range = any(all(map(assignment.has, pair)) for pair in _PAIRS)
        if settlement is not None and set(numeric) == {settlement, *is_traded}:
            numeric = [settlement]
        if numeric or not has_range:
            places = numeric or [at for at in spare if table.headings[at]]
            assignment.put("value", _only(places, table, layout), "the only column of numbers")


def _only(places: list[int], table: InputTable, layout: Layout) -> int:
    if len(places) == 1:
        return places[0]
    headed = places or [at for at, headers in enumerate(table.headings) if headers and at != table.dates]
    choices = listing(map(table.header, headed), 80)
    remedies = [
        Remedy(f"Read {quoted(name)}", Layout(column=name))
        for name in names_for(table.headings, headed[:MOST_REMEDIES]).values()
    ]
    if places:
        raise Unsettled(
            f"Several columns could hold the values. Pick one with --column: {choices}.", remedies
        )
    if layout.column:
        raise Unsettled(
            f"There is no value column {quoted(layout.column)}. --column may be one of {choices}.", remedies
        )
    raise InputError("There is no column of values beside the dates.")
