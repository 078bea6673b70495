"""Opening one finding for each breach, however many audits see it."""

import json
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any

from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import system_user
from assessments.core.words import counted
from assessments.sources.services.policy import current_policy
from compliance.audits.models import Audit, AuditFinding
from compliance.registers.services.entries import officers

_BATCH = 500


def key_of(control: str, finding: dict[str, str]) -> str:
    # A late report is first missing and then an edition, and is one breach all along.
    record = "" if control == "schedule" else finding["record"]
    return sha256(json.dumps([control, record, finding["text"]]).encode()).hexdigest()


def open_findings(audit: Audit, controls: list[dict[str, Any]], now: datetime) -> None:
    found = {
        key_of(each["id"], finding): (each["id"], finding)
        for each in controls
        for finding in each["findings"]
    }
    keys, known = list(found), set[str]()
    for start in range(0, len(keys), _BATCH):
        known.update(
            AuditFinding.objects.filter(key__in=keys[start : start + _BATCH]).values_list("key", flat=True)
        )
    owners = (officers(Role.COMPLIANCE) or officers(Role.DIRECTOR))[:1]
    common = {
        "audit": audit,
        "state": "open",
        "owner": next(iter(owners), None),
        "due_on": now.date() + timedelta(current_policy().finding_days),
        "entered_by": system_user(),
        "entered_at": now,
    }
    opened = AuditFinding.objects.record_many(
        AuditFinding(key=key, control=control, **finding, **common)
        for key, (control, finding) in found.items()
        if key not in known
    )
    if opened:
        subject = f"Audit {audit.pk} opened {counted(opened, 'finding')}"
        body = f"They are yours to resolve by {common['due_on']}."
        notify(
            owners,
            key=f"audit:{audit.pk}",
            subject=subject,
            body=body,
            route="audit",
            args=[audit.pk],
            now=now,
        )
