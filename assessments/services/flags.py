"""Keeps each submission's flags in step with the tests that it fails."""

from datetime import datetime

from assessments.core.screening import GROUNDS
from assessments.models import Flag, Submission
from assessments.services.days import Day


def update_flags(day: Day, now: datetime) -> None:
    """Raise a flag for each test newly failed, and clear those that no longer apply."""
    flagged = {
        key: each for key, each in day.outcomes.items() if each.findings and each.outcome != "ineligible"
    }
    rows = Submission.objects.filter(**day.key, market__in={outcome.market for outcome in flagged.values()})
    failing: dict[tuple[int, str], list[str]] = {}
    for pk, source, ref in rows.values_list("pk", "source__key", "ref"):
        for finding in flagged[source, ref].findings if (source, ref) in flagged else ():
            if finding.code in GROUNDS:
                failing.setdefault((pk, finding.code), []).append(finding.text)
    standing = list(Flag.objects.filter(submission__in=Submission.objects.filter(**day.key), cleared_at=None))
    for flag in standing:
        if flag.raised_by_id is None and (flag.submission_id, flag.test) not in failing:
            flag.cleared_at = now
            flag.save()
    known = {(flag.submission_id, flag.test) for flag in standing}
    Flag.objects.record_many(
        Flag(submission_id=pk, test=test, detail=" ".join(details), raised_at=now)
        for (pk, test), details in failing.items()
        if (pk, test) not in known
    )
