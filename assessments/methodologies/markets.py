"""Reads the keys of a series that is assessed from deals, bids and offers."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from assessments.core.facts import TERMS
from assessments.core.methodology import CONFIRMATIONS, Limits, Quality, Screening, Vwap
from assessments.core.rule_sets import RuleSet
from assessments.core.screening import flags_of
from assessments.methodologies.keys import SCREENING_KEYS, VWAP_KEYS
from assessments.methodologies.rolls import read_window
from assessments.methodologies.tables import TomlTable, fault, nearest

_DEFAULT_TOLERANCE = Decimal(10)
_DIFFERENTIAL_INFLUENCE = {"usd/t": Decimal(10)}


def read_market(table: TomlTable, qualities: Mapping[str, Quality], rules: RuleSet) -> dict[str, Any]:
    found: dict[str, Any] = {
        key: read(table.table(key)) for key, read in _TABLES.items() if key in table.data
    }
    if "specs" in table:
        found["specs"] = _specs(table.table("specs"), qualities)
    if "delivery_days" in table:
        found["delivery_days"] = read_window(table, "delivery_days")
    if "held_size_tolerance" in table and not isinstance(table.data.get("size"), dict):
        found["held_size"] = _size(table, "held_size_tolerance")
    if rules.revalues_bases:
        found["own_swap"] = table.text("own_swap", table.text("slope_from"))
    return found | {
        "rules": rules,
        "screening": _screening(table, rules),
        "confirmed_by": table.choice("confirmed_by", CONFIRMATIONS),
        "size": _size(table, "size_tolerance"),
        "min_fixed_share": table.percentage("min_fixed_share", positive=True),
        "indicative_terms": table.choices("indicative_terms", TERMS),
        "differential_to": table.choice("differential_to", found.get("bases", ())),
        "fallbacks": tuple(table.formula("fallbacks", words) for words in table.texts("fallbacks")),
    }


def _codes(table: TomlTable) -> dict[str, str]:
    table.require(**dict.fromkeys(table, '"a-series"'))
    return {name: table.text(name) for name in table}


def _bases(table: TomlTable) -> dict[str, Any]:
    # An empty formula takes away an inherited basis.
    return {name: table.formula(name) for name in table if table.text(name)}


def _specs(table: TomlTable, qualities: Mapping[str, Quality]) -> dict[str, Limits]:
    for name in table:
        if name not in qualities:
            hint = nearest(name, qualities) if qualities else ""
            raise table.fault(name, f"unknown quality.{hint} Each is first named under [qualities].")
    return {name: _limits(table.table(name)) for name in table}


def _limits(table: TomlTable, *, positive: bool = False) -> Limits:
    low, high = table.allow(("min", "max")).number("min"), table.number("max", positive=positive)
    if (low is None and high is None) or (low is not None and high is not None and low > high):
        raise fault(table.path, "give min, max or both, with min no greater than max.")
    if positive and low is not None and low < 0:
        raise table.fault("min", f"{low} is below zero. Give a positive number.")
    return Limits(min=low, max=high)


def _size(table: TomlTable, tolerance: str) -> Limits | None:
    percent = table.percentage(tolerance)
    if isinstance(table.data.get("size"), dict | list):
        if isinstance(table.data["size"], list):
            raise table.fault("size", "found a list. Write a range as { min = 1000, max = 5000 }.")
        return _limits(table.table("size"), positive=True)
    size = table.number("size", positive=True)
    if size is None:
        return None
    margin = size * (_DEFAULT_TOLERANCE if percent is None else percent) / 100
    return Limits(min=size - margin, max=size + margin)


def _vwap(table: TomlTable) -> Vwap:
    return Vwap(
        periods=table.allow(VWAP_KEYS).whole("periods", 1, 120),
        opens=table.time("opens"),
        min_size=table.number("min_size", positive=True),
        round=table.number("round", positive=True),
    )


def _screening(series: TomlTable, rules: RuleSet) -> Screening:
    table, flags = series.table("screening"), flags_of(rules)
    found: dict[str, Any] = {}
    for key in table.allow(SCREENING_KEYS):
        if key == "off":
            named = table.choices(key, (*flags, "all"))
            found[key] = tuple(test for test in flags if test in named or "all" in named)
        elif key in ("volume_days", "volume_min_deals", "newcomer_days"):
            found[key] = table.whole(key, 1, 250)
        elif key in ("mismatch_minutes", "fleeting_minutes"):
            found[key] = table.whole(key, 0, 1440)
        elif key in ("single_source_percent", "small_volume_percent", "influence_percent"):
            found[key] = table.percentage(key, positive=True)
        else:
            found[key] = table.number(key, positive=True)
    if rules.tests_influence and found.keys().isdisjoint(("influence_percent", "influence_amount")):
        # A percentage of a differential near zero would hold every report.
        usual = _DIFFERENTIAL_INFLUENCE.get(series.text("unit")) if series.text("differential_to") else None
        found["influence_amount"] = found.get("outlier_amount", usual)
    return Screening(**found)


_TABLES = {"port_differentials": _codes, "incoterm_differentials": _codes, "bases": _bases, "vwap": _vwap}
