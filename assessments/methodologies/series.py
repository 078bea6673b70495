"""Reads one series' keys into the parameters that the engine runs on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from assessments.core.errors import suggest
from assessments.core.facts import TERMS
from assessments.core.methodology import (
    ASSESSED,
    CALCULATED,
    END_OF_DAY,
    ENTERED,
    METHODS,
    Calendar,
    Clock,
    Limits,
    Quality,
    Roll,
    Screening,
    Series,
    Vwap,
)
from assessments.core.screening import TESTS
from assessments.methodologies.expansion import Expanded
from assessments.methodologies.rolls import read_rolls
from assessments.methodologies.tables import Table, fault

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_KEYS_BY_METHODS: dict[tuple[str, ...], str] = {
    METHODS: """name method unit section region description product usg_per_tonne calendar weekday periods
        optional""",
    ASSESSED + ENTERED: "zone timestamp",
    ASSESSED + CALCULATED: "round round_value judgment_bases judgment_holds related settles_derivatives",
    ASSESSED: """volume_unit opens swap size size_tolerance soft_size min_days_inside min_bid_days
        max_offer_days min_fixed_share floating_allowed_on specs indicative_terms checklist ports
        port_differentials incoterms incoterm_differentials bases differential_to screening orders_after_deal
        orders_only default_spread data_from fallbacks min_deals min_volume no_minimum single_source_analysis
        show_counterparties""",
    ("strip",): "slope_from slope_days",
    ("vwap",): "vwap",
    ("formula",): "formula periods_of",
    ("average",): "average_of running",
    ENTERED: "max_age year_starts",
}
KEYS = {key: methods for methods, keys in _KEYS_BY_METHODS.items() for key in keys.split()}

_TEXTS = ("description", "product", "data_from", "slope_from", "average_of", "no_minimum", "related")
_LISTS = ("periods_of", "floating_allowed_on", "checklist", "ports", "incoterms", "judgment_bases")
_FLAGS = tuple(field.name for field in fields(Series) if field.type is bool)
_AMOUNTS = ("usg_per_tonne", "default_spread", "min_volume", "min_fixed_share")
_COUNTS = {
    "min_days_inside": (1, 366),
    "min_bid_days": (1, 366),
    "max_offer_days": (1, 366),
    "slope_days": (1, 366),
    "min_deals": (1, 10_000),
    "max_age": (0, 3660),
    "year_starts": (1, 12),
}
_WORD = r"[a-z][a-z0-9-]{0,19}"


@dataclass(frozen=True)
class Context:
    """What the file defines for its series to refer to."""

    regions: Mapping[str, str]
    sections: Mapping[str, str]
    calendars: Mapping[str, Calendar]
    qualities: Mapping[str, Quality]
    rounding: Mapping[str, Decimal | None]


def read_series(expanded: Expanded, context: Context) -> Series:
    table = expanded.table.allow(KEYS)
    table.require(name='"Gasoil fob barge"', method='"close"', unit='"usd/t"')
    method = table.choice("method", METHODS)
    for key in list(table):
        # A calculated series follows its inputs' calendars unless it names its own.
        inherited_calendar = key == "calendar" and method in CALCULATED and key not in expanded.own
        if method not in KEYS[key] and key in expanded.own:
            raise table.fault(key, f"it does not apply to the {method} method. Remove it.")
        if method not in KEYS[key] or inherited_calendar:
            del table.data[key]

    found: dict[str, Any] = {key: table.text(key) for key in _TEXTS if key in table}
    found |= {key: table.texts(key) for key in _LISTS if key in table}
    found |= {key: table.flag(key) for key in _FLAGS if key in table}
    found |= {key: table.number(key, positive=True) for key in _AMOUNTS if key in table}
    found |= {key: table.whole(key, *bounds) for key, bounds in _COUNTS.items() if key in table}
    found |= _timing(table, method, context)
    if method not in ENTERED:
        found |= _rounding(table, context)
    if method in ASSESSED:
        found |= _market(table, context)
    elif method == "formula":
        table.require(formula='"a-series - another-series"')
        found["formula"] = table.formula("formula")
    elif method == "average":
        table.require(average_of='"a-series"')
    return Series(
        code=expanded.code,
        name=table.text("name"),
        method=method,
        unit=_unit(table, "unit", rf"{_WORD}(/{_WORD})?", '"usd/t"'),
        section=_one_of(table, "section", context.sections),
        region=_one_of(table, "region", context.regions),
        **found,
    )


def _one_of(table: Table, key: str, known: Mapping[str, str]) -> str:
    if len(known) > 1:
        table.require(**{key: f'"{next(iter(known))}"'})
    return table.choice(key, known) or next(iter(known))


def _unit(table: Table, key: str, pattern: str, example: str, default: str = "") -> str:
    unit = table.text(key, default)
    if not re.fullmatch(pattern, unit):
        raise table.fault(key, f"'{unit}' is not a unit. Write it in lower case, as in {example}.")
    return unit


def _timing(table: Table, method: str, context: Context) -> dict[str, Any]:
    rolls = read_rolls(table) or ((Roll(shape="month"),) if method == "average" else ())
    if method == "strip" and [roll.shape for roll in rolls] != ["span"]:
        raise table.fault("periods", "a strip needs a window of days, as in periods = { days = [10, 20] }.")
    if method == "average" and not _is_one_dated_period(rolls):
        raise table.fault(
            "periods", "an average is for one period that rolls by date, such as { months = 1 }."
        )
    if method in (*ENTERED, "average") and any(roll.after_announced for roll in rolls):
        raise table.fault("periods", f"after_announced does not apply to the {method} method. Remove it.")
    if rolls and "periods_of" in table:
        raise table.fault("periods_of", "give either periods or periods_of. Remove one.")
    weekday = table.choice("weekday", WEEKDAYS)
    found = {
        "rolls": rolls,
        "calendars": table.choices("calendar", context.calendars),
        "weekday": WEEKDAYS.index(weekday) if weekday else None,
    }
    if method in CALCULATED:
        return found
    table.require(zone='"Europe/London"', timestamp='"16:30"', calendar='"england"')
    timestamp = END_OF_DAY if table.data["timestamp"] == "24:00" else table.time("timestamp")
    assert timestamp is not None
    opens = table.time("opens")
    if opens and opens > timestamp:
        raise table.fault("opens", f"{opens:%H:%M} is after the timestamp. Give an earlier time.")
    return found | {"clocks": (Clock(_zone(table), timestamp),), "opens": opens}


def _is_one_dated_period(rolls: tuple[Roll, ...]) -> bool:
    roll = rolls[0]
    return len(rolls) == roll.count == 1 and not (
        roll.shape == "span" or roll.roll_business_days or roll.extend_day
    )


def _zone(table: Table) -> str:
    name = table.text("zone")
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        hint = suggest(name, available_timezones()) or ' Give a name such as "Europe/London".'
        raise table.fault("zone", f"unknown time zone '{name}'.{hint}") from None


def _rounding(table: Table, context: Context) -> dict[str, Any]:
    size = table.number("round", positive=True) or context.rounding.get(table.text("unit"))
    if size is None:
        raise table.fault("round", "missing. Add round = 0.01 here, or the unit to the [rounding] table.")
    value = table.number("round_value", positive=True) or size
    if size % value:
        raise table.fault(
            "round_value", f"the midpoint could fall outside the range. Give a divisor of {size}."
        )
    return {"round": size, "round_value": value}


def _market(table: Table, context: Context) -> dict[str, Any]:
    if not any(table.data.get(key) for key in ("min_deals", "min_volume", "no_minimum")):
        raise fault(table.path, 'state min_deals or min_volume, or why there is none: no_minimum = "...".')
    specs, bases = table.table("specs"), table.table("bases")
    specs.allow(list(context.qualities) or ["(none: define each under [qualities] first)"])
    vwap = table.table("vwap").allow([field.name for field in fields(Vwap)])
    return {
        "volume_unit": _unit(table, "volume_unit", _WORD, '"t"', default="t"),
        "size": _size(table),
        "specs": {name: _limits(specs.table(name)) for name in specs},
        "indicative_terms": table.choices("indicative_terms", TERMS),
        "port_differentials": _codes(table.table("port_differentials")),
        "incoterm_differentials": _codes(table.table("incoterm_differentials")),
        # An empty formula takes away an inherited basis.
        "bases": {name: bases.formula(name) for name in bases if bases.text(name)},
        "differential_to": table.choice("differential_to", [name for name in bases if bases.text(name)]),
        "fallbacks": tuple(table.formula("fallbacks", words) for words in table.texts("fallbacks")),
        "screening": _screening(table.table("screening")),
        "vwap": Vwap(
            periods=vwap.whole("periods", 1, 120),
            opens=vwap.time("opens"),
            min_size=vwap.number("min_size", positive=True),
            round=vwap.number("round", positive=True),
        ),
    }


def _codes(table: Table) -> dict[str, str]:
    return {name: table.text(name) for name in table}


def _limits(table: Table) -> Limits:
    limits = Limits(min=table.allow(("min", "max")).number("min"), max=table.number("max"))
    if limits == Limits() or (limits.min is not None and limits.max is not None and limits.min > limits.max):
        raise fault(table.path, "give min, max or both, with min no greater than max.")
    return limits


def _size(table: Table) -> Limits | None:
    if isinstance(table.data.get("size"), dict):
        return _limits(table.table("size"))
    size, percent = table.number("size", positive=True), table.number("size_tolerance")
    if percent is not None and not 0 <= percent <= 100:
        raise table.fault("size_tolerance", "give a percentage from 0 to 100.")
    if size is None:
        return None
    margin = size * (10 if percent is None else percent) / 100
    return Limits(min=size - margin, max=size + margin)


def _screening(table: Table) -> Screening:
    table.allow([field.name for field in fields(Screening)])
    found: dict[str, Any] = {}
    for key in table:
        if key == "off":
            found[key] = tuple(TESTS) if table.data[key] == "all" else table.choices(key, TESTS)
        elif key in ("volume_days", "volume_min_deals", "newcomer_days"):
            found[key] = table.whole(key, 1, 250)
        else:
            found[key] = table.number(key, positive=True)
    return Screening(**found)
