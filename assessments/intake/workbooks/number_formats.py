"""What a cell's number format adds to its number: a percent sign, a currency or a unit."""

import re
import unicodedata

from assessments.intake.units import known_units

PERCENT = "%"

# Quoted text, an escaped character, padding, a currency with its locale, a colour or condition, or a code.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|(.)', re.DOTALL)
_CURRENCY = re.compile(r"\b(?:aed|brl|czk|dkk|hkd|huf|idr|krw?|kč|ft|mxn|myr|nok|rp|sar|sek|thb|try|twd)\b")


def label_of(number_format: str) -> str:
    codes, shown, currency = "", "", ""
    for text, escaped, named, code in _TOKEN.findall(number_format):
        if code == ";":  # The rest is for negative numbers, zero and text.
            break
        codes, currency = codes + code, currency or named
        shown += text + escaped + named + (code if code and _is_sign(code) else " " * len(code))
    if PERCENT in codes:
        return PERCENT
    if unquoted := next(filter(_is_code, re.findall("[A-Z]{3}", codes)), ""):
        return unquoted
    if re.search("[dmyhs]", codes.lower()):
        return ""
    # A comma after the last digit shows thousands, so a unit beside it is not that of the stored number.
    return currency_or_unit(shown, scaled=bool(re.search("[0#?],+(?![,0#?])", codes))) or currency


def currency_or_unit(shown: str, *, scaled: bool = False) -> str:
    """The currency or unit in the text around a number. A percent sign there is only decoration."""
    text = " ".join(re.sub("[-+()%]", " ", shown).split())
    if (units := known_units(text)) and (units.currency or not scaled):
        return text
    if found := _CURRENCY.search(text.lower()):
        return found[0].upper()
    words = (word for word in text.split() if any(map(_is_sign, word)) or _is_code(word))
    return next(words, "")


def _is_sign(char: str) -> bool:
    return unicodedata.category(char) == "Sc"


def _is_code(word: str) -> bool:
    return len(word) == 3 and bool((units := known_units(word)) and units.currency)
