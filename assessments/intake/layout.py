"""The options that fit other people's files to our columns."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from assessments.core.errors import InputError

Pairs = tuple[tuple[str, str], ...]

PAIRED = ("map", "set", "where", "alias", "answer")
CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "repeated_hour": ("first", "second"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Layout:
    """Each field is the command-line option of the same name."""

    series: str = ""
    unit: str = ""
    sheet: str = ""
    column: str = ""
    map: Pairs = ()  # field, header
    set: Pairs = ()  # field, value
    where: Pairs = ()  # header, value; several values for one header are alternatives
    alias: Pairs = ()  # the sender's name for a market, its code
    answer: Pairs = ()  # one of the reader's questions, its answer
    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    zone: str = ""
    repeated_hour: str = ""

    def __post_init__(self) -> None:
        for name in PAIRED:
            given = getattr(self, name)
            pairs = given.items() if isinstance(given, Mapping) else given
            object.__setattr__(self, name, tuple((left.strip(), right.strip()) for left, right in pairs))
        for name, choices in CHOICES.items():
            if getattr(self, name) not in ("", *choices):
                raise InputError(f"{flag(name)} takes {' or '.join(choices)}, not {getattr(self, name)!r}.")

    def __bool__(self) -> bool:
        return bool(self._given())

    def __str__(self) -> str:
        return " ".join(self.options())

    def options(self) -> list[str]:
        """Each option as it is typed."""
        typed = []
        for name, value in self._given().items():
            values = [f"{left}={right}" for left, right in value] if name in PAIRED else [value]
            typed += [f"{flag(name)} {text!r}" if " " in text else f"{flag(name)} {text}" for text in values]
        return typed

    def to_json(self) -> dict[str, Any]:
        """Plain lists and strings, leaving out what was not given."""
        return {
            name: [list(pair) for pair in value] if name in PAIRED else value
            for name, value in self._given().items()
        }

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Layout":
        try:
            layout = cls(**saved)
        except InputError:
            raise
        except (AttributeError, TypeError, ValueError):
            layout = None
        if layout is None or not all(isinstance(saved[name], str) for name in saved if name not in PAIRED):
            names = ", ".join(option.name for option in fields(cls))
            raise InputError(f"A layout holds only {names}: pairs for {', '.join(PAIRED)}, and else text.")
        return layout

    def over(self, saved: "Layout") -> "Layout":
        """These options, and the saved ones on which they are silent."""
        merged = saved._given()
        if self.series and self.series != saved.series:
            # A unit and a column describe one series, and would misread another.
            merged.pop("unit", None)
            merged.pop("column", None)
        merged |= self._given()
        filled = {field.casefold() for field, _ in self.map + self.set}
        filtered = {header.casefold() for header, _ in self.where}
        aliased = {theirs.casefold() for theirs, _ in self.alias}
        answered = {question.casefold() for question, _ in self.answer}
        given = {"map": filled, "set": filled, "where": filtered, "alias": aliased, "answer": answered}
        for name, taken in given.items():
            kept = tuple(pair for pair in getattr(saved, name) if pair[0].casefold() not in taken)
            merged[name] = kept + getattr(self, name)
        return Layout(**merged)

    def _given(self) -> dict[str, Any]:
        return {option.name: value for option in fields(self) if (value := getattr(self, option.name))}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
