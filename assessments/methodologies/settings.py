"""Reads the tables that stand outside the series."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from assessments.core.methodology import Calendar, Parameter, Quality, Report, Series
from assessments.core.words import WEEKDAYS
from assessments.methodologies.calendars import BUILTIN_CALENDARS
from assessments.methodologies.keys import CALENDAR_KEYS, PARAMETER_KEYS, QUALITY_KEYS, REPORT_KEYS
from assessments.methodologies.tables import TomlTable, check_code, fault
from assessments.methodologies.timing import read_clock


def read_titles(table: TomlTable) -> dict[str, str]:
    return {check_code(code, table.key(code)): table.name(code, code) for code in table}


def read_rounding(table: TomlTable) -> dict[str, Decimal | None]:
    return {unit: table.number(unit, positive=True) for unit in table}


def read_calendars(table: TomlTable) -> dict[str, Calendar]:
    calendars = {}
    for code in table:
        own = table.table(code).allow(CALENDAR_KEYS)
        if code in BUILTIN_CALENDARS:
            raise fault(own.path, "this calendar is built in. Use it as it is, or give yours another code.")
        weekend = own.choices("weekend", WEEKDAYS) if "weekend" in own else WEEKDAYS[5:]
        if len(weekend) == len(WEEKDAYS):
            raise own.fault("weekend", "the calendar would never be open. Leave out a day.")
        calendars[check_code(code, own.path)] = Calendar(
            code=code,
            name=own.name("name", code),
            weekend=tuple(sorted(map(WEEKDAYS.index, weekend))),
            holidays=own.text("holidays"),
            closed=own.days("closed"),
        )
    return calendars


def read_qualities(table: TomlTable) -> dict[str, Quality]:
    qualities, taken = {}, set(table)
    for code in table:
        own = table.table(code).allow(QUALITY_KEYS)
        # A submission's word is put in lower case, with hyphens, before it is looked up.
        if "_" in check_code(code, own.path):
            raise fault(own.path, f"write it with hyphens, as {code.replace('_', '-')}.")
        aliases = tuple(dict.fromkeys(alias.lower().replace("_", "-") for alias in own.texts("aliases")))
        if clash := next((alias for alias in aliases if alias in taken and alias != code), None):
            raise own.fault("aliases", f"'{clash}' already means another quality. Remove it.")
        taken.update(aliases)
        qualities[code] = Quality(name=own.name("name", code), unit=own.name("unit"), aliases=aliases)
    return qualities


def read_parameters(table: TomlTable) -> dict[str, Parameter]:
    return {check_code(code, table.key(code)): _parameter(table, code) for code in table}


def _parameter(table: TomlTable, code: str) -> Parameter:
    if isinstance(table.data[code], dict):
        own = table.table(code).allow(PARAMETER_KEYS)
    else:
        own = TomlTable({"value": table.number(code)}, table.key(code))
    dated = own.table("from")
    steps = {date.min: own.number("value")} | {_day(dated, key): dated.number(key) for key in dated}
    given = tuple(sorted((day, number) for day, number in steps.items() if number is not None))
    if not given:
        raise own.fault("value", "missing. Add value = 15, or from = { 2026-04-01 = 15 }.")
    return Parameter(description=own.text("description"), steps=given)


def _day(table: TomlTable, key: str) -> date:
    try:
        return date.fromisoformat(key if re.fullmatch(r"\d{4}-\d\d-\d\d", key) else "")
    except ValueError:
        raise table.fault(key, "this is not a date. Write from = { 2026-04-01 = 15 }.") from None


def read_report(table: TomlTable, name: str, series: Mapping[str, Series]) -> Report:
    charts = table.allow(REPORT_KEYS).table("charts")
    lines = {title: charts.choices(title, series) for title in charts}
    for title, codes in lines.items():
        if not 1 <= len(codes) <= 4 or len({series[code].unit for code in codes}) > 1:
            raise charts.fault(title, "give one to four series that share a unit.")
    headlines = (
        table.choices("headlines", series) or tuple(code for code in series if not series[code].optional)[:4]
    )
    return Report(
        title=table.name("title", name),
        headlines=headlines,
        charts=tuple(lines.items()) or tuple((series[code].name, (code,)) for code in headlines[:2]),
        deadline=read_clock(table.table("deadline")) if "deadline" in table else None,
    )
