"""Credibility scores, from the four factors of a source's record."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache
from math import floor
from typing import Any

from django.db.models import Count, F, Max

from accounts.models import Agency
from accounts.rights import system_user
from assessments.cases.models import Case, Query
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.models.parties import Contact, Party
from assessments.sources.models.policy import Policy
from assessments.sources.models.records import Credibility
from assessments.sources.services.policy import current_policy
from assessments.submissions.models import Amendment, Submission
from ledger.recording import act

FACTORS = {
    "reporting": "Regular reporting with few errors",
    "timeliness": "Reports on time",
    "answers": "Quick answers to queries",
    "contact": "A designated contact",
}


@dataclass
class Record:
    """What one source did in the window."""

    days: set[date] = field(default_factory=set)
    trading_days: int = 0  # since its first report in the window
    reports: int = 0
    errors: int = 0
    timed: int = 0
    on_time: int = 0
    answers: list[Fraction] = field(default_factory=list)
    designated: bool = False


def rate(record: Record, policy: Policy) -> tuple[int | None, list[dict[str, Any]]]:
    """The score and its components. A factor with nothing to measure is left out, not counted as 0."""
    if not record.reports:
        return None, []
    regularity = min(
        Fraction(1), Fraction(100 * len(record.days), record.trading_days * policy.regular_percent)
    )
    measures = {
        "reporting": (
            regularity * (1 - Fraction(record.errors, record.reports)),
            f"Reported on {len(record.days)} of {record.trading_days} trading days; "
            f"{record.errors:,} of {record.reports:,} reports amended or excluded.",
        ),
        "timeliness": (
            Fraction(record.on_time, record.timed) if record.timed else None,
            f"{record.on_time:,} of {record.timed:,} received on time."
            if record.timed
            else "Only imported history.",
        ),
        "answers": (
            sum(record.answers, Fraction(0)) / len(record.answers) if record.answers else None,
            f"{record.answers.count(Fraction(1))} of {len(record.answers)} answered in time."
            if record.answers
            else "No answer has fallen due.",
        ),
        "contact": (
            Fraction(record.designated),
            "Has a verified one." if record.designated else "Has no verified one.",
        ),
    }
    weights = {name: getattr(policy, f"{name}_weight") for name in FACTORS}
    measured = {name: share for name, (share, _) in measures.items() if share is not None}
    total = sum(weights[name] * share for name, share in measured.items())
    return _percent(Fraction(total) / sum(weights[name] for name in measured)), [
        {
            "factor": name,
            "title": FACTORS[name],
            "weight": weights[name],
            "percent": None if share is None else _percent(share),
            "text": text,
        }
        for name, (share, text) in measures.items()
    ]


def _percent(share: Fraction) -> int:
    return floor(share * 100 + Fraction(1, 2))


def recompute(*, now: datetime) -> int:
    """Store each source's score once a day, and again if it changes. Returns how many were stored."""
    policy = current_policy()
    rated = {party: rate(record, policy) for party, record in _records(policy, now).items()}
    with act(actor=system_user(), now=now, reason="Credibility recomputed"):
        newest = Credibility.objects.values("party").annotate(last=Max("pk")).values("last")
        stored = {row.party_id: row for row in Credibility.objects.filter(pk__in=newest)}
        gone_quiet: dict[int, Any] = {
            party: (None, []) for party, row in stored.items() if row.score is not None
        }
        return Credibility.objects.record_many(
            Credibility(party_id=party, day=now.date(), score=score, components=components, computed_at=now)
            for party, (score, components) in sorted((gone_quiet | rated).items())
            if party not in stored or (stored[party].day, stored[party].score) != (now.date(), score)
        )


def history_of(party: Party, since: date = date.min) -> list[Credibility]:
    """Each day's last score, the oldest first."""
    return list({row.day: row for row in party.scores.filter(day__gte=since).order_by("pk")}.values())


def trends_of(parties: list[Party], now: datetime) -> dict[int, list[tuple[date, int | None]]]:
    """Each one's scores over the last month, the oldest first."""
    trends: dict[int, list[tuple[date, int | None]]] = defaultdict(list)
    recent = Credibility.objects.filter(party__in=parties, day__gt=now.date() - timedelta(31))
    for party, day, score in recent.order_by("pk").values_list("party", "day", "score"):
        trends[party].append((day, score))
    return trends


def _records(policy: Policy, now: datetime) -> dict[int, Record]:
    window = (now.date() - timedelta(policy.window_days - 1), now.date())
    reports = Submission.objects.filter(day__range=window)
    records: dict[int, Record] = defaultdict(Record)
    catalogue = desk_catalogue()
    opened = Agency.objects.get().opened_at
    grace = timedelta(minutes=policy.grace_minutes)
    closes = cache(lambda market, day: catalogue.describe(market, day).closes_at(day))
    batches = reports.values_list("source", "market", "day", "received_at").annotate(count=Count("pk"))
    for source, market, day, received, count in batches.order_by().iterator():
        record = records[source]
        record.days.add(day)
        record.reports += count
        # Data from before the desk opened was loaded as history, through no fault of its source.
        if closes(market, day) >= opened:
            record.timed += count
            record.on_time += count * (received <= closes(market, day) + grace)

    # To withdraw an order is ordinary trading, not an error.
    amendments = Amendment.objects.filter(submission__day__range=window)
    faulty = {
        (source, pk)
        for source, pk, kind, changes in amendments.values_list(
            "submission__source", "submission", "submission__kind", "changes"
        ).iterator()
        if set(changes) - {"comment", "notes", "channel"} - ({"withdrawn"} if kind != "deal" else set())
    }
    excluded = Case.objects.filter(submission__day__range=window, state=Case.State.EXCLUDED)
    errors = Counter(
        source for source, _ in faulty.union(excluded.values_list("submission__source", "submission"))
    )

    queries = Query.objects.filter(asked_at__date__range=window)
    # Once a case has closed, no one is waiting for the answer.
    for query in queries.exclude(answered_at=None, case__closed_at__lte=F("due_at")):
        allowed, taken = query.due_at - query.asked_at, query.time_taken
        if query.party_id in records and (taken is not None or query.due_at < now):
            share = (
                0
                if taken is None
                else Fraction(allowed.total_seconds()) / Fraction(max(taken, allowed).total_seconds())
            )
            records[query.party_id].answers.append(Fraction(share))

    named = Contact.objects.filter(active=True, designated=True, verifications__isnull=False)
    designated = set(named.values_list("party", flat=True))
    trading = set().union(*(record.days for record in records.values()))
    for party, record in records.items():
        first = min(record.days)
        record.trading_days = sum(day >= first for day in trading)
        record.errors, record.designated = errors[party], party in designated
    return records
