"""Reads a methodology file."""

import re
import tomllib
from datetime import date
from decimal import Decimal
from pathlib import Path

from assessments.core.errors import InputError
from assessments.core.methodology import Calendar, Methodology, Parameter, Quality, Report, Series
from assessments.methodologies.calendars import BUILTIN_CALENDARS, holidays_in
from assessments.methodologies.expansion import Expander
from assessments.methodologies.linking import Linker
from assessments.methodologies.series import KEYS, WEEKDAYS, Context, read_series
from assessments.methodologies.tables import MethodologyError, Table, check_code, fault

MAX_BYTES = 2_000_000
_MAX_FAULTS = 30

_KEYS = """code version name effective rationale regions sections report rounding calendars qualities
    parameters definitions lists defaults templates series""".split()  # noqa: SIM905


def load_methodology(path: Path) -> Methodology:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise MethodologyError(f"{path}: a methodology file is limited to {MAX_BYTES // 10**6} MB.")
        marked_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return parse_methodology(content.decode("utf-16" if marked_wide else "utf-8-sig"), str(path))
    except OSError as error:
        raise MethodologyError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise MethodologyError(
            f"{path}: byte {error.start} is not UTF-8 text. Save the file as UTF-8."
        ) from None


def parse_methodology(source: str, name: str) -> Methodology:
    """Raises MethodologyError, each line of which starts with `name`."""
    source = source.replace("\r\n", "\n").replace("\r", "\n")
    try:
        data = tomllib.loads(source, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        words = "its nesting is too deep" if isinstance(error, RecursionError) else error
        raise MethodologyError(f"{name}: not valid TOML: {words}.") from None
    try:
        return _read(Table(data, ""), source)
    except MethodologyError as error:
        raise MethodologyError(*(f"{name}: {line}" for line in error.faults[:_MAX_FAULTS])) from None


def _read(file: Table, source: str) -> Methodology:
    file.allow(_KEYS).require(
        code='"my-market"',
        version='"2026-01"',
        name='"My market"',
        effective="2026-01-01",
        rationale='"Why prices are made this way."',
        series="{ my-series = { ... } }",
    )
    name, version, effective = file.text("name"), file.text("version"), file.day("effective")
    if not re.fullmatch(r"\w[\w.-]{0,29}", version, re.ASCII):
        raise file.fault("version", 'use up to 30 letters, digits, dots and hyphens, as in "2026-01".')
    if not 1900 <= effective.year < 2200:
        raise file.fault("effective", "give a date from 1900 to 2199.")
    rounding, definitions = file.table("rounding"), file.table("definitions")
    context = Context(
        regions=_titles(file.table("regions")) or {"all": "All markets"},
        sections=_titles(file.table("sections")) or {"prices": "Prices"},
        calendars=BUILTIN_CALENDARS | _calendars(file.table("calendars")),
        qualities=_qualities(file.table("qualities")),
        rounding={unit: rounding.number(unit, positive=True) for unit in rounding},
    )
    formulas = {check_code(key, definitions.key(key)): definitions.formula(key) for key in definitions}
    parameters = _parameters(file.table("parameters"))
    series = Linker(*_series(file, context), formulas, parameters).linked()
    used = {code for each in series.values() for code in each.calendars}
    return Methodology(
        code=check_code(file.text("code"), "code"),
        version=version,
        name=name,
        effective=effective,
        rationale=file.text("rationale"),
        series=series,
        regions=context.regions,
        sections=context.sections,
        calendars={code: calendar for code, calendar in context.calendars.items() if code in used},
        qualities=context.qualities,
        parameters=parameters,
        definitions=formulas,
        report=_report(file.table("report"), name, series),
        source=source,
    )


def _series(file: Table, context: Context) -> tuple[dict[str, Series], dict[str, Table]]:
    for name in file.table("templates"):
        file.table("templates").table(name).allow([*KEYS, "like"])
    file.table("defaults").allow([*KEYS, "like"])
    expander, patterns = Expander(file), file.table("series")
    series, tables, faults = {}, {}, list[str]()
    for pattern in patterns:
        try:
            for expanded in expander.expand(pattern, patterns.table(pattern)):
                if expanded.code in tables:
                    raise fault(
                        expanded.table.path, f"{expanded.code} is defined twice. Remove or rename one."
                    )
                series[expanded.code], tables[expanded.code] = read_series(expanded, context), expanded.table
        except MethodologyError as error:
            faults += error.faults
    if faults:
        raise MethodologyError(*dict.fromkeys(faults))
    return series, tables


def _titles(table: Table) -> dict[str, str]:
    return {check_code(code, table.key(code)): table.text(code) or code for code in table}


def _calendars(table: Table) -> dict[str, Calendar]:
    calendars = {}
    for code in table:
        own = table.table(code).allow(("name", "weekend", "holidays", "closed"))
        if code in BUILTIN_CALENDARS:
            raise fault(own.path, "this calendar is built in. Use it as it is, or give yours another code.")
        weekend = own.choices("weekend", WEEKDAYS) if "weekend" in own else WEEKDAYS[5:]
        if len(set(weekend)) == len(WEEKDAYS):
            raise own.fault("weekend", "the calendar would never be open. Leave out a day.")
        calendars[check_code(code, own.path)] = calendar = Calendar(
            code=code,
            name=own.text("name", code),
            weekend=tuple(sorted({WEEKDAYS.index(day) for day in weekend})),
            holidays=own.text("holidays"),
            closed=own.days("closed"),
        )
        try:
            holidays_in(calendar.holidays, [])
        except InputError as error:
            raise own.fault("holidays", str(error)) from None
    return calendars


def _qualities(table: Table) -> dict[str, Quality]:
    qualities = {}
    for code in table:
        own = table.table(code).allow(("name", "unit", "aliases"))
        qualities[check_code(code, own.path)] = Quality(
            name=own.text("name", code), unit=own.text("unit"), aliases=own.texts("aliases")
        )
    return qualities


def _parameters(table: Table) -> dict[str, Parameter]:
    parameters = {}
    for code in table:
        own = table.table(code).allow(("description", "value", "from"))
        steps, dated = {date.min: own.number("value")}, own.table("from")
        for day in dated:
            try:
                steps[date.fromisoformat(day)] = dated.number(day)
            except ValueError as error:
                if isinstance(error, MethodologyError):
                    raise
                raise dated.fault(day, "this is not a date. Write from = { 2026-04-01 = 15 }.") from None
        given = tuple(sorted((day, number) for day, number in steps.items() if number is not None))
        if not given:
            raise own.fault("value", "missing. Add value = 15, or from = { 2026-04-01 = 15 }.")
        parameters[check_code(code, own.path)] = Parameter(description=own.text("description"), steps=given)
    return parameters


def _report(table: Table, name: str, series: dict[str, Series]) -> Report:
    charts = table.allow(("title", "headlines", "charts")).table("charts")
    lines = {title: charts.choices(title, series) for title in charts}
    for title, codes in lines.items():
        if not 1 <= len(codes) <= 4 or len({series[code].unit for code in codes}) > 1:
            raise charts.fault(title, "give one to four series that share a unit.")
    headlines = (
        table.choices("headlines", series) or tuple(code for code in series if not series[code].optional)[:4]
    )
    return Report(
        title=table.text("title", name),
        headlines=headlines,
        charts=tuple(lines.items()) or tuple((series[code].name, (code,)) for code in headlines[:2]),
    )
