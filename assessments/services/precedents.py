"""What the record's earlier deals say of a day's."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from assessments.core import facts
from assessments.core.facts import name_key
from assessments.core.precedents import DealHistory
from assessments.core.schedule import Schedule
from assessments.models import Amendment, Closure, MethodologyVersion, Submission, Value
from ledger.marks import entry_mark, latest_mark


@dataclass
class _Recent:
    """A day's earlier deals, back to the furthest that any volume test looks."""

    mark: object
    since: date
    deals: list[facts.Submission]
    history: DealHistory


# A day is run many times, and its earlier deals seldom change in between.
_recent: dict[str, _Recent] = {}
_lock = threading.Lock()


def precedents(
    schedule: Schedule, earlier: list[Schedule], day: date, today: Sequence[facts.Submission]
) -> tuple[facts.Precedent, ...]:
    """From each market's recent deals, and older ones only where they could change a test.

    `earlier` has the schedules of the versions before this one.
    """
    methodology = schedule.methodology
    deals = [row for row in today if row.kind == "deal" and row.market in methodology.series]
    if not deals:
        return ()
    with _lock:
        recent = _recent_deals(schedule, earlier, day)
        found = recent.history.precedents(day, deals)
    wanted = Q(market__in=[precedent.market for precedent in found if not precedent.established])
    for precedent in found:
        names = {name for row in deals if row.market == precedent.market for name in (row.buyer, row.seller)}
        if precedent.established and (unseen := set(map(name_key, names)) - {"", *precedent.seen}):
            wanted |= Q(Q(buyer__key__in=unseen) | Q(seller__key__in=unseen), market=precedent.market)
    older = Submission.objects.filter(wanted, kind="deal", day__lt=recent.since).as_facts()
    return DealHistory(schedule, older + recent.deals, earlier).precedents(day, deals) if older else found


def _recent_deals(schedule: Schedule, earlier: list[Schedule], day: date) -> _Recent:
    methodology = schedule.methodology
    last = Submission.history.filter(day__lt=day).order_by("-pk").values_list("pk", flat=True).first()
    mark = methodology, day, entry_mark(last), latest_mark(Amendment, Closure, MethodologyVersion, Value)
    known = _recent.get(methodology.code)
    if known is None or known.mark != mark:
        markets = [series for series in methodology.series.values() if series.takes_submissions]
        since = min(schedule.previous(series, day, series.screening.volume_days) for series in markets)
        codes = [series.code for series in markets]
        deals = Submission.objects.filter(
            kind="deal", market__in=codes, day__gte=since, day__lt=day
        ).as_facts()
        known = _recent[methodology.code] = _Recent(mark, since, deals, DealHistory(schedule, deals, earlier))
    return known
