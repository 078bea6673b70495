"""Opening one finding for each breach, however many audits see it, and another if it happens again."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import Any

from django.contrib.auth.models import User

from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import system_user
from assessments.common.changes import in_batches
from assessments.core.words import counted
from assessments.sources.services.policy import current_policy
from compliance.audits.models import Audit, AuditFinding
from compliance.registers.services.entries import officers
from compliance.registers.services.oversight import owners_for


def key_of(control: str, finding: Mapping[str, Any]) -> str:
    # A late report is first missing and then an edition, and is one breach all along.
    record = "" if control == "schedule" else finding["record"]
    return sha256(json.dumps([control, record, finding["text"]]).encode()).hexdigest()


def _next_key(key: str) -> str:
    """The key of the finding that follows a resolved one, should the breach happen again."""
    return sha256(f"after {key}".encode()).hexdigest()


def findings_by_breach(keys: Iterable[str]) -> dict[str, list[AuditFinding]]:
    """Each breach's findings, the first first. One that has none is left out."""
    found: dict[str, list[AuditFinding]] = {}
    wanted = {key: key for key in keys}
    while wanted:
        known = AuditFinding.objects.select_related("owner", "resolved_by")
        rows = [row for batch in in_batches(wanted) for row in known.filter(key__in=batch)]
        for row in rows:
            found.setdefault(wanted[row.key], []).append(row)
        wanted = {_next_key(row.key): wanted[row.key] for row in rows if row.resolved_at}
    return found


def with_findings(
    audit: Audit, control: Mapping[str, Any], most: int
) -> list[tuple[Any, list[AuditFinding]]]:
    """A control's first breaches, each with the findings opened for it by this audit or an earlier one."""
    keyed = {key_of(control["id"], each): each for each in control["findings"][:most]}
    opened, until = findings_by_breach(keyed), audit.finished_at
    return [
        (each, [row for row in opened.get(key, ()) if until and row.entered_at <= until])
        for key, each in keyed.items()
    ]


def _unseen_days(breach: Mapping[str, Any], last: AuditFinding) -> list[str]:
    """The days on which it happened that no audit had shown when its last finding was resolved."""
    if not last.resolved_at:
        return []
    return [
        day
        for day, at in breach.get("days", {}).items()
        if not _was_shown(last.control, date.fromisoformat(day), datetime.fromisoformat(at), last.resolved_at)
    ]


def _was_shown(control: str, day: date, done: datetime, by: datetime) -> bool:
    audits = Audit.objects.filter(first__lte=day, last__gte=day, started_at__gte=done, finished_at__lte=by)
    return audits.filter(statuses__has_key=control).exists()


def open_findings(audit: Audit, controls: list[dict[str, Any]], now: datetime) -> None:
    found = {
        key_of(each["id"], breach): (each["id"], breach) for each in controls for breach in each["findings"]
    }
    known, candidates = findings_by_breach(found), [*officers(Role.COMPLIANCE), *officers(Role.DIRECTOR)]
    due_on, system = now.date() + timedelta(current_policy().finding_days), system_user()
    by_owner: dict[User | None, list[AuditFinding]] = defaultdict(list)
    rows = []
    for key, (control, breach) in found.items():
        text = breach["text"]
        if key in known:
            last = known[key][-1]
            days = _unseen_days(breach, last)
            if not days:
                continue
            key, text = _next_key(last.key), f"{text} Not covered by resolved {last}: {', '.join(days)}."
        row = AuditFinding(
            key=key,
            audit=audit,
            control=control,
            text=text,
            record=breach["record"],
            link=breach["link"],
            about_id=breach.get("about"),
            state="open",
            due_on=due_on,
            entered_by=system,
            entered_at=now,
        )
        row.owner = next(iter(owners_for(row, candidates)), None)
        by_owner[row.owner].append(row)
        rows.append(row)
    AuditFinding.objects.record_many(rows)
    for owner, own in by_owner.items():
        notify(
            [owner] if owner else [],
            key=f"audit:{audit.pk}",
            subject=f"Audit {audit.pk} opened {counted(len(own), 'finding')}",
            body=f"They are yours to resolve by {due_on}.",
            route="audit",
            args=[audit.pk],
            now=now,
        )
