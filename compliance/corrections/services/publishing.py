"""Publishing a correction: its revisions and its notices, all or none."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import require, require_other
from assessments.core.methodology import Methodology
from assessments.core.numbers import text
from assessments.core.units import symbol
from assessments.core.words import counted, long_date
from compliance.corrections.models import GROUNDS, CorrectedRun, Correction
from compliance.corrections.services import requests
from ledger.checkpoints import sign_checkpoint
from ledger.recording import act
from reports.notices.models import Notice
from reports.notices.services import PlainBlock, issue_notice
from reports.pdf.values import Heading, KeyValues, Paragraph, Table
from reports.revisions.services.fixes import LateDay
from reports.revisions.services.late_publication import note_corrected
from reports.revisions.services.reassessing import Impact, Revision, figures, record_revisions

_MENDED = {
    Correction.Kind.FIGURE: "The published figure",
    Correction.Kind.SUBMISSION: "An item of market data that was held at the time",
    Correction.Kind.VALUE: "An entered value that was held at the time",
    Correction.Kind.RATIONALE: "The text of the rationale",
    Correction.Kind.LATE_DAY: "An average left out a day that was published after it",
}


def publish_correction(correction: Correction, *, actor: User, now: datetime) -> Correction:
    """Exactly what was approved, by an admin: one who had no hand in it, where the desk has one."""
    with act(actor=actor, now=now, reason=f"Published {correction}"):
        require(actor, Role.ADMIN, scope=requests.scope_of_price(correction.price))
        current = requests.still_open(correction)
        if current.state != Correction.State.APPROVED:
            raise Refused("A correction must be approved before it is published.")
        impact = requests.impact_now(current)
        barred = requests.barred_from_publishing(current, impact)
        require_other(actor, barred, "publish a correction that they asked for or approved")
        requests.require_throughout(actor, (Role.ADMIN,), impact)
        if impact.digest != current.impact:
            raise Stale("What this would change is no longer what was approved. It must be approved again.")
        days = record_revisions(impact, now)
        # The notices print a checkpoint that covers the new prices, as a report does.
        checkpoint = sign_checkpoint(now=now).note
        named = {current.methodology: impact.target.day.methodology}
        books = named | {e.day.run.methodology: e.day.methodology for e in impact.days if e.revisions} | named
        notices = {code: _announce(current, impact, rules, checkpoint) for code, rules in books.items()}
        CorrectedRun.objects.record_many(
            CorrectedRun(correction=current, run=day.run, notice=notices.get(day.run.methodology))
            for day in days
        )
        current.state, current.notice = Correction.State.PUBLISHED, notices[current.methodology]
        current.closed_by, current.closed_at = actor, now
        current.save()
        requests.tell_requester(current, now)
        if isinstance(impact.fix, LateDay):
            note_corrected(current.methodology, impact.fix.day, now)
        sign_checkpoint(now=now)
    return current


def _announce(correction: Correction, impact: Impact, rules: Methodology, checkpoint: str) -> Notice:
    """It is worded from the prices alone. The request's reason and its input may name a source."""
    target, ground = impact.target, GROUNDS[correction.ground]
    period = f" ({target.price.period.spoken})" if target.series.rolls else ""
    subject = f"{target.series.name}{period} for {long_date(correction.day)}"
    own = [revision for revision in impact.revisions if revision.methodology == rules.code]
    particulars = [("Methodology", f"{rules.name} ({rules.code})"), ("Ground", ground.capitalize())]
    particulars += [("What was wrong", _MENDED[Correction.Kind(correction.kind)])]
    if rules.code != correction.methodology:
        title = f"Correction: prices that depend on {subject}"
        summary = (
            f"{subject}, in {target.day.methodology.name}, is corrected because of {ground}. "
            f"That changes {counted(len(own), 'price')} of {rules.name}."
        )
    elif not own:
        title = f"Correction: the rationale of {subject}"
        summary = f"The rationale of {subject} is corrected because of {ground}. No price changes."
        summary += f"\n\nIt now reads: {correction.text}"
    else:
        title, named = f"Correction: {subject}", own[0]
        unit = "" if named.after.value is None else f" {symbol(named.series.unit)}"
        summary = (
            f"{subject} is corrected from {figures(named.before).lower()} to "
            f"{figures(named.after).lower()}{unit}, because of {ground}."
        )
        if others := len(impact.revisions) - 1:
            summary += f" The correction also changes {counted(others, 'other price')}."
    if rules.code == correction.methodology:
        particulars += [("Rule", rules.corrections.rule)]
    blocks: list[PlainBlock] = [KeyValues(tuple(particulars)), *_tables(own)]
    if elsewhere := sorted({revision.methodology for revision in impact.revisions} - {rules.code}):
        blocks.append(Paragraph(f"Prices of {', '.join(elsewhere)} are listed in a notice of their own."))
    blocks += [
        Heading("The record"),
        Paragraph("Reports and prices as first published stay on record. The ledger's checkpoint is:"),
        Paragraph(checkpoint.strip()),
    ]
    return issue_notice(Notice.Kind.CORRECTION, rules.code, title=title[:300], summary=summary, blocks=blocks)


def _tables(revisions: Sequence[Revision]) -> list[PlainBlock]:
    blocks: list[PlainBlock] = []
    for day in sorted({revision.day for revision in revisions}):
        rows = tuple(row for revision in revisions if revision.day == day for row in _rows(revision))
        blocks += [Heading(f"Prices for {long_date(day)}"), Table(("Price", "Was", "Now"), rows, (1, 2))]
    return blocks


def _rows(revision: Revision) -> Iterator[tuple[str, ...]]:
    """Its value, and its low and high where it has a range."""
    series, both = revision.series, (revision.before, revision.after)
    period = f", {revision.after.period.spoken}" if series.rolls else ""
    name = f"{series.name}{period}, {symbol(series.unit)}"
    ranged = any(price and price.low != price.high for price in both)
    for part in ("value", "low", "high") if ranged else ("value",):
        numbers = (getattr(price, part, None) for price in both)
        missing, label = ("Not assessed", name) if part == "value" else ("", f"{name}: {part}")
        yield label, *(missing if number is None else text(number) for number in numbers)
