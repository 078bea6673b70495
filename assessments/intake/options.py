"""Sharing one command line's options among its files, so that each takes only those meant for it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError, suggest
from assessments.intake.cells import folded
from assessments.intake.columns import assign, find_columns
from assessments.intake.encodings import check_name
from assessments.intake.headers import ALL_FIELDS, FIELDS
from assessments.intake.layout import PAIRED, Layout
from assessments.intake.problems import listing, quoted
from assessments.intake.questions import check_answers
from assessments.intake.tables import InputTable
from assessments.intake.units import parse_units
from assessments.intake.words import code_parser
from assessments.intake.zones import option_zone

_FOR_ALL = ("date_order", "decimal", "encoding", "repeated_hour", "answer")
_SHARED_PAIRS = tuple(name for name in PAIRED if name not in _FOR_ALL)


def checked(layout: Layout, catalogue: Catalogue) -> Layout:
    """The layout with its names spelt as ours. Raises InputError for an option that no file could fit."""
    mapped = tuple((_field(name, "--map"), header) for name, header in layout.map)
    constants = tuple((_field(name, "--set"), value) for name, value in layout.set)
    for name, value in constants:
        if name in dict(mapped) or dict(constants)[name] != value:
            raise InputError(f"{name} is given twice by --set or --map. Give it once.")
    if (layout.unit or layout.column) and not layout.series:
        raise InputError(
            "--unit and --column go with --series. For other files, use --set unit=UNIT or --map."
        )
    codes = {code.casefold(): code for code in catalogue.series_codes}
    series = codes.get(layout.series.strip().casefold(), layout.series)
    checks: list[tuple[str, str, Callable[[str], object]]] = [
        ("--series", series, lambda code: catalogue.describe(code, date.min)),
        ("--unit", layout.unit, parse_units),
        ("--zone", layout.zone, option_zone),
    ]
    meant: dict[str, str] = {}
    for theirs, code in layout.alias:
        if not code or meant.setdefault(folded(theirs), code) != code:
            raise InputError(f"--alias: give {quoted(theirs)} one market's code.")
        checks.append(("--alias", code, code_parser(catalogue, catalogue.market)))
    for flag, value, check in checks:
        try:
            if value:
                check(value)
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None
    if layout.encoding:
        check_name(layout.encoding)
    check_answers(layout)
    return replace(layout, series=series, map=mapped, set=constants)


def _field(name: str, flag: str) -> str:
    field = name.casefold().replace("-", "_").replace(" ", "_")
    if field not in ALL_FIELDS:
        raise InputError(f"{flag}: there is no field {quoted(name)}.{suggest(field, ALL_FIELDS)}")
    return field


def share(layout: Layout, tables: Sequence[InputTable]) -> list[Layout]:
    """Each table's options. One that several could take goes to those that need options most."""
    shares: list[dict[str, Any]] = [
        {name: getattr(layout, name) for name in _FOR_ALL} | {name: [] for name in _SHARED_PAIRS}
        for _ in tables
    ]
    for name, value in _each_option(layout):
        claims = [_claim(table, layout, name, value) for table in tables]
        best = max(claims, default=0)
        kinds = {table.kind for table, claim in zip(tables, claims, strict=True) if claim == best}
        for table, claim, options in zip(tables, claims, shares, strict=True):
            if claim and (claim == best or (name in ("map", "where", "sheet") and table.kind in kinds)):
                options[name] = [*options[name], value] if name in PAIRED else value
    return [Layout(**options) for options in shares]


def unused(layout: Layout, shares: Sequence[Layout]) -> Layout:
    taken = {option for each in shares for option in _each_option(each)}
    return _layout([option for option in _each_option(layout) if option not in taken])


def refused(left: Layout, required: Layout, shares: Sequence[Layout]) -> Layout:
    """Those of the unused options that may not be passed over."""
    asked = {(name, _spelt(name, value)) for name, value in _each_option(required)}
    # An export that has lost a column which it is filtered or read by would be misread without it.
    is_export = any(each.map or each.set for each in shares)
    return _layout(
        [
            (name, value)
            for name, value in _each_option(left)
            if (name, value) in asked
            or (name == "series" and required.series)
            or (is_export and name in ("map", "where"))
        ]
    )


def _spelt(name: str, value: Any) -> Any:
    return (_field(value[0], name), value[1]) if name in ("map", "set") else value


def _layout(options: list[tuple[str, Any]]) -> Layout:
    given = dict(options)
    given |= {name: [value for each, value in options if each == name] for name in PAIRED}
    return Layout(**given)


def why_unused(options: Layout, tables: Sequence[InputTable]) -> str:
    headers = dict.fromkeys(headers[-1] for table in tables for headers in table.headings if headers)
    hint = f" The headers are {listing(headers, 40)}." if options.map or options.where else ""
    if options.sheet:
        hint += " No file has such a sheet."
    kinds = " and ".join(dict.fromkeys(table.kind for table in tables))
    return f"{options} fits no file here: what was read is {kinds}.{hint}"


def _each_option(layout: Layout) -> list[tuple[str, Any]]:
    single = [(name, getattr(layout, name)) for name in ("series", "unit", "column", "sheet", "zone")]
    return [each for each in single if each[1]] + [
        (name, pair) for name in _SHARED_PAIRS for pair in getattr(layout, name)
    ]


def _claim(table: InputTable, layout: Layout, name: str, value: Any) -> int:
    """How strong the table's claim to an option is; 0 if it does not fit."""
    is_export = not table.plain and not table.needs_series
    need = 6 if is_export else 2 if table.plain else 4
    fields = FIELDS[table.kind]
    if name == "sheet":
        return int(table.sheet.chosen)
    if name in ("series", "unit", "column"):
        return 0 if table.kind != "values" else 2 if table.needs_series else 1
    if name == "alias":
        # A table of values takes only the names that it uses.
        texts = (folded(cell) for cells in (*table.headings, *table.sample) for cell in cells)
        return int(table.kind == "submissions" or any(folded(value[0]) in text for text in texts))
    if name == "zone":
        return need if table.kind == "submissions" else 0
    if name == "map":
        return need if value[0] in fields and find_columns(table.headings, value[1]) else 0
    # Options with a --map describe one layout, and a file with none of its headers is not in it.
    if layout.map and not is_export and not any(_claim(table, layout, "map", pair) for pair in layout.map):
        return 0
    if name == "where":
        return need if find_columns(table.headings, value[0]) else 0
    if value[0] not in fields:
        return 0
    return need + (not assign(table.headings, table.kind, Layout()).is_sure_of(value[0]))
