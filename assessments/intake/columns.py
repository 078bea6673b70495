"""Which column fills which field."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from assessments.intake.batch import Kind
from assessments.intake.cells import one_line
from assessments.intake.headers import FIELDS, REQUIRED, header_key, match
from assessments.intake.layout import Layout

Headings = Sequence[
    tuple[str, ...]
]  # each column's headers, of which a table with several header rows has several


@dataclass
class Assignment:
    kind: Kind
    places: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    how: dict[str, str] = field(default_factory=dict)
    doubtful: set[str] = field(default_factory=set)  # filled by a word that often means something else
    rivals: dict[str, list[int]] = field(default_factory=dict)  # columns with an equal claim to a field

    def has(self, name: str) -> bool:
        return name in self.places or name in self.constants

    @property
    def missing(self) -> list[str]:
        return [group[0] for group in REQUIRED[self.kind] if not any(map(self.has, group))]

    def is_sure_of(self, name: str) -> bool:
        return self.has(name) and self.how[name] != "synonym"


def assign(headings: Headings, kind: Kind, layout: Layout) -> Assignment:
    """--set and --map come before a field's own name, and that before its synonyms."""
    assignment = Assignment(kind)
    for name, value in layout.set:
        if name in FIELDS[kind]:
            assignment.constants[name], assignment.how[name] = value, "--set"
    for name, header in layout.map:
        if name in FIELDS[kind] and (places := find_columns(headings, header)):
            _claim(assignment, name, places, "--map")
    taken = set(assignment.places.values())
    claims: dict[str, list[tuple[int, int]]] = {}
    for at, headers in enumerate(headings):
        found = next((found for header in reversed(headers) if (found := match(header, kind))), None)
        if found and at not in taken and not assignment.has(found.field):
            claims.setdefault(found.field, []).append((found.rank, at))
    for name, ranked in claims.items():
        best = min(ranked)[0]
        _claim(
            assignment, name, [at for rank, at in ranked if rank == best], "synonym" if best else "by name"
        )
        assignment.doubtful |= {name} if best > 1 else set()
    return assignment


def _claim(assignment: Assignment, name: str, places: list[int], how: str) -> None:
    if name in assignment.places:
        places = sorted({assignment.places[name], *places})
    assignment.places[name], assignment.how[name] = places[0], how
    if len(places) > 1:
        assignment.rivals[name] = places


def find_columns(headings: Headings, wanted: str) -> list[int]:
    """The columns with this header: exactly if any has it so, and else whatever its case and punctuation."""
    for spelling in (one_line, header_key):
        key = spelling(wanted)
        if key and (places := [at for at, headers in enumerate(headings) if key in map(spelling, headers)]):
            return places
    return []
