"""Rows of a file that only call off a ref which was sent before."""

from datetime import datetime

from django.contrib.auth.models import User

from accounts.rights import Rights
from assessments.common.changes import in_batches
from assessments.core import facts
from assessments.intake.batch import Batch
from assessments.intake.problems import listing
from assessments.intake.refs import Key, withdrawn, withdrawn_keys
from assessments.submissions.models import Submission
from assessments.submissions.services.recording import SubmissionChanges, plan_submissions


def plan_batch(batch: Batch, *, actor: User, now: datetime) -> SubmissionChanges:
    """What recording the file's submissions, and withdrawing those that it calls off, would do."""
    if not batch.withdrawals:
        return plan_submissions(batch.submissions, actor=actor, now=now)
    # A ref that the person may not see is told as unknown, so that no one can probe for another's.
    visible = Submission.objects.restrict(Rights(actor)).with_parties()
    known: dict[Key, facts.Submission] = {}
    for keys in in_batches(withdrawn_keys(batch.withdrawals)):
        sources, refs = zip(*keys, strict=True)
        found = visible.filter(source__key__in=set(sources), ref__in=set(refs))
        known |= {row.key: withdrawn(row.as_fact()) for row in found if row.key in keys}
    changes = plan_submissions([*known.values(), *batch.submissions], actor=actor, now=now)
    if unknown := [each.ref for each in batch.withdrawals if known.keys().isdisjoint(each.keys)]:
        changes.warnings.append(
            f"Called off, but not found, so there is nothing to withdraw: {listing(unknown)}."
        )
    return changes
