"""What changed between two versions, in the specification's own words."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from assessments.core.dependencies import names_behind, own_formulas
from assessments.core.methodology import Methodology, Series
from assessments.core.words import long_date
from assessments.methodologies import settings_words
from assessments.methodologies.change_rules import change_lines
from assessments.methodologies.corrections import correction_lines
from assessments.methodologies.method_words import screening_lines
from assessments.methodologies.rule_set_words import RULE_SET_WORDS
from assessments.methodologies.series_words import series_lines
from assessments.methodologies.wording import Line, lines


@dataclass(frozen=True, slots=True)
class Change:
    """`before` is empty for something added, and `after` for something removed."""

    label: str
    before: str
    after: str
    reaches: tuple[str, ...] = ()  # for a parameter or definition, the series whose formulas read it


@dataclass(frozen=True, slots=True)
class SeriesChange:
    code: str
    name: str
    changes: tuple[Change, ...] = ()  # none for a series that started or ended


@dataclass(frozen=True, slots=True, kw_only=True)
class Difference:
    """False if the two versions say the same. `old` and `new` are written code@version."""

    old: str
    new: str
    started: tuple[SeriesChange, ...]
    ended: tuple[SeriesChange, ...]
    changed: tuple[SeriesChange, ...]
    unchanged: int
    settings: tuple[tuple[str, tuple[Change, ...]], ...]  # by topic, such as "Parameters"; none is empty

    def __bool__(self) -> bool:
        return bool(self.started or self.ended or self.changed or self.settings)


def difference(old: Methodology, new: Methodology) -> Difference:
    kept = [
        SeriesChange(code, series.name, _changes(_all_lines(old.series[code], old), _all_lines(series, new)))
        for code, series in new.series.items()
        if code in old.series
    ]
    return Difference(
        old=f"{old.code}@{old.version}",
        new=f"{new.code}@{new.version}",
        started=_only_in(new, old),
        ended=_only_in(old, new),
        changed=tuple(series for series in kept if series.changes),
        unchanged=sum(not series.changes for series in kept),
        settings=tuple((title, changes) for title, changes in _settings(old, new) if changes),
    )


def _only_in(one: Methodology, other: Methodology) -> tuple[SeriesChange, ...]:
    return tuple(SeriesChange(s.code, s.name) for s in one.series.values() if s.code not in other.series)


def _all_lines(series: Series, methodology: Methodology) -> Iterator[Line]:
    yield Line("Name", series.name)
    yield Line("Description", series.description)
    # By code, so that renaming a section or a region is one change and not one for each series.
    yield Line("Section", series.section)
    yield Line("Region", series.region)
    yield from series_lines(series, methodology)
    yield from (Line(f"Screening: {line.label.lower()}", line.text) for line in screening_lines(series))


def _changes(
    old: Iterable[Line], new: Iterable[Line], reaches: Callable[[str], tuple[str, ...]] = lambda _: ()
) -> tuple[Change, ...]:
    before, after = ({line.label: line.text for line in side} for side in (old, new))
    return tuple(
        Change(label, before.get(label, ""), after.get(label, ""), reaches(label))
        for label in after | before
        if before.get(label, "") != after.get(label, "")
    )


def _settings(old: Methodology, new: Methodology) -> Iterator[tuple[str, tuple[Change, ...]]]:
    before, after = _readers(old), _readers(new)

    def reaches(name: str) -> tuple[str, ...]:
        return tuple(after.get(name) or before.get(name, ()))

    yield "Methodology", _changes(_heading(old), _heading(new))
    for title, describe in (
        ("Parameters", settings_words.parameter_lines),
        ("Definitions", settings_words.definition_lines),
    ):
        yield title, _changes(describe(old), describe(new), reaches)
    for title, describe in (
        ("Calendars", settings_words.calendar_lines),
        ("Regions", settings_words.region_lines),
        ("Qualities", settings_words.quality_lines),
        ("Corrections", correction_lines),
        ("Daily report", settings_words.report_lines),
        ("Changes and reviews", change_lines),
    ):
        yield title, _changes(describe(old), describe(new))
    yield "Order of series", _changes(_order(old, new), _order(new, old))


def _heading(methodology: Methodology) -> tuple[Line, ...]:
    return (
        Line("Code", methodology.code),
        Line("Version", methodology.version),
        Line("Name", methodology.name),
        Line("In force from", long_date(methodology.effective)),
        Line("Rationale", methodology.rationale),
        Line("Rule set", str(methodology.rules)),
        *(
            Line(f"Rule set: {label.lower()}", words)
            for label, words in RULE_SET_WORDS[methodology.rules].items()
        ),
    )


def _readers(methodology: Methodology) -> dict[str, list[str]]:
    """Each name, and the series whose formulas read it, directly or through definitions."""
    readers: dict[str, list[str]] = {}
    for series in methodology.series.values():
        for name in names_behind([*own_formulas(series), *series.bases.values()], methodology.definitions):
            readers.setdefault(name, []).append(series.code)
    return readers


def _order(one: Methodology, other: Methodology) -> tuple[Line, ...]:
    """By section, the order of the series that both versions have there."""
    sections: dict[str, list[str]] = {}
    for code, series in one.series.items():
        if code in other.series and other.series[code].section == series.section:
            sections.setdefault(series.section, []).append(code)
    return lines((section, ", ".join(codes)) for section, codes in sections.items())
