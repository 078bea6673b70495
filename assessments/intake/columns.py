"""Which column fills which field."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from assessments.intake.batch import Kind
from assessments.intake.cells import one_line
from assessments.intake.headers import FIELDS, REQUIRED, Match, header_key, is_qualifier, match
from assessments.intake.layout import Layout

# Each column's headers, of which a table with several header rows has several.
Headings = Sequence[tuple[str, ...]]

PRICES = ("price", "value")
# Beside the price, a column with one of these names may be the price that is meant.
_ANOTHER_PRICE = re.compile(
    "(?:revised|corrected|amended|new|final|net|gross|adj|adjusted|agreed|allin|actual|executed|traded|done"
    "|settle|settlement|last|close|closing)(?:price|px|value|close)|last|price[0-9]"
    "|price(?:revised|corrected|amended|new|final|net|gross|adjusted)"
)


@dataclass
class Assignment:
    kind: Kind
    places: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    how: dict[str, str] = field(default_factory=dict)  # for every field that something fills
    doubtful: set[str] = field(default_factory=set)  # filled by a word that often means something else
    rivals: dict[str, list[int]] = field(default_factory=dict)  # columns with an equal claim to a field
    lesser: dict[str, list[int]] = field(default_factory=dict)  # columns with a weaker claim to the price
    needs_ref: bool = False  # a file's rows are given refs if they have none

    def has(self, name: str) -> bool:
        return name in self.how

    @property
    def missing(self) -> list[str]:
        groups = ((("ref",),) if self.needs_ref else ()) + REQUIRED[self.kind]
        return [group[0] for group in groups if not any(map(self.has, group))]

    def is_sure_of(self, name: str) -> bool:
        return self.has(name) and self.how[name] != "synonym"

    def is_given(self, name: str) -> bool:
        """Whether an option says how the field is filled."""
        return self.how.get(name, "").startswith("--")

    def put(self, name: str, at: int, how: str) -> None:
        self.drop(name, *(other for other, place in self.places.items() if place == at))
        self.places[name], self.how[name] = at, how

    def fix(self, name: str, cell: str, how: str) -> None:
        self.drop(name)
        self.constants[name], self.how[name] = cell, how

    def drop(self, *names: str) -> None:
        for name in names:
            for each in (self.places, self.constants, self.how, self.rivals, self.lesser):
                each.pop(name, None)
            self.doubtful.discard(name)


def assign(headings: Headings, kind: Kind, layout: Layout, passed_over: Collection[int] = ()) -> Assignment:
    """--set and --map come before a field's own name, and that before its synonyms."""
    assignment = Assignment(kind)
    for name, value in layout.set:
        if name in FIELDS[kind]:
            assignment.fix(name, value, "--set")
    for name, header in layout.map:
        if name in FIELDS[kind] and (places := find_columns(headings, header)):
            _claim(assignment, name, places, "--map")
    taken = {*assignment.places.values(), *passed_over}
    claims: dict[str, list[tuple[int, int]]] = {}
    for at, headers in enumerate(headings):
        if at not in taken and (found := named_field(headers, kind)) and not assignment.has(found.field):
            claims.setdefault(found.field, []).append((found.rank, at))
    for name, ranked in claims.items():
        best = min(ranked)[0]
        _claim(
            assignment, name, [at for rank, at in ranked if rank == best], "synonym" if best else "by name"
        )
        assignment.doubtful |= {name} if best > 1 else set()
        if name in PRICES:
            _other_prices(assignment, name, headings, ranked, taken)
    return assignment


def named_field(headers: tuple[str, ...], kind: Kind) -> Match | None:
    """The lowest header that names a field decides."""
    return next((found for header in reversed(headers) if (found := match(header, kind))), None)


def _claim(assignment: Assignment, name: str, places: list[int], how: str) -> None:
    if name in assignment.places:
        places = sorted({assignment.places[name], *places})
    assignment.places[name], assignment.how[name] = places[0], how
    if len(places) > 1:
        assignment.rivals[name] = places


def _other_prices(
    assignment: Assignment, name: str, headings: Headings, ranked: list[tuple[int, int]], taken: set[int]
) -> None:
    own = assignment.places[name]
    named = {at for at, headers in enumerate(headings) if headers and _is_another_price(headers[-1])}
    assignment.lesser[name] = sorted((named - taken | {at for _, at in ranked}) - {own})
    # Under a header that spans Min, Average and Max, no column is plainly the price.
    *above, last = headings[own]
    if above and not match(last, assignment.kind) and not is_qualifier(last):
        group = [at for at, headers in enumerate(headings) if list(headers[:-1]) == above]
        if len(group) > 1:
            assignment.rivals[name] = group


def _is_another_price(header: str) -> bool:
    return bool(_ANOTHER_PRICE.fullmatch(header_key(header)))


def find_columns(headings: Headings, wanted: str) -> list[int]:
    """The columns with this header: exactly if any has it so, and else whatever its case and punctuation.

    Columns that share a header are told apart as `Price / Average`, or as `column 7`.
    """
    for spelling in (one_line, header_key):
        key = spelling(wanted)
        places = [
            at
            for at, headers in enumerate(headings)
            if key in map(spelling, headers) or (headers[1:] and key == spelling(" / ".join(headers)))
        ]
        if key and places:
            return places
    numbered = re.fullmatch("column ?([1-9][0-9]{0,4})", wanted.lower())
    return [int(numbered[1]) - 1] if numbered and int(numbered[1]) <= len(headings) else []


def names_for(headings: Headings, places: Sequence[int]) -> Mapping[int, str]:
    """What an option must say to mean each of these columns, and no other."""
    names = {at: " / ".join(headings[at]) for at in places}
    return {
        at: name if find_columns(headings, name) == [at] else f"column {at + 1}" for at, name in names.items()
    }
