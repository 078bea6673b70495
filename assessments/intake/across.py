"""Tables with series, periods or dates across the top: curves, histories and brokers' grids."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from assessments.intake import stand_ins
from assessments.intake.batch import Kind
from assessments.intake.columns import Assignment, Headings, assign, named_field
from assessments.intake.headers import header_key, header_units, is_qualifier, match
from assessments.intake.layout import Layout
from assessments.intake.looks import (
    Sample,
    column,
    holds,
    is_date,
    is_day,
    is_period,
    is_price,
    is_two_way,
    stamp_of,
)
from assessments.intake.series_tables import pick_columns
from assessments.intake.units import Units
from assessments.intake.words import QUOTE

FindSeries = Callable[[str], str | None]  # the code that a cell names
Label = dict[str, str]  # what a header says: any of series, period, date and figure

_FIGURES = ("value", "low", "high", "bid", "offer")
_IN_SUBMISSIONS = {"series": "market", "value": "price", "low": "bid", "high": "offer"}
_MOST_WORDS = 8
_KEY_COLUMNS = 8  # how far from the left a column is looked for that says what each row is


class ColumnGroup(NamedTuple):
    """The columns that give one record in each row, such as FEI Bid and FEI Offer."""

    places: dict[str, int]
    labels: dict[str, str]  # the fields that their header fills
    units: Units | None


@dataclass(frozen=True)
class Across:
    kind: Kind
    groups: list[ColumnGroup]
    keys: dict[str, int]  # columns known by their cells, whatever their headers
    passed_over: frozenset[int]  # columns whose headers name no field
    is_two_way: bool

    @property
    def fields(self) -> list[str]:
        return list({name: None for group in self.groups for name in (*group.labels, *group.places)})

    def assignment(self, headings: Headings, sample: Sample, layout: Layout) -> Assignment:
        assignment = assign(headings, self.kind, layout, self.passed_over | set(self.keys.values()))
        stand_ins.settle(assignment, headings, sample, layout)
        assignment.drop("price", *_FIGURES)
        for name, at in self.keys.items():
            if not assignment.is_given(name):
                assignment.put(name, at, "by its cells")
        for name in self.fields:
            assignment.drop(name)
            assignment.how[name] = "across the top"
        if self.kind == "submissions" and self.is_two_way and not assignment.has("kind"):
            assignment.fix("kind", QUOTE, "two-way prices")
        return assignment


def read_labels(find_series: FindSeries) -> Callable[[str], Label | None]:
    """Makes the function that reads a header such as `FEI Aug-26 Bid ($/t)`. None is for any other text."""

    @cache
    def label(text: str) -> Label | None:
        if code := find_series(text):
            return {"series": code}
        if is_period(text) or is_day(text):
            return {"date" if is_day(text) else "period": text}
        if (found := match(text, "values")) and found.field in _FIGURES:
            return {"figure": found.field}
        if is_qualifier(text):
            return {}
        gaps = list(re.finditer(r"[ _:|]+(?:- )?|(?<=\w)(?=\()", text))
        for gap in reversed(gaps) if len(gaps) < _MOST_WORDS and len(text) < 150 else ():
            left, right = text[: gap.start()], text[gap.end() :]
            first = label(left) if left and right else None
            if first and (rest := label(right)) is not None and first.keys().isdisjoint(rest):
                return first | rest
        return None

    return label


def with_labels_above(
    above: list[str], cells: list[str], label: Callable[[str], Label | None]
) -> list[tuple[str, ...]]:
    """A row's headings, with the row above if that names groups of its columns."""
    if not any(label(cell) for cell in above[1:] if cell):
        return [(cell,) if cell else () for cell in cells]
    headings, group = [], ""
    for at, cell in enumerate(cells):
        own = above[at] if at < len(above) else ""
        group = own or group if at else ""
        headings.append(tuple(dict.fromkeys(filter(None, (group if cell and at else own, cell)))))
    return headings


def find_across(
    headings: Headings,
    sample: Sample,
    layout: Layout,
    label: Callable[[str], Label | None],
    find_series: FindSeries,
) -> Across | None:
    labels = _labels(headings, sample, label)
    if not labels:
        return None
    others = [at for at in range(len(headings)) if at not in labels]
    if any(is_price(header) or is_date(header) for at in others for header in headings[at][-1:]):
        return None  # It is a row of data.
    named = {at: found.field for at in others if (found := named_field(headings[at], "values"))}
    if len(labels) == 1 and "value" in named.values():
        return None
    is_keyed = not {"series", "period"}.isdisjoint(named.values()) or any(
        header_key(header) in ("contract", "strip") for at in others for header in headings[at]
    )
    if [set(each) for each in labels.values()] == [{"date"}] and not is_keyed:
        return None  # It is a title, such as "As of" and a date.
    given = {name for name, value in (*layout.set, *layout.map) if value}
    _tell_dates_from_periods(labels, sample, [at for at in others if named.get(at) != "period"], given)
    shapes = {frozenset(each) - {"figure"} for each in labels.values()}
    shape = max(shapes, key=len)
    if any(not each <= shape for each in shapes) or not given.isdisjoint(shape - {"series"}):
        return None
    labels = {at: each for at, each in labels.items() if shape <= each.keys()}
    wanted = _wanted(labels, headings, layout, find_series)
    if not wanted:
        return None
    keys = _keys(headings, sample, others, shape | given, find_series)
    deals = assign(headings, "submissions", layout, labels)
    is_timed = deals.has("time") or (deals.has("source") and not layout.series)
    is_two = any(
        each.get("figure") in ("bid", "offer") or any(map(is_two_way, column(sample, at)))
        for at, each in wanted.items()
    )
    kind: Kind = (
        "submissions" if is_timed and (is_two or deals.has("kind")) and not layout.series else "values"
    )
    if kind == "values" and deals.is_given("source") and not layout.series:
        kind = "submissions"
    if kind == "submissions":
        keys = {_IN_SUBMISSIONS.get(name, name): at for name, at in keys.items()}
        keys = {name: at for name, at in keys.items() if at != deals.places.get("time")}
    corner = {at for at in named if named[at] == "date" and "date" in shape}
    return Across(kind, _groups(wanted, headings, kind), keys, frozenset({*labels, *corner}), is_two)


