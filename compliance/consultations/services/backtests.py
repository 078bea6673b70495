"""Back-tests of a proposal's draft, which a task runs while the desk goes on working."""

import csv
import gzip
import io
import logging
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import lru_cache

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from accounts.errors import Refused
from accounts.jobs.leases import claim_next
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Role
from accounts.rights import Scope, require, system_user
from assessments.core.codec import canonical, decode, encode
from assessments.core.errors import InputError
from assessments.rulebooks.catalogue import methodology_of
from assessments.runs.services.snapshots import read_snapshot
from compliance.backtests.running import Trial, published_span
from compliance.backtests.summary import COLUMNS, Summary, Tally, cells
from compliance.consultations.models.consultations import UNDECIDED, Backtest, BacktestProgress, Consultation
from compliance.consultations.services.rules import fresh, rules_of
from ledger.files import read_file, store_file
from ledger.models import StoredFile
from ledger.recording import act

logger = logging.getLogger(__name__)

TESTERS = (Role.EDITOR, Role.ADMIN, Role.DIRECTOR, Role.COMPLIANCE)
# A worker that has been silent for this long has stopped, and another takes over.
_SILENCE = timedelta(minutes=3)
_REPORT_EVERY = timedelta(seconds=1)
_ATTEMPTS = 3

Clock = Callable[[], datetime]


def request_backtest(
    consultation: Consultation,
    first: date | None = None,
    last: date | None = None,
    *,
    actor: User,
    now: datetime,
) -> Backtest:
    """Of the latest draft; by default over the year up to the last published day."""
    with act(actor=actor, now=now, reason="Back-test requested"):
        require(actor, *TESTERS, scope=Scope(consultation.methodology))
        consultation = fresh(consultation, *UNDECIDED)
        span = published_span(consultation.methodology, first, last)
        if span and not first:
            span = published_span(consultation.methodology, span[1] - timedelta(364), last)
        if not span:
            raise Refused(f"{consultation.methodology} published nothing on those days.")
        if Backtest.objects.filter(draft__consultation=consultation, finished_at=None).exists():
            raise Refused("A back-test of this proposal is still running. Wait for it to finish.")
        assert consultation.draft
        backtest = Backtest.objects.create(
            draft=consultation.draft, first=span[0], last=span[1], requested_by=actor, requested_at=now
        )
        BacktestProgress.objects.create(backtest=backtest)
        enqueue_on_commit("compliance.run_backtests")
    return backtest


def unclaimed(now: datetime) -> QuerySet[BacktestProgress]:
    return BacktestProgress.objects.filter(Q(alive_at=None) | Q(alive_at__lt=now - _SILENCE))


def run_waiting(*, clock: Clock) -> None:
    while row := claim_next(
        unclaimed(clock()), lambda row: {"alive_at": clock(), "attempts": row.attempts + 1}
    ):
        _attempt(Backtest.objects.select_related("draft", "progress").get(pk=row.backtest_id), clock)


def _attempt(backtest: Backtest, clock: Clock) -> None:
    files, failure = None, f"It was interrupted {_ATTEMPTS} times. Try fewer days."
    try:
        files = _run(backtest, clock) if backtest.progress.attempts <= _ATTEMPTS else None
    except InputError as error:
        failure = str(error)
    except Exception as error:
        logger.exception("Could not run %s.", backtest)
        failure = f"It failed ({type(error).__name__}). `pricedesk backtest` on the draft's file shows why."
    with act(actor=system_user(), now=(now := clock()), reason="Back-test finished"):
        backtest = Backtest.objects.get(pk=backtest.pk)
        if backtest.finished_at is None:
            backtest.finished_at, backtest.failure = now, "" if files else failure
            if files:
                name = f"backtest-{backtest.pk}"
                backtest.summary = store_file(files[0], name=f"{name}.json.gz", kind="backtest")
                backtest.rows = store_file(files[1], name=f"{name}.csv.gz", kind="backtest")
            backtest.save()
        BacktestProgress.objects.filter(backtest=backtest).delete()


def _run(backtest: Backtest, clock: Clock) -> tuple[bytes, bytes]:
    draft, packed = backtest.draft, io.BytesIO()
    trial = Trial(rules_of(draft), backtest.first, backtest.last, methodology_of(draft.base))
    tally, reported = Tally(trial), clock() - _REPORT_EVERY
    zipped = gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=5, mtime=0)
    with io.TextIOWrapper(zipped, encoding="utf-8", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(COLUMNS)
        for done, moves in enumerate(trial, 1):
            tally.add(moves)
            writer.writerows(map(cells, moves))
            if clock() - reported >= _REPORT_EVERY:
                reported = clock()
                progress = BacktestProgress.objects.filter(backtest=backtest)
                progress.update(done=done, total=len(trial.days), alive_at=reported)
    return gzip.compress(canonical(encode(tally.summary())), compresslevel=5, mtime=0), packed.getvalue()


def summary_of(backtest: Backtest) -> Summary:
    assert backtest.summary, "It has not finished."
    return _summary(backtest.summary.sha256, backtest.summary)


@lru_cache(maxsize=4)
def _summary(sha256: str, stored: StoredFile) -> Summary:
    # The hash is in the key because a row compares by its id alone.
    return decode(Summary, read_snapshot(stored))


def rows_of(backtest: Backtest) -> bytes:
    """Every price, as CSV."""
    assert backtest.rows, "It has not finished."
    return gzip.decompress(read_file(backtest.rows))
