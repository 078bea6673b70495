"""Specifications and differences as text for a terminal."""

from collections.abc import Iterable, Iterator
from textwrap import wrap

from assessments.core.words import long_date
from assessments.methodologies.difference import Change, Difference
from assessments.methodologies.specification import Specification
from assessments.methodologies.wording import Line

_WIDTH = 110
_LABEL = 22
_MAX_LABEL = 36


def specification_text(specification: Specification) -> str:
    since = long_date(specification.effective)
    out = [
        specification.name,
        f"{specification.code}, version {specification.version}, in force from {since}",
    ]
    for topic in specification.overview:
        out += _heading(topic.title)
        for index, paragraph in enumerate(topic.paragraphs):
            out += [""] * bool(index) + _wrapped(paragraph)
        longest = max((len(line.label) for line in topic.lines), default=0)
        out += [""] * bool(topic.paragraphs and topic.lines)
        out += _labelled(topic.lines, min(max(longest + 2, _LABEL), _MAX_LABEL))
    for section in specification.sections:
        out += _heading(section.title)
        for index, series in enumerate(section.series):
            out += [""] * bool(index) + [f"{series.name} ({series.code})"]
            out += [*_wrapped(series.description, "  "), *_labelled(series.lines, _LABEL)]
    return "\n".join(out) + "\n"


def difference_text(difference: Difference) -> str:
    title = f"{difference.old} to {difference.new}"
    if not difference:
        return f"{title}: no difference.\n"
    groups = (("started", difference.started), ("ended", difference.ended), ("changed", difference.changed))
    counts = ", ".join(f"{len(series)} {word}" for word, series in groups)
    out = [title, f"Series: {counts}, {difference.unchanged} unchanged."]
    for topic, changes in difference.settings:
        out += [*_heading(topic), *_changes(changes)]
    for word, group in groups:
        out += _heading(f"Series {word}") if group else []
        for index, series in enumerate(group):
            out += [""] * bool(index and series.changes) + [f"{series.name} ({series.code})"]
            out += _changes(series.changes)
    return "\n".join(out) + "\n"


def _heading(title: str) -> list[str]:
    return ["", title, "=" * len(title)]


def _wrapped(words: str, indent: str = "", label: str = "") -> list[str]:
    """Codes hold hyphens, and must stay whole to be searched for."""
    width = _WIDTH - len(indent)
    rows = [
        row
        for item in words.splitlines()
        for row in wrap(item, width, break_on_hyphens=False, break_long_words=False)
    ]
    return [(label if label and not index else indent) + row for index, row in enumerate(rows)]


def _labelled(lines: Iterable[Line], width: int, indent: str = "  ") -> Iterator[str]:
    hanging = indent + " " * width
    for line in lines:
        if len(line.label) < width:
            yield from _wrapped(line.text, hanging, indent + line.label.ljust(width))
        else:
            yield from (indent + line.label, *_wrapped(line.text, hanging))


def _changes(changes: Iterable[Change]) -> Iterator[str]:
    for change in changes:
        yield f"  {change.label}"
        sides = (
            Line("was" if change.after else "removed", change.before),
            Line("now" if change.before else "added", change.after),
            Line("reaches", ", ".join(change.reaches)),
        )
        yield from _labelled(sides, 9, "    ")
