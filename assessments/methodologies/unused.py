"""What a valid file defines and never uses. It is often a slip, such as a forgotten `like`."""

import tomllib
from collections.abc import Iterable, Iterator
from typing import Any

from assessments.core.dependencies import names_behind, own_formulas
from assessments.core.methodology import Methodology


def unused(methodology: Methodology) -> list[str]:
    """One note for each, starting with its key."""
    file, series = tomllib.loads(methodology.source), methodology.series.values()
    formulas = {formula for each in series for formula in (*own_formulas(each), *each.bases.values())}
    names = names_behind(formulas, methodology.definitions)
    patterns = file["series"].values()
    used: dict[str, Iterable[str]] = {
        "regions": (each.region for each in series),
        "sections": (each.section for each in series),
        "rounding": (each.unit for each in series),
        "calendars": methodology.calendars,
        "qualities": (code for each in series for code in each.specs),
        "parameters": names,
        "definitions": names,
        "lists": (name for table in patterns for name in table.get("each", {}).values() if type(name) is str),
        "templates": _templates(file),
    }
    notes = []
    for kind, found in used.items():
        known = {name.strip() for name in found}
        notes += [f"{kind}.{name}: no series uses it." for name in file.get(kind, ()) if name not in known]
    return notes


def _templates(file: dict[str, Any]) -> Iterator[str]:
    tables, seen = [file.get("defaults", {})], set()
    for table in file["series"].values():
        tables += [table, *table.get("only", {}).values()]
    for table in tables:
        like = table.get("like") or []
        for name in map(str.strip, [like] if isinstance(like, str) else like):
            if name not in seen:
                seen.add(name)
                tables.append(file["templates"][name])
                yield name
