"""A methodology in plain words, generated from the parameters that the engine runs on."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from assessments.core.dependencies import formulas_behind, own_formulas
from assessments.core.formulas import Call, walk
from assessments.core.methodology import METHODS, Methodology, Series
from assessments.methodologies import settings_words
from assessments.methodologies.change_rules import change_lines
from assessments.methodologies.corrections import correction_lines
from assessments.methodologies.method_words import (
    FUNCTION_WORDS,
    METHOD_NAMES,
    METHOD_WORDS,
    NOT_APPLIED,
    screening_lines,
)
from assessments.methodologies.rule_set_words import (
    PROMISE_SCOPE,
    PROMISE_TITLE,
    RULE_SET_WORDS,
    promise_words,
)
from assessments.methodologies.series_words import series_lines
from assessments.methodologies.stand_ins import made_with_stand_ins, stand_ins
from assessments.methodologies.wording import Line, lines, listed, named, sentences

__all__ = ["Line", "Section", "SeriesSpecification", "Specification", "Topic", "specification"]


@dataclass(frozen=True, slots=True)
class Topic:
    """One part of the overview: paragraphs, then labelled lines. Either may be empty."""

    title: str
    paragraphs: tuple[str, ...] = ()
    lines: tuple[Line, ...] = ()


@dataclass(frozen=True, slots=True)
class SeriesSpecification:
    code: str
    name: str
    description: str
    lines: tuple[Line, ...]


@dataclass(frozen=True, slots=True)
class Section:
    code: str
    title: str
    series: tuple[SeriesSpecification, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Specification:
    code: str
    version: str
    name: str
    effective: date
    overview: tuple[Topic, ...]
    sections: tuple[Section, ...]  # in the report's order, without empty ones


def specification(methodology: Methodology) -> Specification:
    markets = Counter(screening_lines(s) for s in methodology.series.values() if s.takes_submissions)
    usual = markets.most_common(1)[0][0] if markets else ()
    members: dict[str, list[SeriesSpecification]] = {code: [] for code in methodology.sections}
    for series in methodology.series.values():
        region = named(series.region, methodology.regions) if len(methodology.regions) > 1 else ""
        extra = lines([("Screening", _own_screening(series, usual)), ("Region", region)])
        found = (*series_lines(series, methodology), *extra)
        members[series.section].append(
            SeriesSpecification(series.code, series.name, series.description, found)
        )
    return Specification(
        code=methodology.code,
        version=methodology.version,
        name=methodology.name,
        effective=methodology.effective,
        overview=_overview(methodology, usual),
        sections=tuple(
            Section(code, methodology.sections[code], tuple(series))
            for code, series in members.items()
            if series
        ),
    )


def _own_screening(series: Series, usual: tuple[Line, ...]) -> str:
    """Return a series' screening lines that differ from the overview's."""
    return "\n".join(f"{line.label}: {line.text}" for line in screening_lines(series) if line not in usual)


def _overview(methodology: Methodology, screening: tuple[Line, ...]) -> tuple[Topic, ...]:
    regions = settings_words.region_lines(methodology)
    topics = (
        Topic("Rationale", tuple(filter(None, map(str.strip, methodology.rationale.split("\n\n"))))),
        _methods(methodology),
        _promise(methodology),
        _screening(screening),
        _topic(
            f"Rule set {methodology.rules}",
            "These rules come before those above.",
            lines(RULE_SET_WORDS[methodology.rules].items()),
        ),
        _topic("Regions", "Each region is signed off as a whole.", regions if len(regions) > 1 else ()),
        _topic(
            "Calendars",
            "A series is left out on its calendar's closed days. The desk may record other closures.",
            settings_words.calendar_lines(methodology),
        ),
        _topic(
            "Qualities",
            "A series' limits are checked when a submission states the quality, and shown to the reporter "
            "when it does not.",
            settings_words.quality_lines(methodology),
        ),
        _topic("Parameters", _about_parameters(methodology), settings_words.parameter_lines(methodology)),
        _topic("Definitions", "Named parts of formulas.", settings_words.definition_lines(methodology)),
        _topic("Functions", "What the functions in formulas give.", _functions(methodology)),
        Topic("Corrections", (), correction_lines(methodology)),
        Topic("Daily report", (), settings_words.report_lines(methodology)),
        Topic("Changes and reviews", (), change_lines(methodology)),
    )
    return tuple(topic for topic in topics if topic.paragraphs or topic.lines)


def _topic(title: str, lead: str, found: tuple[Line, ...]) -> Topic:
    return Topic(title, (lead,) if found else (), found)


def _methods(methodology: Methodology) -> Topic:
    series = methodology.series.values()
    # Every method that reads the market falls back on the close.
    used = {each.method for each in series} | {"close" for each in series if each.is_assessed}
    rules = (
        "Arithmetic is exact, and a price is rounded once, half away from zero. A submission outside its "
        "series' specification is ineligible and stays on record. Where the method makes no price, none is "
        "carried over: a reporter and an editor agree one by judgment, or it is not assessed."
    )
    return Topic("Methods", (rules,), lines((METHOD_NAMES[m], METHOD_WORDS[m]) for m in METHODS if m in used))


def _promise(methodology: Methodology) -> Topic:
    promises = Counter(promise_words(s) for s in methodology.series.values() if s.limits_influence)
    scope = f"{PROMISE_SCOPE} A series with other limits, or none, says so."
    return Topic(PROMISE_TITLE, (promises.most_common(1)[0][0], scope) if promises else ())


def _screening(usual: tuple[Line, ...]) -> Topic:
    if not usual:
        return Topic("Screening")
    *tests, single_source = usual
    applied = [test for test in tests if test.text != NOT_APPLIED]
    lead = sentences(
        "Matching reports of one deal count once.",
        "A deal that fails one of these tests is out of the price until an editor includes or excludes it."
        if applied
        else "No test holds a deal for an editor.",
        "A series that is screened otherwise says so.",
    )
    return Topic("Screening", (lead,), usual if applied else (single_source,))


def _about_parameters(methodology: Methodology) -> str:
    count, reached = len(stand_ins(methodology)), made_with_stand_ins(methodology)
    return sentences(
        "Named numbers in formulas. A dated figure holds from its date until the next.",
        count and f"Those marked stand-in ({count}) serve until the agency sets its own.",
        reached and f"They go into {listed(reached)}.",
    )


def _functions(methodology: Methodology) -> tuple[Line, ...]:
    own = [f for s in methodology.series.values() for f in (*own_formulas(s), *s.bases.values())]
    formulas = formulas_behind(dict.fromkeys(own), methodology.definitions)
    used = {node.function for formula in formulas for node in walk(formula.tree) if isinstance(node, Call)}
    return lines(words for function, words in FUNCTION_WORDS.items() if function in used)
