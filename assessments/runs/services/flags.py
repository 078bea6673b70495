"""Keeps each submission's flags in step with the tests that it fails."""

from datetime import datetime
from typing import NamedTuple

from assessments.cases.models import Flag
from assessments.core.methodology import Series
from assessments.core.results import Outcome
from assessments.core.screening import HOLD_GROUNDS, flags_of
from assessments.runs.services.days import Day
from assessments.submissions.models import Submission

# The other tests compare a deal's two sides, or one deal with another.
_OF_QUOTES = ("contingent", "challenged", "unusual", "volume")


class ShownFlag(NamedTuple):
    flag: Flag
    ground: str
    words: str  # as the day now stands, where `flag.detail` is as it stood when the flag was raised


def flags_by_hand(series: Series, counts_as: str) -> list[str]:
    """The tests under which staff may hold a submission themselves.

    Influence is only ever measured: an inclusion on that ground would exempt it from the real test.
    """
    if counts_as != "deal":
        return list(_OF_QUOTES)
    left_out = ("influence",) if series.confirmed_by else ("influence", "unconfirmed")
    return [flag for flag in flags_of(series.rules) if flag not in left_out]


def words_for(outcome: Outcome | None, test: str) -> str:
    """Why it fails the test. For staff only: the words may name a source and an unpublished price."""
    findings = outcome.findings if outcome else ()
    return " ".join(dict.fromkeys(finding.text for finding in findings if finding.code == test))


def shown_flags(submission: Submission, outcome: Outcome | None) -> list[ShownFlag]:
    shown = []
    for flag in submission.flags.select_related("raised_by").order_by("pk"):
        latest = "" if flag.raised_by_id or flag.cleared_at else words_for(outcome, flag.test)
        shown.append(ShownFlag(flag, HOLD_GROUNDS[flag.test], latest or flag.detail))
    return shown


def update_flags(day: Day, now: datetime) -> None:
    """Raise a flag for each test newly failed, and clear those that no longer apply."""
    flagged = {
        key: each for key, each in day.outcomes.items() if each.findings and each.outcome != "ineligible"
    }
    rows = Submission.objects.filter(**day.key, market__in={outcome.market for outcome in flagged.values()})
    failing = {
        (pk, test): words_for(outcome, test)
        for pk, source, ref in rows.values_list("pk", "source__key", "ref")
        if (outcome := flagged.get((source, ref)))
        for test in outcome.reasons
        if test in HOLD_GROUNDS
    }
    standing = list(Flag.objects.filter(submission__in=Submission.objects.filter(**day.key), cleared_at=None))
    for flag in standing:
        if flag.raised_by_id is None and (flag.submission_id, flag.test) not in failing:
            flag.cleared_at = now
            flag.save()
    known = {(flag.submission_id, flag.test) for flag in standing}
    Flag.objects.record_many(
        Flag(submission_id=pk, test=test, detail=words, raised_at=now)
        for (pk, test), words in failing.items()
        if (pk, test) not in known
    )
