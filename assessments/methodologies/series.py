"""Reads one series' keys into the parameters that the engine runs on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

from assessments.core.methodology import ASSESSED, CALCULATED, ENTERED, METHODS, Calendar, Quality, Series
from assessments.core.rule_sets import RuleSet
from assessments.core.words import WEEKDAYS
from assessments.methodologies.curves import read_curve
from assessments.methodologies.expansion import Expanded, unfilled_words
from assessments.methodologies.keys import KEYS, MARKET_KEYS, MISPLACED_IN_SERIES
from assessments.methodologies.markets import read_market
from assessments.methodologies.tables import TomlTable
from assessments.methodologies.timing import read_timing
from assessments.methodologies.wording import listed

__all__ = ["KEYS", "WEEKDAYS", "Context", "read_series"]

# The keys that need no more than a type.
_TEXTS = ("description", "product", "data_from", "slope_from", "average_of", "no_minimum", "related")
_LISTS = ("periods_of", "floating_allowed_on", "checklist", "ports", "incoterms", "judgment_bases")
_FLAGS = tuple(field.name for field in fields(Series) if field.type is bool)
_AMOUNTS = ("usg_per_tonne", "default_spread", "min_volume")
_COUNTS = {
    "min_days_inside": (1, 366),
    "min_bid_days": (1, 366),
    "max_offer_days": (1, 366),
    "slope_days": (1, 366),
    "min_deals": (1, 10_000),
    "max_age": (0, 3660),
    "year_starts": (1, 12),
}
_WORD = re.compile(r"[a-z][a-z0-9-]{0,19}")
_UNIT = re.compile(rf"{_WORD.pattern}(/{_WORD.pattern})?")
_BORROWED = (*MARKET_KEYS, "periods", "zone", "timestamp")


@dataclass(frozen=True)
class Context:
    """What the file defines for its series to refer to."""

    regions: Mapping[str, str]
    sections: Mapping[str, str]
    calendars: Mapping[str, Calendar]
    qualities: Mapping[str, Quality]
    rounding: Mapping[str, Decimal | None]
    rules: RuleSet


def read_series(expanded: Expanded, context: Context) -> Series:
    table = expanded.table.allow(KEYS, MISPLACED_IN_SERIES)
    table.require(name='"Gasoil fob barge"', method='"close"', unit='"usd/t"')
    method = table.choice("method", METHODS)
    _keep_what_applies(expanded, method)
    unit = _unit(table, "unit", _UNIT, '"usd/t"')

    found: dict[str, Any] = {key: table.text(key) for key in _TEXTS if key in table.data}
    found |= {key: table.texts(key) for key in _LISTS if key in table.data}
    found |= {key: table.flag(key) for key in _FLAGS if key in table.data}
    found |= {key: table.number(key, positive=True) for key in _AMOUNTS if key in table.data}
    found |= {key: table.whole(key, *bounds) for key, bounds in _COUNTS.items() if key in table.data}
    found |= read_timing(table, method, context.calendars)
    if method not in ENTERED:
        found |= _rounding(table, context)
    if method in ASSESSED:
        found |= read_market(table, context.qualities, context.rules)
        found["volume_unit"] = _unit(table, "volume_unit", _WORD, '"t"', unit.partition("/")[2] or "t")
        if method == "curve":
            found |= {"curve": read_curve(table, found["rolls"]), "swap": True}
    elif method == "formula":
        table.require(formula='"a-series - another-series"')
        found["formula"] = table.formula("formula")
    elif method == "average":
        table.require(average_of='"a-series"')
    return Series(
        code=expanded.code,
        name=table.name("name"),
        method=method,
        unit=unit,
        section=_one_of(table, "section", context.sections),
        region=_one_of(table, "region", context.regions),
        **found,
    )


def _keep_what_applies(expanded: Expanded, method: str) -> None:
    """An inherited key that does not apply is dropped; one written on the series itself is a mistake."""
    table, own = expanded.table, expanded.own
    borrows = method in KEYS["data_from"] and table.text("data_from")
    for key in list(table):
        if method not in KEYS[key] or (borrows and key in _BORROWED):
            if key in own and method in KEYS[key]:
                raise table.fault(key, f"with data_from, that of {borrows} applies. Remove it here.")
            if key in own:
                where = listed(KEYS[key], "or")
                raise table.fault(
                    key, f"it does not apply to the {method} method, only to {where}. Remove it."
                )
            del table.data[key]
        elif key == "calendar" and method in CALCULATED and key not in own:
            # A calculated series follows its inputs' calendars unless it names its own.
            del table.data[key]
        elif key in expanded.unfilled:
            raise table.fault(key, f"in {expanded.code}, {unfilled_words(expanded.unfilled[key])}")


def _one_of(table: TomlTable, key: str, known: Mapping[str, str]) -> str:
    found = table.choice(key, known)
    if not found and len(known) > 1:
        table.require(**{key: f'"{next(iter(known))}"'})
    return found or next(iter(known))


def _unit(table: TomlTable, key: str, pattern: re.Pattern[str], example: str, default: str = "") -> str:
    unit = table.text(key, default)
    if not pattern.fullmatch(unit):
        raise table.fault(key, f"'{unit}' is not a unit. Write it in lower-case letters, as in {example}.")
    return unit


def _rounding(table: TomlTable, context: Context) -> dict[str, Any]:
    size = table.number("round", positive=True) or context.rounding.get(table.text("unit"))
    if size is None:
        raise table.fault("round", "missing. Add round = 0.01 here, or the unit to the [rounding] table.")
    value = table.number("round_value", positive=True) or size
    if size % value:
        raise table.fault(
            "round_value", f"the midpoint could fall outside the range. Give a divisor of {size}."
        )
    return {"round": size, "round_value": value}
