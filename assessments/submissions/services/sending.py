"""Submissions sent by a program, which may send the same ones again at any time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.contrib.auth.models import User

from accounts.rights import Rights
from assessments.common.changes import differences, in_batches
from assessments.core import facts
from assessments.core.facts import COMPANIES
from assessments.core.words import counted
from assessments.sources.models.parties import Party
from assessments.submissions.models import Submission
from assessments.submissions.services.recording import (
    ENTERERS,
    SubmissionChanges,
    plan_submissions,
    write_submissions,
)
from ledger.recording import act

CHALLENGED = "challenged"
_REASON = "Sent over the API"


def record_sent(
    rows: Sequence[facts.Submission], *, dry_run: bool = False, actor: User, now: datetime
) -> SubmissionChanges:
    """As `record_submissions`, except that a row equal to an earlier revision changes nothing.

    That is a late retry, and it must not undo an amendment or withdrawal made in between.
    """
    with act(actor=actor, now=now, reason=_REASON):
        changes = plan_submissions(rows, actor=actor, now=now)
        if not Rights(actor).has(*ENTERERS):
            kept = {row.key: with_challenge(known, row) for known, row in changes.amended}
            if any(kept[row.key] != row for _, row in changes.amended):
                rows = [kept.get(row.key, row) for row in rows]
                changes = plan_submissions(rows, actor=actor, now=now)
        if late := _sent_before(changes):
            changes = plan_submissions([row for row in rows if row.key not in late], actor=actor, now=now)
            changes.unchanged += len(late)
            changes.warnings.append(
                f"Left as since amended: {counted(len(late), 'row')} equal to an earlier revision. "
                "To go back to one, amend the submission."
            )
        if not dry_run:
            write_submissions(changes, None, reason=_REASON, actor=actor, now=now)
    return changes


def with_challenge(known: Submission, row: facts.Submission) -> facts.Submission:
    """A source is not shown that its deal is challenged, and its amendment must not lift the challenge."""
    if CHALLENGED not in known.terms.split():
        return row
    return replace(row, terms=tuple(sorted({*row.terms, CHALLENGED})))


def _sent_before(changes: SubmissionChanges) -> set[tuple[str, str]]:
    sent, found = {known.pk: (known, row) for known, row in changes.amended if known.revision > 1}, set()
    for ids in in_batches(sent):
        revisions = [past.instance for past in Submission.history.filter(id__in=ids)]
        named = {getattr(each, f"{company}_id") for each in revisions for company in COMPANIES}
        parties = Party.objects.in_bulk(named - {None})
        for each in revisions:
            for company in COMPANIES:
                setattr(each, company, parties.get(getattr(each, f"{company}_id")))
            known, row = sent[each.pk]
            past = each.as_fact()
            if not (differences(past, row) and differences(with_challenge(known, past), row)):
                found.add(row.key)
    return found
