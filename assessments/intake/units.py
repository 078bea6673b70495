"""Units as people write them, brought to the core's spelling and checked against a series."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.core.units import QUANTITIES, price_factor, volume_factor
from assessments.intake.cells import folded


def _spellings(**words: str) -> dict[str, str]:
    return {spelling: unit for unit, text in words.items() for spelling in (unit, *text.split())}


_CURRENCIES = _spellings(
    usd="us$ $us usdollar usdollars",
    usc="¢ c ct cts cent cents us¢ uscent uscents",
    eur="€ euro euros",
    gbp="£",
    gbx="p pence",
    jpy="yen 円",
    cny="yuan rmb 元",
    pln="zł zl",
    rub="₽",
    inr="₹",
    nzd="nz$",
    aud="a$ au$",
    sgd="s$",
    cad="c$",
    zar="rand",
    chf="",
) | {"$": "$", "dollar": "$", "dollars": "$", "¥": "¥"}
# A sign that several currencies share means the series' own if it can, and else the first.
_SHARED_SIGNS = {"$": ("usd", "nzd", "aud", "sgd", "cad", "hkd"), "¥": ("jpy", "cny")}
_QUANTITIES = {name: name for name in QUANTITIES} | _spellings(
    t="mt mts te tonne tonnes metricton metrictons metrictonne metrictonnes",
    ton="tons",
    kt="kmt kilotonne kilotonnes ktonnes",
    kg="kgs kilo kilos",
    st="shortton shorttons",
    lb="lbs",
    usg="gal gals gallon gallons usgal usgallon usgallons",
    bl="b bbl bbls bls barrel barrels",
    kb="kbl kbbl kbbls",
    m3="cbm",
    mmbtu="",
)
_WHOLE = {"cpg": "usc/usg", "c/g": "usc/usg", "%": "percent", "pct": "percent", "000t": "kt", "'000t": "kt"}
_THOUSANDS = {"kt": "t", "kb": "bl"}
_WORD = re.compile(r"[^\W\d][\w$-]*")


class Units(NamedTuple):
    """What a cell or a header says of units. Any part may be missing."""

    currency: str = ""
    per: str = ""
    quantity: str = ""  # a volume's unit, or a price unit of one word, such as percent

    @property
    def is_known(self) -> bool:
        return (
            any(self)
            and self.currency in ("", *_CURRENCIES.values())
            and all(part in ("", "percent", *_QUANTITIES.values()) for part in (self.per, self.quantity))
        )


@lru_cache(maxsize=1024)
def parse_units(cell: str) -> Units:
    """Reads a price unit, a volume unit or both: `$/mt`, `bbl`, `cpg, bbl`."""
    text = re.sub(r"\b(metric|short|us|000) (?=[a-z$¢])", r"\1", folded(cell[:200]).replace("_", " "))
    text = re.sub(r" ?/ ?|(?:^| )per | p(?=mt\b)", "/", text.replace(".", ""))
    parts: dict[str, str] = {}
    for word in filter(None, re.split("[ ,;]+", text)):
        left, slash, right = _WHOLE.get(word, word).partition("/")
        if not all(not part or part in _CURRENCIES or _WORD.fullmatch(part) for part in (left, right)):
            raise InputError("Expected a unit, such as usd/t, usc/usg, t or bl.")
        if slash or left in _CURRENCIES:
            found = {"currency": _CURRENCIES.get(left, left), "per": _QUANTITIES.get(right, right)}
        else:
            found = {"quantity": _QUANTITIES.get(left, left)}
        for part, name in found.items():
            if name and parts.setdefault(part, name) != name:
                raise InputError("Expected one price unit and one volume unit at most, such as usd/t and t.")
    return Units(**parts)


def known_units(text: str) -> Units | None:
    """The units in a header's words, if that is all they are."""
    try:
        units = parse_units(text)
    except InputError:
        return None
    return units if units.is_known else None


def price_unit(stated: Iterable[Units], series: Series) -> str:
    """The unit of a price of which all this is stated, or nothing for the series' own."""
    own = parse_units(series.unit)
    stated = [units._replace(per=_ton(units.per, own.per)) for units in stated]
    # A currency alone only confirms: $0.44 in a series quoted in cents could be either.
    whole = next((units for units in stated if units.currency and units.per), own)
    currency = _currency(whole.currency, own.currency)
    per = next((units.per for units in stated if units.per), own.per)
    unit = f"{currency}/{per}" if per else series.unit
    for units in stated:
        if units.quantity not in ("", own.quantity) or (units.currency and not own.currency):
            raise InputError(f"Expected a number in {series.unit}, the unit of {series.code}.")
        if _currency(units.currency, currency) not in ("", currency) or units.per not in ("", per):
            other = "/".join(filter(None, units[:2]))
            raise InputError(f"Expected {unit}, but {other} contradicts it. State the whole unit once.")
    if (currency, per) == own[:2]:
        return ""
    if price_factor(unit, series.unit, series.usg_per_tonne) is None:
        raise InputError(f"Expected a unit that converts to {series.unit} for {series.code}, not {unit}.")
    return unit


def volume_unit(stated: Iterable[str], series: Series) -> tuple[str, int]:
    """A volume's unit, or nothing for the series' own, and its multiplier, which the first stated sets."""
    own = parse_units(series.volume_unit).quantity
    names = [_ton(name, own) for name in stated]
    if len({_THOUSANDS.get(name, name) for name in names}) > 1:
        raise InputError(f"Expected one unit for the volume, not both {' and '.join(dict.fromkeys(names))}.")
    if not names or names[0] == own:
        return "", 1
    unit, scale = (_THOUSANDS[names[0]], 1000) if names[0] in _THOUSANDS else (names[0], 1)
    if unit == own:
        return "", scale
    if volume_factor(unit, series.volume_unit, series.usg_per_tonne) is None:
        raise InputError(
            f"Expected a unit that converts to {series.volume_unit} for {series.code}, not {unit}."
        )
    return unit, scale


def _currency(written: str, own: str) -> str:
    meanings = _SHARED_SIGNS.get(written, (written,))
    return own if own in meanings else meanings[0]


def _ton(quantity: str, own: str) -> str:
    """A plain ton is short where the series is in short tons, and else metric."""
    if quantity != "ton":
        return quantity
    return own if own in ("st", "ton") else "t"
