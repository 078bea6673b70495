"""Price and volume units. A price unit is `currency/quantity`; any other word is a unit of its own."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

# Minor currency units, as parts of the major one.
_MINOR = {"usc": ("usd", Fraction(1, 100)), "gbx": ("gbp", Fraction(1, 100))}

# Each quantity's dimension, and its size in tonnes, US gallons or megawatt hours.
QUANTITIES = {
    "t": ("mass", Fraction(1)),
    "kt": ("mass", Fraction(1000)),
    "kg": ("mass", Fraction(1, 1000)),
    "st": ("mass", Fraction("0.90718474")),
    "lb": ("mass", Fraction("0.00045359237")),
    "usg": ("volume", Fraction(1)),
    "bl": ("volume", Fraction(42)),
    "kb": ("volume", Fraction(42000)),
    "m3": ("volume", 1000 / Fraction("3.785411784")),
    "mwh": ("energy", Fraction(1)),
    "gj": ("energy", 1 / Fraction("3.6")),
}

_SYMBOLS = {"usd": "$", "usc": "¢", "eur": "€", "jpy": "yen", "cny": "yuan", "usg": "USG", "mwh": "MWh"}


@lru_cache(maxsize=1024)
def volume_factor(given: str, wanted: str, usg_per_tonne: Decimal | None = None) -> Fraction | None:
    """What a volume in `given` is multiplied by to be in `wanted`; None if they do not convert."""
    if given == wanted:
        return Fraction(1)
    if given not in QUANTITIES or wanted not in QUANTITIES:
        return None
    (have, have_size), (want, want_size) = QUANTITIES[given], QUANTITIES[wanted]
    if have == want:
        return have_size / want_size
    if usg_per_tonne and {have, want} == {"mass", "volume"}:
        return have_size / want_size * Fraction(usg_per_tonne) ** (1 if have == "mass" else -1)
    return None


@lru_cache(maxsize=1024)
def price_factor(given: str, wanted: str, usg_per_tonne: Decimal | None = None) -> Fraction | None:
    """What a price in `given` is multiplied by to be in `wanted`. Currencies are never exchanged."""
    if given == wanted:
        return Fraction(1)
    have, _, have_quantity = given.partition("/")
    want, _, want_quantity = wanted.partition("/")
    have, have_scale = _MINOR.get(have, (have, Fraction(1)))
    want, want_scale = _MINOR.get(want, (want, Fraction(1)))
    size = volume_factor(have_quantity, want_quantity, usg_per_tonne)
    if have != want or size is None:
        return None
    return have_scale / want_scale / size


def symbol(unit: str) -> str:
    """A unit as a report prints it: $/t, ¢/USG, PLN/t, %."""
    currency, per, quantity = unit.partition("/")
    if not per:
        return {"percent": "%", "rate": ""}.get(unit, _SYMBOLS.get(unit, unit))
    return f"{_SYMBOLS.get(currency, currency.upper())}/{_SYMBOLS.get(quantity, quantity)}"
