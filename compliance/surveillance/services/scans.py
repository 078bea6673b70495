"""Running the patterns over history. A scan that is due is a row, so a lost message loses nothing."""

import logging
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Min, Q, QuerySet

from accounts.errors import Refused
from accounts.jobs.leases import claim_next
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Role
from accounts.rights import Scope, system_user
from assessments.access.services import market_scopes
from assessments.runs.models import Run
from assessments.sources.services.policy import require_setter
from compliance.surveillance.models import MarketDay, Scan
from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.patterns.thresholds import Thresholds
from compliance.surveillance.services import index
from compliance.surveillance.services.alerts import chase_overdue, record_signals
from compliance.surveillance.services.sessions import sessions_of
from compliance.surveillance.services.settings import standing_row, thresholds_in
from ledger.recording import act

logger = logging.getLogger(__name__)

ASKERS = (Role.COMPLIANCE, Role.DIRECTOR)
Clock = Callable[[], datetime]

# The night's scan falls due at this hour, in UTC.
_NIGHT = timedelta(hours=2)
# It goes back over these days, for late publications and corrections.
_AGAIN = timedelta(days=35)
# A scan that has not finished by then has lost its worker.
_CLAIM = timedelta(hours=1)
# Memory holds one market for this long, and its windows.
_STRETCH = timedelta(days=366)


def request_scan(first: date, last: date, *, actor: User, now: datetime) -> Scan:
    with act(actor=actor, now=now, reason="Asked for a scan"):
        require_setter(actor)
        if first > last:
            raise Refused("The period ends before it begins.")
        if not Run.objects.filter(day__range=(first, last)).exists():
            raise Refused("No day in that period has been assessed.")
        scan = Scan.objects.filter(first_day=first, last_day=last, started_at=None).first()
        enqueue_on_commit("compliance.watch_markets")
        return scan or Scan.objects.create(
            first_day=first, last_day=last, nightly=False, asked_by=actor, asked_at=now
        )


def watch(*, clock: Clock) -> None:
    """Bring the index up to date, and do every scan that is due."""
    unread = index.catch_up()
    _mark_night(clock())
    while scan := _unclaimed(clock()).order_by("pk").first():
        run_scan(scan, unread, clock=clock)
    chase_overdue(now=clock())


def _mark_night(now: datetime) -> None:
    night = (now.astimezone(UTC) - _NIGHT).replace(hour=0, minute=0, second=0, microsecond=0) + _NIGHT
    nights, last = Scan.objects.filter(nightly=True).order_by("pk"), night.date() - timedelta(1)
    tonight = nights.filter(last_day__gte=last)
    if tonight.exists() or not Run.objects.filter(day__lte=last).exists():
        return
    with act(actor=system_user(), now=now, reason="The night's scan"):
        if not tonight.exists():
            earliest, previous = Run.objects.aggregate(day=Min("day"))["day"], nights.last()
            first = max(earliest, previous.last_day - _AGAIN) if previous else earliest
            Scan.objects.create(
                first_day=first, last_day=last, nightly=True, asked_by=system_user(), asked_at=now
            )


def _unclaimed(now: datetime) -> QuerySet[Scan]:
    return Scan.objects.filter(Q(started_at=None) | Q(started_at__lte=now - _CLAIM), finished_at=None)


def run_scan(scan: Scan, unread: list[str], *, clock: Clock) -> None:
    """Over the index as it stands, which lacks the `unread` days. No lock is held while it computes."""
    now = clock()
    with act(actor=system_user(), now=now, reason="Began a scan"):
        if not claim_next(_unclaimed(now).filter(pk=scan.pk), lambda _: {"started_at": now}):
            return
    scan.started_at = now
    limits, scopes = thresholds_in(standing_row()), market_scopes()
    days = MarketDay.objects.filter(day__range=(scan.first_day, scan.last_day), market__in=scopes)
    scan.failed = list(unread)
    for market, first in days.values_list("market").annotate(first=Min("day")).order_by("market"):
        try:
            scan.raised += sum(_scan_market(scopes[market], first, scan.last_day, limits, clock))
            scan.markets += 1
        except Exception:
            logger.exception("Could not scan %s.", market)
            scan.failed.append(market)
    now = clock()
    with act(actor=system_user(), now=now, reason="Finished a scan"):
        scan.finished_at = now
        scan.save()


def _scan_market(scope: Scope, first: date, last: date, limits: Thresholds, clock: Clock) -> Iterator[int]:
    while first <= min(last, clock().date() + timedelta(1)):
        end = min(last, first + _STRETCH)
        sessions = sessions_of(scope.methodology, scope.series, first, end, limits, clock())
        for code, pattern in PATTERNS.items():
            signals = pattern.find(sessions, limits, first)
            yield record_signals(scope, code, signals, limits, now=clock())
        first = end + timedelta(1)
