"""Small pieces of plain English, shared by the specification and the loader's messages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import time
from decimal import Decimal

from assessments.core.methodology import Limits
from assessments.core.units import symbol


@dataclass(frozen=True, slots=True)
class Line:
    """A label and plain text, in which a line break separates the items of a list."""

    label: str
    text: str


def lines(pairs: Iterable[tuple[str, str | None]]) -> tuple[Line, ...]:
    """Leaves out those with nothing to say."""
    return tuple(Line(label, text) for label, text in pairs if text)


def listed(items: Iterable[str], joint: str = "and") -> str:
    *most, last = list(items) or [""]
    return f"{', '.join(most)} {joint} {last}" if most else last


def sentences(*parts: object) -> str:
    """Joins the parts that are text, so that a caller may write `condition and "words"`."""
    return " ".join(part for part in parts if isinstance(part, str) and part)


def ordinal(number: int) -> str:
    ending = "th" if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def figure(number: Decimal) -> str:
    """With thousands marked and no trailing zeros, so that 5 and 5.0 read the same."""
    words = f"{number:,f}"
    return words.rstrip("0").rstrip(".") if "." in words else words


def amount(number: Decimal, unit: str) -> str:
    sign = symbol(unit)
    return f"{figure(number)}{'' if sign in ('', '%') else ' '}{sign}"


def limits(ends: Limits, unit: str) -> str:
    if ends.max is None:
        return f"at least {amount(ends.min or Decimal(0), unit)}"
    if ends.min is None:
        return f"up to {amount(ends.max, unit)}"
    return f"{'exactly' if ends.min == ends.max else figure(ends.min) + ' to'} {amount(ends.max, unit)}"


def clock_time(moment: time) -> str:
    return f"{moment:%H:%M:%S}" if moment.second else f"{moment:%H:%M}"


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def named(code: str, names: Mapping[str, str]) -> str:
    """The name, with its code if the name alone would not tell it from another."""
    name = names[code]
    return f"{name} ({code})" if list(names.values()).count(name) > 1 else name
