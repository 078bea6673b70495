"""Typed reading of a TOML table. Every error names the key and the fix."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from assessments.core.errors import InputError, suggest
from assessments.core.formulas import NAME, Formula, parse_formula
from assessments.core.numbers import PLACES, WHOLE_DIGITS, places_of

MAX_TEXT = 20_000
MAX_CODE = 80


class MethodologyError(InputError):
    """One line for each fault in a methodology file."""

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


def fault(key: str, words: str) -> MethodologyError:
    return MethodologyError(f"{key}: {words}")


def check_code(code: str, key: str) -> str:
    if not re.fullmatch(NAME, code) or len(code) > MAX_CODE:
        raise fault(
            key, f"'{code}' is not a code. Use up to {MAX_CODE} lower-case letters, digits and hyphens."
        )
    return code


class Table:
    def __init__(self, data: object, path: str, origins: Mapping[str, str] | None = None) -> None:
        """`origins` gives the path of the table in which an inherited key was written."""
        if not isinstance(data, dict):
            raise fault(path, f"expected a table but found {_shown(data)}. Write it as {{ key = value }}.")
        self.data: dict[str, Any] = data
        self.path = path
        self._origins = origins or {}

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def key(self, key: str) -> str:
        return f"{self._origins.get(key, self.path)}.{key}".lstrip(".")

    def fault(self, key: str, words: str) -> MethodologyError:
        return fault(self.key(key), words)

    def allow(self, keys: Collection[str]) -> "Table":
        for key in self.data:
            if key not in keys:
                raise self.fault(
                    key, "unknown key." + (suggest(key, keys) or f" Use one of: {', '.join(keys)}.")
                )
        return self

    def require(self, **examples: str) -> None:
        for key, example in examples.items():
            if self.data.get(key) in (None, "", [], {}):
                raise self.fault(key, f"missing. Add it, for example {key} = {example}.")

    def _get(self, key: str, kinds: tuple[type, ...], wanted: str) -> Any:
        item = self.data.get(key)
        if item is not None and type(item) not in kinds:
            raise self.fault(key, f"expected {wanted} but found {_shown(item)}.")
        return item

    def table(self, key: str) -> "Table":
        return Table(self.data.get(key, {}), self.key(key))

    def text(self, key: str, default: str = "") -> str:
        words = self._get(key, (str,), "text in quotes")
        if words and (len(words) > MAX_TEXT or "\0" in words):
            raise self.fault(key, f"text is limited to {MAX_TEXT:,} characters, with no NUL. Shorten it.")
        return default if words is None else words.strip()

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of text; one item may stand alone."""
        items = self._get(key, (str, list), 'a list of text, such as ["a", "b"],') or []
        return tuple(
            self._each(key, item).text(key) for item in ([items] if isinstance(items, str) else items)
        )

    def choices(self, key: str, known: Collection[str]) -> tuple[str, ...]:
        for word in self.texts(key):
            if word not in known:
                hint = suggest(word, known) or f" Use one of: {', '.join(known) or 'none is defined'}."
                raise self.fault(key, f"unknown name '{word}'.{hint}")
        return self.texts(key)

    def choice(self, key: str, known: Collection[str]) -> str:
        return self.choices(key, known)[0] if self.text(key) else ""

    def flag(self, key: str) -> bool:
        return bool(self._get(key, (bool,), "true or false"))

    def whole(self, key: str, least: int, most: int) -> int | None:
        number = self._get(key, (int,), "a whole number")
        if number is not None and not least <= number <= most:
            raise self.fault(key, f"{number} is out of range. Give a whole number from {least} to {most}.")
        return number

    def wholes(self, key: str, least: int, most: int) -> tuple[int, ...]:
        items = self._get(key, (list,), "a list of whole numbers, such as [10, 20],") or []
        return tuple(self._each(key, item).whole(key, least, most) or 0 for item in items)

    def number(self, key: str, *, positive: bool = False) -> Decimal | None:
        found = self._get(key, (int, Decimal), "a number without quotes")
        if found is None:
            return None
        number = Decimal(found)
        if not number.is_finite() or number.adjusted() >= WHOLE_DIGITS or places_of(number) > PLACES:
            raise self.fault(
                key, f"give a finite number of up to {WHOLE_DIGITS} digits, and {PLACES} decimals."
            )
        if positive and number <= 0:
            raise self.fault(key, f"{number} is not above zero. Give a positive number.")
        return Decimal(format(number, "f"))

    def day(self, key: str) -> date:
        return self._get(key, (date,), "a date without quotes, such as 2026-01-31,")

    def days(self, key: str) -> tuple[date, ...]:
        items = self._get(key, (list,), "a list of dates") or []
        return tuple(self._each(key, item).day(key) for item in items)

    def time(self, key: str) -> time | None:
        found = self._get(key, (str, time), 'a time, such as "16:30",')
        if not isinstance(found, str):
            return found
        if re.fullmatch(r"([01]\d|2[0-3])(:[0-5]\d){1,2}", found, re.ASCII):
            return time.fromisoformat(found)
        raise self.fault(key, f"'{found}' is not a time. Write it as \"16:30\", on the 24-hour clock.")

    def formula(self, key: str, words: str | None = None) -> Formula:
        words = self.text(key) if words is None else words
        try:
            return parse_formula(words)
        except InputError as error:
            raise self.fault(key, str(error)) from None

    def _each(self, key: str, item: object) -> "Table":
        return Table({key: item}, self.path, self._origins)


def _shown(item: object) -> str:
    if isinstance(item, dict | list):
        return "a table" if isinstance(item, dict) else "a list"
    if isinstance(item, bool | datetime):
        return str(item).lower()
    return f'"{item[:40]}"' if isinstance(item, str) else str(item)
