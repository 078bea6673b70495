"""Running the controls over a period. It writes nothing and holds no lock."""

import logging
from collections.abc import Callable, Iterable
from datetime import date, datetime
from typing import Any

from django.db import OperationalError
from django.db.models import Model

from compliance.registers.catalogue import register_of
from reports.controls.registry import CONTROLS, Control
from reports.controls.window import Checked, Checks, Issue, Window, examined
from reports.models import Edition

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
        self.findings: dict[tuple[str, str], dict[str, str]] = {}

    def run(self, check: Callable[[Any], Checks], subject: Issue | Window) -> None:
        try:
            for item in check(subject):
                self._add(item)
        except OperationalError:
            raise
        except Exception as error:
            # A damaged record can break a control in any way, and must fail it without hiding the others.
            logger.error("The control %s could not be computed (%s).", self.control.id, type(error).__name__)
            edition = subject.edition if isinstance(subject, Issue) else None
            words = f"could not be checked ({type(error).__name__}). Run `pricedesk verify`."
            self._add(examined(edition, edition or "The record", {words: True}, 0))

    def _add(self, item: Checked) -> None:
        self.checked += item.number
        for fault in item.faults:
            record = f"{item.record._meta.label_lower} {item.record.pk}" if item.record else ""
            text = f"{item.name} {fault}"
            if (record, text) not in self.findings:
                self.findings[record, text] = {"text": text, "record": record, "link": _link(item.record)}

    def result(self) -> dict[str, Any]:
        return {
            "id": self.control.id,
            "title": self.control.title,
            "reference": self.control.reference,
            "status": "fail" if self.findings else "pass" if self.checked else "no-data",
            "checked": self.checked,
            "findings": list(self.findings.values()),
        }


def run_controls(
    first: date, last: date, now: datetime, controls: Iterable[Control] = CONTROLS
) -> list[dict[str, Any]]:
    """Each published day is read once for all the controls, and then let go."""
    window, tallies = Window(first, last, now), [_Tally(control) for control in controls]
    editions = Edition.objects.filter(day__range=window.days).order_by("day", "pk")
    for pk in editions.values_list("pk", flat=True):
        issue = Issue(Edition.objects.get(pk=pk), window)
        for tally in tallies:
            if tally.control.daily:
                tally.run(tally.control.daily, issue)
    for tally in tallies:
        if tally.control.whole:
            tally.run(tally.control.whole, window)
    return [tally.result() for tally in tallies]


def _link(record: Model | None) -> str:
    if record is None:
        return ""
    if register := register_of(record):
        return f"/registers/{register.code}/{record.pk}/"
    label, pages = record._meta.label_lower, _DATED_PAGES if getattr(record, "day", None) else {}
    return (_PAGES | pages).get(label, "/changes/{1}/{0.pk}/").format(record, label)
