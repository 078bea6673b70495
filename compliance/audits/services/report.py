"""An audit as a PDF."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.utils import timezone

from accounts.models import Agency
from assessments.common.site_address import page_address
from assessments.core.words import long_date, short_date
from compliance.audits.controls.registry import CAVEAT, CONTROLS, REFERENCES
from compliance.audits.models import Audit, AuditFinding
from compliance.audits.services.findings import with_findings
from compliance.audits.services.requests import controls_of
from reports.pdf.values import Content, Document, Heading, KeyValues, Paragraph, Table

STATUSES = {"pass": "Pass", "fail": "Fail", "no-data": "No data"}
_LISTED = 200


def audit_pdf(audit: Audit) -> bytes:
    from reports.pdf.document import render_document  # slow to import, and most processes never need it

    agency = Agency.objects.get()
    document = Document(
        agency=agency.name,
        title="Audit of controls",
        subtitle=f"{long_date(audit.first)} to {long_date(audit.last)}",
        reference=f"Audit {audit.pk}",
        banner="Demo: made-up companies and prices"
        if agency.is_demo
        else "Confidential: it may name sources",
        online_at=page_address(f"/controls/audits/{audit.pk}/"),
        issued_at=audit.finished_at,
        blocks=tuple(_blocks(audit, controls_of(audit), timezone.now())),
    )
    return render_document(document)


def _blocks(audit: Audit, controls: list[dict[str, Any]], now: datetime) -> Iterator[Content]:
    assert audit.result
    yield Paragraph(f"{CAVEAT} “No data” means that the record held nothing to check. {REFERENCES}")
    yield KeyValues(
        (
            ("Result", "{passed} pass, {failed} fail, {empty} with no data".format(**audit.tally)),
            ("Asked for by", "The nightly schedule" if audit.night else str(audit.requested_by)),
            ("SHA-256 of the result", audit.result.sha256),
        )
    )
    if audit.only:
        yield Paragraph(f"This audit ran only {len(controls)} of the {len(CONTROLS)} controls.")
    yield Heading("Controls")
    rows = tuple(
        (
            c["id"],
            c["title"],
            c["reference"],
            STATUSES[c["status"]],
            f"{c['checked']:,}",
            f"{len(c['findings']):,}",
        )
        for c in controls
    )
    yield Table(("Control", "Holds when", "Reference", "Result", "Checked", "Findings"), rows, (4, 5))
    if failed := [each for each in controls if each["findings"]]:
        yield Heading("Findings")
        yield Paragraph(f"Owners, states and resolutions are as they stood on {long_date(now.date())}.")
    for control in failed:
        findings = control["findings"]
        yield Heading(f"{control['id']}: {control['title']}", 2)
        lines = (
            line
            for breach, opened in with_findings(audit, control, _LISTED)
            for line in _lines(breach, opened)
        )
        yield Table(("No.", "Finding", "Owner", "State", "Resolution"), tuple(lines))
        if len(findings) > _LISTED:
            yield Paragraph(f"The audit's JSON lists {len(findings) - _LISTED:,} more.")


def _lines(breach: dict[str, Any], opened: list[AuditFinding]) -> Iterator[tuple[str, ...]]:
    record = f" ({breach['record']})" if breach["record"] else ""
    for row in opened:
        state, resolution = f"Open, due {short_date(row.due_on)}", ""
        if row.resolved_at:
            state = "Resolved"
            resolution = f"{row.resolution} ({row.resolved_by}, {short_date(row.resolved_at)})"
        yield str(row.pk), row.text + record, str(row.owner or "None"), state, resolution
    if not opened:
        yield "", breach["text"] + record, "", "", ""
