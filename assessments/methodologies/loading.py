"""Reads a methodology file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from assessments.core.methodology import Methodology, Series
from assessments.core.periods import WITHIN_YEARS, YEARS
from assessments.core.rule_sets import LATEST_RULES, RULE_SETS
from assessments.methodologies import settings
from assessments.methodologies.calendars import BUILTIN_CALENDARS
from assessments.methodologies.change_rules import read_change_rules
from assessments.methodologies.checks import AdoptionChecks, NoChecks
from assessments.methodologies.corrections import read_corrections
from assessments.methodologies.document import MAX_BYTES, decode_text, parse_toml, read_text
from assessments.methodologies.expansion import Expander
from assessments.methodologies.keys import FILE_KEYS, KEYS, MISPLACED_IN_FILE
from assessments.methodologies.linking import Linker
from assessments.methodologies.series import Context, read_series
from assessments.methodologies.tables import MAX_FAULTS, MethodologyError, TomlTable, check_code, fault

__all__ = [
    "MAX_BYTES",
    "MethodologyError",
    "load_methodology",
    "parse_methodology",
    "parse_sealed",
    "read_methodology",
]

_HEADING = {
    "code": '"my-market"',
    "version": '"2026-01"',
    "name": '"My market"',
    "effective": "2026-01-01",
    "rationale": '"Why prices are made this way."',
}


def load_methodology(path: Path) -> Methodology:
    with _faults_in(str(path)):
        source = read_text(path)
    return parse_methodology(source, str(path))


def read_methodology(content: bytes, name: str) -> Methodology:
    """From an uploaded file."""
    with _faults_in(name):
        source = decode_text(content)
    return parse_methodology(source, name)


def parse_methodology(source: str, name: str) -> Methodology:
    """A new text. Raises MethodologyError, each line of which starts with `name`."""
    return _parse(source, name, AdoptionChecks())


def parse_sealed(source: str, name: str) -> Methodology:
    """A text that has been adopted. It passed the checks of its day, and no later one may refuse it."""
    return _parse(source, name, NoChecks())


def _parse(source: str, name: str, checks: NoChecks) -> Methodology:
    source = source.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    with _faults_in(name):
        return _read(TomlTable(parse_toml(source), ""), source, checks)


@contextmanager
def _faults_in(name: str) -> Iterator[None]:
    try:
        yield
    except MethodologyError as error:
        raise MethodologyError(*(f"{name}: {line}" for line in error.faults[:MAX_FAULTS])) from None


def _read(file: TomlTable, source: str, checks: NoChecks) -> Methodology:
    _check_heading(file.allow(FILE_KEYS, MISPLACED_IN_FILE))
    context = Context(
        regions=settings.read_titles(file.table("regions")) or {"all": "All markets"},
        sections=settings.read_titles(file.table("sections")) or {"prices": "Prices"},
        calendars=BUILTIN_CALENDARS | settings.read_calendars(file.table("calendars")),
        qualities=settings.read_qualities(file.table("qualities")),
        rounding=settings.read_rounding(file.table("rounding")),
        rules=RULE_SETS[file.whole("rules", 1, LATEST_RULES) or 1],
    )
    defined = file.table("definitions")
    definitions = {check_code(key, defined.key(key)): defined.formula(key) for key in defined}
    parameters = settings.read_parameters(file.table("parameters"))
    unlinked, tables = _series(file, context, checks)
    reads = tuple(check_code(code, "reads") for code in file.texts("reads"))
    if file.text("code") in reads:
        raise file.fault("reads", "a methodology cannot wait for itself. Remove its own code.")
    series = Linker(unlinked, tables, definitions, parameters).linked(reads_others=bool(reads))
    used = {code for each in series.values() for code in each.calendars}
    methodology = Methodology(
        code=file.text("code"),
        version=file.text("version"),
        name=file.name("name"),
        effective=file.day("effective"),
        rationale=file.text("rationale"),
        series=series,
        regions=context.regions,
        sections=context.sections,
        calendars={code: calendar for code, calendar in context.calendars.items() if code in used},
        qualities=context.qualities,
        parameters=parameters,
        definitions=definitions,
        report=settings.read_report(file.table("report"), file.name("name"), series),
        corrections=read_corrections(file.table("corrections")),
        source=source,
        reads=reads,
        consultation=read_change_rules(file.table("consultation"), parameters),
        rules=context.rules.number,
    )
    checks.whole(methodology, file, tables)
    return methodology


def _check_heading(file: TomlTable) -> None:
    words = "missing. Add it above the first [table], for example"
    if missing := [f"{key}: {words} {key} = {like}." for key, like in _HEADING.items() if key not in file]:
        raise MethodologyError(*missing)
    file.require(**_HEADING)
    check_code(file.text("code"), "code")
    if not re.fullmatch(r"\w[\w.-]{0,29}", file.text("version"), re.ASCII):
        raise file.fault("version", 'use up to 30 letters, digits, dots and hyphens, as in "2026-01".')
    if file.day("effective").year not in YEARS:
        raise file.fault("effective", f"give a date {WITHIN_YEARS}.")


def _series(
    file: TomlTable, context: Context, checks: NoChecks
) -> tuple[dict[str, Series], dict[str, TomlTable]]:
    expander, patterns = Expander(file), file.table("series")
    if not patterns.data or any(key in KEYS and not isinstance(patterns.data[key], dict) for key in patterns):
        raise fault("series", "give each series a table of its own, headed by its code: [series.my-price].")
    series, tables, faults = {}, {}, dict[str, None]()
    for pattern in patterns:
        try:
            for expanded in expander.expand(pattern, patterns.table(pattern)):
                if expanded.code in tables:
                    raise fault(expanded.table.path, f"{expanded.code} is defined twice. Rename one.")
                checks.series(read := read_series(expanded, context), expanded)
                series[expanded.code], tables[expanded.code] = read, expanded.table
        except MethodologyError as error:
            faults |= dict.fromkeys(error.faults)
            if expander.spent or len(faults) >= MAX_FAULTS:
                break
    if faults:
        raise MethodologyError(*faults)
    return series, tables
