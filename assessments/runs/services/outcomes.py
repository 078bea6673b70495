"""What became of submissions, as their days were last run."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache

from django.db.models import Max

from accounts.errors import Refused
from assessments.common.due_days import is_published
from assessments.core.codec import decode
from assessments.core.results import Outcome
from assessments.runs.models import DayState, Run
from assessments.runs.services.running import run_day
from assessments.runs.services.snapshots import read_snapshot
from assessments.submissions.models import Submission

OUTCOMES = ("used", "merged", "superseded", "held", "excluded", "ineligible")
OUTCOMES_FOR_A_SOURCE = ("received", "superseded", "ineligible")

TOO_LATE = "too late"

DayKey = tuple[str, date]


def latest_runs(days: Iterable[DayKey]) -> dict[DayKey, Run]:
    runs = Run.objects.filter(day__in={day for _, day in days})
    last = runs.values("methodology", "day").annotate(last=Max("pk")).values("last")
    return {
        (run.methodology, run.day): run for run in Run.objects.filter(pk__in=last).select_related("result")
    }


def outcomes_in(run: Run) -> Mapping[tuple[str, str], Outcome]:
    kept = _kept(run.methodology, run.day)
    if (outcomes := kept.get(run.result.sha256)) is None:
        # A list may span many days, so their prices, which are most of a result, are left undecoded.
        found = (decode(Outcome, item) for item in read_snapshot(run.result)["outcomes"])
        outcomes = {outcome.key: outcome for outcome in found}
        kept.clear()
        kept[run.result.sha256] = outcomes
    return outcomes


@lru_cache(maxsize=128)
def _kept(methodology: str, day: date) -> dict[str, Mapping[tuple[str, str], Outcome]]:
    """Return a day's cache. It holds only the latest run, or a busy day would fill the memory."""
    return {}


def outcomes_of(submissions: Sequence[Submission]) -> dict[int, Outcome]:
    """By id. One whose day has not been run since it came in has none."""
    runs = latest_runs((row.methodology, row.day) for row in submissions)
    return {
        row.pk: outcome
        for row in submissions
        if (run := runs.get((row.methodology, row.day))) and (outcome := outcomes_in(run).get(row.key))
    }


def came_too_late(submissions: Sequence[Submission], outcomes: Mapping[int, Outcome]) -> set[int]:
    """The ids of those whose day was published without them."""
    unread = [row for row in submissions if row.pk not in outcomes]
    published = {key for key in {(row.methodology, row.day) for row in unread} if is_published(*key)}
    return {row.pk for row in unread if (row.methodology, row.day) in published}


def for_its_source(outcome: Outcome) -> Outcome:
    """Only what follows from the source's own data and the published specification.

    Being merged, filled or held tells of others' deals, and a value or its lack tells of unpublished prices.
    """
    faults = tuple(
        f for f in outcome.findings if outcome.outcome == "ineligible" and f.code != "no-reference"
    )
    superseded = outcome.outcome == "superseded" and "filled" not in outcome.reasons
    return replace(
        outcome,
        outcome="ineligible" if faults else "superseded" if superseded else "received",
        findings=faults,
        outright=None,
        working=(),
        see=outcome.see if superseded else None,
    )


def assess_at_once(submission: Submission, *, now: datetime) -> None:
    """Run its day without waiting for the worker, so that whoever typed it sees what became of it."""
    if DayState.objects.filter(methodology=submission.methodology, day=submission.day).exists():
        with suppress(Refused):
            run_day(submission.methodology, submission.day, now=now)