def _labels(headings: Headings, sample: Sample, label: Callable[[str], Label | None]) -> dict[int, Label]:
    """The columns of prices whose headers name a series, a period or a date."""
    labels = {}
    for at, headers in enumerate(headings):
        parts = [label(header) for header in headers]
        whole = {name: text for part in parts for name, text in (part or {}).items()}
        if None not in parts and whole.keys() - {"figure"}:
            labels[at] = whole
    # A row of words just below is the rest of the header, and a column of periods says what each row is.
    labels = {at: each for at, each in labels.items() if not holds(sample[:20], at, _is_key)}
    first = [cell for at in labels for cell in column(sample[:1], at)]
    is_data = not first or any(map(is_price, first))
    return labels if is_data and any(holds(sample, at, is_price) for at in labels) else {}


def _is_key(cell: str) -> bool:
    return not is_price(cell) and is_period(cell)


def _tell_dates_from_periods(
    labels: dict[int, Label], sample: Sample, others: list[int], given: set[str]
) -> None:
    """A spreadsheet turns Aug-26 into 1 August. Such headers are months if the rows have dates."""
    dated = [each for each in labels.values() if "date" in each]
    stamps = [stamp_of(each["date"]) for each in dated]
    # The order of day and month is not yet known, so 01/08 and 08/01 may each be a first.
    are_firsts = all(stamp and stamp.day and 1 in (stamp.day.day, stamp.day.month) for stamp in stamps)
    rows_are_dated = {"date", "time"} & given or any(
        holds(sample, at, is_day) for at in others[:_KEY_COLUMNS]
    )
    if are_firsts and rows_are_dated and not any("period" in each for each in dated):
        for each in dated:
            each["period"] = each.pop("date")


def _wanted(
    labels: dict[int, Label], headings: Headings, layout: Layout, find_series: FindSeries
) -> dict[int, Label]:
    """The columns that --series, --set and --column leave."""
    constants = dict(layout.set)
    named = layout.series or constants.get("market") or constants.get("series")
    if layout.column:
        picked = pick_columns(headings, layout.column)
        labels = {at: each for at, each in labels.items() if at in picked and "period" in each}
    if named:
        code = find_series(named)
        labels = {at: each for at, each in labels.items() if each.get("series", code) == code}
        labels = {at: {name: each[name] for name in each if name != "series"} for at, each in labels.items()}
    return labels


def _keys(
    headings: Headings, sample: Sample, others: list[int], known: frozenset[str], find_series: FindSeries
) -> dict[str, int]:
    keys: dict[str, int] = {}
    tests = {"series": find_series, "date": is_day, "period": is_period}
    named = {
        at: named_field(headings[at], "values") or named_field(headings[at], "submissions") for at in others
    }
    fields = {at: found.field for at, found in named.items() if found}
    for at in others[:_KEY_COLUMNS]:
        # With dates across, the corner's Date speaks of the top row and not of its own column.
        if (
            at in fields
            and fields[at] not in ("market", "time")
            and not (fields[at] == "date" and "date" in known)
        ):
            continue
        lacking = (name for name in tests if name not in {*known, *keys, *fields.values()})
        if name := next((name for name in lacking if holds(sample, at, tests[name])), None):
            keys[name] = at
    return keys


def _groups(labels: dict[int, Label], headings: Headings, kind: Kind) -> list[ColumnGroup]:
    """Two columns with one header stay apart, so that a contradiction between them is found."""
    spelt = _IN_SUBMISSIONS if kind == "submissions" else {}
    groups: list[ColumnGroup] = []
    latest: dict[tuple[tuple[str, str], ...], ColumnGroup] = {}
    for at, label in labels.items():
        named = {spelt.get(name, name): text for name, text in label.items() if name != "figure"}
        figure = label.get("figure", "value")
        figure, key = spelt.get(figure, figure), tuple(sorted(named.items()))
        if key not in latest or figure in latest[key].places:
            units = next(filter(None, map(header_units, reversed(headings[at]))), None)
            latest[key] = ColumnGroup({}, named, units)
            groups.append(latest[key])
        latest[key].places[figure] = at
    for group in groups:
        if "bid" in group.places or "offer" in group.places:
            group.places.pop("price", None)  # It is their midpoint.
    return groups
