"""Splitting an audit into parts, and merging their results. One process and many both go this way."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from assessments.runs.services.spans import Span, published_days, spans_from, split_period
from compliance.audits.controls.registry import WHOLE_RECORD, Control

DAYS, PERIOD = "days", "period"

# By control: the number checked, and the findings. It is plain JSON.
Tallies = dict[str, dict[str, Any]]

_NOT_DONE: dict[str, Any] = {
    "text": "Part of the audit could not be carried out. Run it again.",
    "record": "",
    "link": "",
}


class Part(NamedTuple):
    """`kind` is DAYS for a span, PERIOD for what needs the period at once, or a whole-record control's id."""

    kind: str
    first: date
    last: date

    def covers(self, control: Control) -> bool:
        if self.kind == DAYS:
            return bool(control.daily or control.span)
        return bool(control.whole) and self.kind == (control.id if control.id in WHOLE_RECORD else PERIOD)


def split(first: date, last: date, controls: Sequence[Control]) -> list[Part]:
    """In the order in which to start them: the long ones first, so that the short ones fill in round them."""
    return _parts(first, last, controls, split_period(first, last, published_days(first, last)))


def _parts(first: date, last: date, controls: Sequence[Control], spans: Iterable[Span]) -> list[Part]:
    parts = [Part(kind, first, last) for kind in (*WHOLE_RECORD, PERIOD)]
    parts += [Part(DAYS, *span) for span in spans]
    return [part for part in parts if any(map(part.covers, controls))]


def merge(
    first: date, last: date, controls: Sequence[Control], done: Mapping[Part, Tallies]
) -> list[dict[str, Any]]:
    """What is due is worked out again, so a control fails if any part of it is not among those done."""
    spans = spans_from(first, last, (part.first for part in done if part.kind == DAYS))
    due = _parts(first, last, controls, spans)
    return [
        _result(control, [done.get(part, {}).get(control.id) for part in due if part.covers(control)])
        for control in controls
    ]


def add_days(finding: dict[str, Any], days: Mapping[str, str]) -> None:
    """Note on a finding the days on which it happened, each with the latest time, in UTC."""
    if days:
        both = [*finding.get("days", {}).items(), *days.items()]
        finding["days"] = dict(sorted(both))


def _result(control: Control, tallies: list[dict[str, Any] | None]) -> dict[str, Any]:
    checked = sum(tally["checked"] for tally in tallies if tally)
    findings: dict[tuple[str, str], dict[str, Any]] = {}
    for finding in (each for tally in tallies for each in (tally["findings"] if tally else [_NOT_DONE])):
        add_days(
            findings.setdefault((finding["record"], finding["text"]), dict(finding)), finding.get("days", {})
        )
    return {
        "id": control.id,
        "title": control.title,
        "reference": control.reference,
        "status": "fail" if findings else "pass" if checked else "no-data",
        "checked": checked,
        "findings": list(findings.values()),
    }
