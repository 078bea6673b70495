"""The units, zone and date that a title or a footnote states."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from assessments.core.errors import InputError
from assessments.intake.cells import folded
from assessments.intake.dates import parse_stamp
from assessments.intake.units import Units, known_units, parse_units
from assessments.intake.zones import parse_zone

_DOLLARS = {
    "australian": "aud",
    "canadian": "cad",
    "singapore": "sgd",
    "new zealand": "nzd",
    "hong kong": "hkd",
}
_CURRENCY = re.compile(
    r"(?:\b(?:in|en|em) |\bcurrency:? |\()"
    r"(?:nominal |real )?((?:us )?[^\W\d]{3,7}|us\$|[$€£¥])(?![\w/]| per| /)"
)
_VOLUME = re.compile(
    r"\b(?:volumes?|quantit(?:y|ies)|qty|sizes?)(?: are| is)?(?: in |:? ?\(|: | )"
    r"(?P<thousands>thousands? (?:of )?|'?000s? )?(?P<unit>(?:metric |short )?[a-z][a-z0-9]*)"
)
_PLACE = r"[a-z]+(?:/[a-z_]+)?(?: ?[-+] ?[0-9:]+)?"
_ZONES = [
    re.compile(form)
    for form in (
        rf"\b(?:time ?zone|tz|time(?:stamp)?s?)(?: are| is)?(?: shown| given| stated| quoted)?"
        rf"(?: in |:? ?\(|: ?| )(?=({_PLACE})((?: [a-z]+)?))",
        rf"(?=\b([a-z]+ )?({_PLACE}) (?:local )?time\b)",
        r"\b((?:utc|gmt)(?: ?[-+] ?[0-9:]+)?|sgt|jst|hkt|kst|bst|cest|cet|mesz|mez|edt|cdt"
        r"|[a-z]+/[a-z_]+)()\b",
        r"\((et|ct|est|cst|pst|pdt|msk|eet|eest|aest|aedt)()\)",
        rf"[0-9]:[0-9]{{2}}(?: ?[ap]m)? ({_PLACE})((?: [a-z]+)?)",
    )
]
# A line that says when the file was made says nothing of its rows.
_STAMPED = re.compile(r"\b(?:generated|exported|printed|created|updated|downloaded|retrieved|run|sent)\b")
_CLOCK = re.compile("[0-9]:[0-9]{2}")


def price_units(text: str) -> list[Units]:
    """Each price unit in the text, as in `Propane (US dollars per gallon)`; failing that, each currency."""
    text = folded(text[:500]).replace("u.s.", "us")
    for country, code in _DOLLARS.items():
        text = re.sub(f"{country} dollars?", code, text)
    text = re.sub(r"(?:(?<=usd)|(?<=usc)|(?<=eur))-(?=[a-z])| an? (?=gallon|barrel|ton|metric)", "/", text)
    words = re.split(r"[ ,;:()\[\]]+|\.(?: |$)", text)
    found, at = [], 0
    while at < len(words):
        # After a number, it is some other price that is being quoted.
        is_quoted = (
            at and re.fullmatch(r"[0-9]{1,3}(?:\.[0-9]+)?", words[at - 1]) and not _ends_in_a_date(words[:at])
        )
        spans = (
            (end, _price_unit(" ".join(words[at:end]))) for end in range(min(len(words), at + 6), at, -1)
        )
        end, units = next((span for span in spans if span[1]), (at + 1, None))
        found += [units] if units and not is_quoted else []
        at = end
    currencies = (known_units(name) for name in _CURRENCY.findall(text))
    return list(dict.fromkeys(found or [units for units in currencies if units and units.currency]))


def _ends_in_a_date(words: list[str]) -> bool:
    return any(day_in(" ".join(words[-count:])) for count in (2, 3))


def _price_unit(text: str) -> Units | None:
    try:
        units = parse_units(text)
    except InputError:
        return None
    if units.quantity or not units.per or not Units(units.currency).is_known:
        return None
    # EUR/USD is a rate and c/o is no price, but EUR/MWh is a unit, though one that converts to nothing.
    is_unknown_unit = len(units.per) > 1 and text[1:2] != "/" and not parse_units(units.per).currency
    return units if units.is_known or is_unknown_unit else None


def volume_units(text: str) -> list[Units]:
    found = []
    for each in _VOLUME.finditer(folded(text[:500])):
        units = known_units(each["unit"])
        if units and units.quantity and len(each["unit"]) + bool(each["thousands"]) > 1:
            thousands = {"t": "kt", "ton": "kt", "bl": "kb"}.get(units.quantity, f"k{units.quantity}")
            found.append(Units(quantity=thousands) if each["thousands"] else units)
    return list(dict.fromkeys(found))


def zones(text: str) -> list[str]:
    """Each zone that the text names as one. London alone is a place, and London time is a zone."""
    text = folded(text[:500])
    if _STAMPED.search(text) and _CLOCK.search(text) and not re.search(r"\btimes\b|\btime ?zone", text):
        return []
    found: dict[object, str] = {}
    for form in _ZONES:
        for first, second in form.findall(text):
            for name in (first + second, first, second):
                with suppress(InputError):
                    found.setdefault(parse_zone(name.strip()), name.strip())
                    break
    return list(found.values())


def has_unknown_zone(text: str) -> bool:
    """As in `All times are Japan time`."""
    says_zone = re.search(
        r"\b(?:times (?:are|in)|all times|time ?zone)\b(?!.*\b(?:local|market))", text.lower()
    )
    return bool(says_zone) and not zones(text)


def has_a_clock(text: str) -> bool:
    """The zone in `Close at 16:30 London` is that time's, and need not be the rows'."""
    return bool(_CLOCK.search(text)) and not re.search(r"\btimes\b|\btime ?zone", text.lower())


def day_in(text: str) -> date | None:
    """The first date in the text that can be read in only one way."""
    return next(_days(re.split(r"[ ()]+", text[:200])), None)


def _days(words: list[str]) -> Iterator[date]:
    def only(days: dict[str, date]) -> str:
        if len(set(days.values())) > 1:
            raise InputError("It could be read two ways.")
        return next(iter(days))

    for at in range(len(words)):
        for count in (3, 1):
            with suppress(InputError):
                text = " ".join(words[at : at + count]).strip(",.")
                if not text.isdigit() and (stamp := parse_stamp(text, only)).day and not stamp.whole_month:
                    yield stamp.day


def spelt(units: Units) -> str:
    """As an option takes it."""
    return "/".join(filter(None, units)).replace("$", "usd")
