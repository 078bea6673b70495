"""Checks that every name in a formula, and every series that another names, is defined."""

from collections.abc import Iterator, Mapping

from assessments.core.errors import suggest
from assessments.core.formulas import Call, Formula, Name, walk
from assessments.core.methodology import Parameter, Series
from assessments.methodologies.tables import TomlTable

SERIES_FUNCTIONS = ("nth", "month_end_mean")


def formulas_of(series: Series, table: TomlTable) -> Iterator[tuple[str, Formula]]:
    """Each of the series' formulas, after the key under which it is written."""
    if series.formula:
        yield table.key("formula"), series.formula
    for formula in series.fallbacks:
        yield table.key("fallbacks"), formula
    for name, formula in series.bases.items():
        yield f"{table.key('bases')}.{name}", formula


def series_named(series: Series) -> Iterator[tuple[str, str]]:
    """Each series that it names outside a formula, after the key."""
    for key, codes in (
        ("average_of", [series.average_of]),
        ("data_from", [series.data_from]),
        ("slope_from", [series.slope_from]),
        ("own_swap", [series.own_swap] if series.own_swap != series.slope_from else []),
        ("curve", series.curve.reads if series.curve else ()),
        ("periods_of", series.periods_of),
        ("judgment_bases", series.judgment_bases),
        ("port_differentials", series.port_differentials.values()),
        ("incoterm_differentials", series.incoterm_differentials.values()),
        ("related", [series.related]),
        ("periods", [roll.after_announced for roll in series.rolls]),
    ):
        for code in codes:
            if code:
                yield key, code


def unknown_names(
    series: Mapping[str, Series],
    tables: Mapping[str, TomlTable],
    definitions: Mapping[str, Formula],
    parameters: Mapping[str, Parameter],
    reads_others: bool = False,
) -> Iterator[str]:
    for kind, names in (("definitions", definitions), ("parameters", parameters)):
        for name in names:
            if name in series or (kind == "definitions" and name in parameters):
                yield f"{kind}.{name}: the name is already taken. Rename one of the two."
    formulas = [(f"definitions.{name}", formula) for name, formula in definitions.items()]
    for code, each in series.items():
        formulas += formulas_of(each, tables[code])
        yield from _unknown_series(each, tables[code], series, reads_others)
    known = {*series, *definitions, *parameters}
    for key, formula in dict.fromkeys(formulas):
        for node in walk(formula.tree):
            if isinstance(node, Name) and node.name not in known:
                yield f"{key}: unknown name '{node.name}'.{_hint(node.name, known)}"
            elif isinstance(node, Call) and node.function in SERIES_FUNCTIONS:
                subject = node.arguments[0]
                if isinstance(subject, Name) and subject.name in known and subject.name not in series:
                    yield f"{key}: {node.function} takes a series, and '{subject.name}' is not one. Name one."


def _hint(name: str, known: set[str]) -> str:
    parts = name.split("-")
    for cut in range(1, len(parts)):
        left, right = "-".join(parts[:cut]), "-".join(parts[cut:])
        if left in known and (right in known or right.isdigit()):
            return f" A minus needs spaces around it: {left} - {right}."
    return suggest(name, known) or " Define it as a series, a parameter or a definition."


def _unknown_series(
    series: Series, table: TomlTable, known: Mapping[str, Series], reads_others: bool
) -> Iterator[str]:
    for key, code in series_named(series):
        if code not in known:
            if reads_others and series.curve and key in ("curve", "periods"):
                continue  # checked against the other methodologies when this one is adopted
            hint = suggest(code, known) or " Add it as a series."
            yield f"{table.key(key)}: unknown series '{code}'.{hint}"
        elif key == "periods" and known[code].method != "announced":
            yield f"{table.key(key)}: after_announced needs an announced series, not {code}. Name one."
        elif key == "periods" and [roll.shape for roll in known[code].rolls][:1] != ["month"]:
            yield f"{table.key(key)}: {code} is not announced by month. Give it periods = {{ months = 1 }}."
