"""Running the controls over a period. It writes nothing and holds no lock."""

import logging
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import Model

from accounts.jobs.parallel import Progress, parallel_map
from compliance.audits.controls.parts import DAYS, Part, Tallies, add_days, merge, split
from compliance.audits.controls.registry import CONTROLS, Control
from compliance.audits.controls.window import Checked, Checks, Issue, Window, examined
from compliance.registers.services.catalogue import register_of
from ledger.errors import RecordError

logger = logging.getLogger(__name__)

# Written out, since they are stored with the audit, and a worker need not load every view to make them.
_PAGES = {
    "auth.user": "/users/{0.pk}/",
    "assessments.party": "/sources/{0.pk}/",
    "assessments.submission": "/submissions/{0.pk}/",
    "compliance.alert": "/alerts/{0.pk}/",
    "compliance.consultation": "/proposals/{0.pk}/",
    "compliance.correction": "/corrections/{0.pk}/",
}
_DATED_PAGES = {
    "assessments.price": "/prices/{0.methodology}/{0.day}/{0.series}/?period={0.period}",
    "reports.edition": "/reports/{0.methodology}/{0.day}/",
}


class _Tally:
    def __init__(self, control: Control) -> None:
        self.control, self.checked = control, 0
        self.findings: dict[tuple[str, str], dict[str, Any]] = {}

    def run(self, check: Callable[[Any], Checks], subject: Issue | Window) -> None:
        try:
            for item in check(subject):
                self._add(item)
        except (InterfaceError, OperationalError, MemoryError):
            raise
        except Exception as error:
            # A damaged record can break a control in any way, and must fail it without hiding the others.
            cause, is_bug = type(error).__name__, not isinstance(error, RecordError)
            logger.error(
                "The control %s could not be computed (%s).", self.control.id, cause, exc_info=is_bug
            )
            edition = subject.edition if isinstance(subject, Issue) else None
            words = f"could not be checked ({cause}). Run `pricedesk verify`."
            self._add(examined(edition, edition or "The record", {words: True}, 0))

    def _add(self, item: Checked) -> None:
        self.checked += item.number
        for fault in item.faults:
            record = f"{item.record._meta.label_lower} {item.record.pk}" if item.record else ""
            text = f"{item.name} {fault}"
            if (record, text) not in self.findings:
                self.findings[record, text] = {"text": text, "record": record, "link": _link(item.record)}
            finding = self.findings[record, text]
            if item.about:
                finding["about"] = item.about
            if item.done:
                add_days(finding, {str(item.done[0]): item.done[1].astimezone(UTC).isoformat()})


def run_controls(
    first: date,
    last: date,
    now: datetime,
    controls: Sequence[Control] = CONTROLS,
    workers: int | None = 1,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    parts = split(first, last, controls)
    tallies = parallel_map(partial(run_part, now=now, controls=controls), parts, workers, progress)
    return merge(first, last, controls, dict(zip(parts, tallies, strict=True)))


def run_part(part: Part, *, now: datetime, controls: Sequence[Control]) -> Tallies:
    """Each published day is read once for all the controls, and then let go."""
    window = Window(part.first, part.last, now)
    tallies = [_Tally(control) for control in controls if part.covers(control)]
    for edition in window.editions if part.kind == DAYS else ():
        issue = Issue(edition, window)
        for tally in tallies:
            if tally.control.daily:
                tally.run(tally.control.daily, issue)
    for tally in tallies:
        if check := tally.control.span if part.kind == DAYS else tally.control.whole:
            tally.run(check, window)
    return {
        tally.control.id: {"checked": tally.checked, "findings": list(tally.findings.values())}
        for tally in tallies
    }


def _link(record: Model | None) -> str:
    if record is None:
        return ""
    if register := register_of(record):
        return f"/registers/{register.code}/{record.pk}/"
    label, pages = record._meta.label_lower, _DATED_PAGES if getattr(record, "day", None) else {}
    return (_PAGES | pages).get(label, "/changes/{1}/{0.pk}/").format(record, label)
