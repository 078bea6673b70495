"""Typed reading of a TOML table. Every error names the key and the fix."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

from assessments.core.errors import InputError, suggest
from assessments.core.formulas import NAME, Formula, parse_formula
from assessments.core.numbers import PLACES, WHOLE_DIGITS, within_limits

MAX_CODE = 80
MAX_NAME = 200
MAX_FAULTS = 30

_CODE = re.compile(NAME)
_TIME = re.compile(r"([01]\d|2[0-3])(:[0-5]\d){1,2}", re.ASCII)
_parsed = lru_cache(maxsize=1024)(parse_formula)


class MethodologyError(InputError):
    """One line for each fault in a methodology file."""

    def __init__(self, *faults: str) -> None:
        self.faults = tuple(map(_one_line, faults))
        super().__init__("\n".join(self.faults))


def _one_line(words: str) -> str:
    """A fault may quote the file, which could hold anything. The key and the fix are at its two ends."""
    words = words if len(words) <= 1000 else f"{words[:600]} ... {words[-300:]}"
    shown = "".join(letter if letter.isprintable() else " " for letter in words)
    return f"{shown} {cause}" if (cause := unseen_cause(words)) and cause not in words else shown


def unseen_cause(text: str) -> str:
    """Names the first character that looks like a space or like nothing, as pasted text often has."""
    for letter in text:
        if letter != " " and unicodedata.category(letter) in ("Zs", "Cf"):
            name = (
                "non-breaking space" if letter in "\u00a0\u202f\u2007" else unicodedata.name(letter).lower()
            )
            return f"It holds a {name} (U+{ord(letter):04X}), which cannot be seen. Retype the line."
    return ""


def fault(key: str, words: str) -> MethodologyError:
    return MethodologyError(f"{key}: {words}")


def check_code(code: str, key: str) -> str:
    if len(code) > MAX_CODE or not _CODE.fullmatch(code):
        wanted = f"up to {MAX_CODE} lower-case letters, digits and hyphens, starting with a letter"
        raise fault(key, f"'{code}' is not a code. Use {wanted}.")
    return code


def nearest(word: str, known: Collection[str]) -> str:
    """The likely word, or else what there is to choose from."""
    if not known:
        return " None is defined: define it first."
    return suggest(word, known) or f" Use one of: {', '.join(islice(known, 70))}."


class TomlTable:
    __slots__ = ("_origins", "data", "path")

    def __init__(self, data: object, path: str, origins: Mapping[str, str] | None = None) -> None:
        """`origins` gives the path of the table in which an inherited key was written."""
        if not isinstance(data, dict):
            mend = f"Write [{path}], in single brackets, or {{ key = value }}."
            raise fault(path, f"expected a table but found {_shown(data)}. {mend}")
        self.data: dict[str, Any] = data
        self.path = path
        self._origins = origins or {}

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def key(self, key: str) -> str:
        path = self._origins.get(key, self.path)
        return f"{path}.{key}" if path else key

    def fault(self, key: str, words: str) -> MethodologyError:
        return fault(self.key(key), words)

    def allow(self, keys: Collection[str], misplaced: Mapping[str, str] | None = None) -> "TomlTable":
        for key in self.data:
            if key not in keys:
                mend = f" {misplaced[key]}" if misplaced and key in misplaced else nearest(key, keys)
                raise self.fault(key, f"unknown key.{mend}")
        return self

    def require(self, /, **examples: str) -> None:
        for key, example in examples.items():
            item = self.data.get(key)
            if item is None or item == [] or (isinstance(item, str) and not item.strip()):
                raise self.fault(key, f"missing. Add it, for example {key} = {example}.")

    def _get(self, key: str, kinds: tuple[type, ...], wanted: str) -> Any:
        item = self.data.get(key)
        if item is not None and type(item) not in kinds:
            raise self.fault(key, f"expected {wanted} but found {_shown(item)}.")
        return item

    def table(self, key: str) -> "TomlTable":
        return TomlTable(self.data.get(key, {}), self.key(key))

    def holding(self, data: dict[str, Any]) -> "TomlTable":
        """Return a table of other data, whose errors point at the same places in the file."""
        return TomlTable(data, self.path, self._origins)

    def text(self, key: str, default: str = "") -> str:
        words = self._get(key, (str,), "text in quotes")
        return default if words is None else words.strip()

    def name(self, key: str, default: str = "") -> str:
        """Text that must fit on one line of a table."""
        words = " ".join(self.text(key).split())
        if len(words) > MAX_NAME:
            raise self.fault(key, f"a name is limited to {MAX_NAME} characters. Shorten it.")
        return words or default

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of text; one item may stand alone."""
        items = self._get(key, (str, list), 'a list of text, such as ["a", "b"],')
        found: dict[str, None] = {}
        for item in [items] if items and isinstance(items, str) else items or ():
            words = item.strip() if isinstance(item, str) else self.holding({key: item}).text(key)
            if not words or words in found:
                raise self.fault(key, f"'{words}' is {'given twice' if words else 'empty'}. Remove it.")
            found[words] = None
        return tuple(found)

    def choices(self, key: str, known: Collection[str], advice: str = "") -> tuple[str, ...]:
        return tuple([self._known(key, word, known, advice) for word in self.texts(key)])

    def choice(self, key: str, known: Collection[str]) -> str:
        word = self.text(key)
        return word and self._known(key, word, known)

    def _known(self, key: str, word: str, known: Collection[str], advice: str = "") -> str:
        if word not in known:
            raise self.fault(key, f"unknown name '{word}'.{nearest(word, known)}{advice}")
        return word

    def flag(self, key: str) -> bool:
        return bool(self._get(key, (bool,), "true or false, without quotes,"))

    def whole(self, key: str, least: int, most: int) -> int | None:
        number = self._get(key, (int,), "a whole number")
        if number is not None and not least <= number <= most:
            raise self.fault(key, f"{number} is out of range. Give a whole number from {least} to {most}.")
        return number

    def wholes(self, key: str, least: int, most: int) -> tuple[int, ...]:
        """A list of whole numbers; one may stand alone."""
        items = self._get(key, (int, list), "a list of whole numbers, such as [10, 20],")
        items = [items] if isinstance(items, int) else items or ()
        return tuple(self.holding({key: item}).whole(key, least, most) or 0 for item in items)

    def number(self, key: str, *, positive: bool = False) -> Decimal | None:
        found = self._get(key, (int, Decimal), "a number without quotes")
        if found is None:
            return None
        if positive and Decimal(found).is_finite() and found <= 0:
            raise self.fault(key, f"{found} is not above zero. Give a positive number.")
        if isinstance(found, int):
            return Decimal(found)
        if not within_limits(found):
            raise self.fault(
                key, f"give a finite number of up to {WHOLE_DIGITS} digits, and {PLACES} decimals."
            )
        return Decimal(format(found, "f"))

    def percentage(self, key: str, *, positive: bool = False) -> Decimal | None:
        number = self.number(key, positive=positive)
        if number is not None and not 0 <= number <= 100:
            raise self.fault(key, f"{number} is out of range. Give a percentage from 0 to 100.")
        return number

    def day(self, key: str) -> date:
        return self._get(key, (date,), "a date without quotes, such as 2026-01-31,")

    def days(self, key: str) -> tuple[date, ...]:
        items = self._get(key, (list,), "a list of dates, such as [2026-12-24],") or []
        return tuple(self.holding({key: item}).day(key) for item in items)

    def time(self, key: str) -> time | None:
        found = self._get(key, (str, time), 'a time, such as "16:30",')
        if found is None:
            return None
        if not _TIME.fullmatch(str(found)):
            raise self.fault(key, f"'{found}' is not a time. Write it as \"16:30\", on the 24-hour clock.")
        return time.fromisoformat(str(found))

    def formula(self, key: str, words: str | None = None) -> Formula:
        words = self.text(key) if words is None else words
        try:
            return _parsed(words)
        except InputError as error:
            raise self.fault(key, str(error)) from None


def _shown(item: object) -> str:
    if isinstance(item, dict | list):
        return "a table" if isinstance(item, dict) else "a list"
    if isinstance(item, bool | datetime):
        return str(item).lower()
    return f'"{item[:40]}"' if isinstance(item, str) else str(item)[:40]
