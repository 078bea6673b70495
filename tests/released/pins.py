"""What stored data leaves unsaid: the defaults of a snapshot's fields, and of a methodology's keys.

`python -m tests.released.pins` adds what is new to pins.txt. It never takes a line out.
"""

import re
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.results import Assessment

PINS = Path(__file__).with_name("pins.txt")
REQUIRED = "(required)"


def pinned():
    return set(PINS.read_text("utf-8").splitlines()) if PINS.exists() else set()


def present():
    from assessments.core import rule_sets

    found = {line for root in (Facts, Assessment) for line in _lines(root, "snapshot")}
    found |= {line for line in _lines(Methodology, "methodology") if REQUIRED not in line}
    for number, rules in rule_sets.RULE_SETS.items():
        found |= {f"rules {number}.{each.name} = {getattr(rules, each.name)!r}" for each in fields(rules)}
    return found


def _lines(kind, heading):
    if is_dataclass(kind):
        defaults = {
            f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in fields(kind)
        }
    elif hasattr(kind, "_field_defaults"):
        defaults = dict.fromkeys(kind._fields, MISSING) | kind._field_defaults
    else:
        for argument in get_args(kind):
            yield from _lines(argument, heading)
        return
    if kind.__name__ in ("Period", "Formula", "RuleSet"):
        return
    for name, hint in get_type_hints(kind).items():
        default = defaults[name]
        # A record's own defaults have lines of their own, so that it can gain a field.
        shown = (
            REQUIRED if default is MISSING else _record(default) if is_dataclass(default) else repr(default)
        )
        written = re.sub(r"<class '|'>|\b(\w+\.)+", "", str(hint))
        yield f"{heading} {kind.__name__}.{name}: {written} = {shown}"
        yield from _lines(hint, heading)


def _record(record):
    own = (
        f"{f.name}={getattr(record, f.name)!r}"
        for f in fields(record)
        if getattr(record, f.name) != f.default
    )
    return f"{type(record).__name__}({', '.join(own)})"


if __name__ == "__main__":
    PINS.write_text("\n".join(sorted(pinned() | present())) + "\n", "utf-8")
