"""One market's history as the patterns read it: the index, and what the record has learnt since."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Exists, Min, OuterRef

from assessments.core.codec import decode
from assessments.core.facts import name_key
from assessments.core.periods import Period
from assessments.runs.models import Price, Run
from assessments.runs.services.days import Day
from assessments.runs.services.whatif import WhatIf
from assessments.submissions.models import Amendment
from compliance.corrections.models import Correction
from compliance.surveillance.models import MarketDay
from compliance.surveillance.patterns.records import Report, Session
from compliance.surveillance.patterns.thresholds import Thresholds
from compliance.surveillance.patterns.weight import worth_weighing

# Fields that have no bearing on a price.
_REMARKS = {"comment", "channel", "notes"}

Amended = list[tuple[datetime, dict[str, list[Any]]]]


def sessions_of(
    methodology: str, market: str, first: date, last: date, limits: Thresholds, now: datetime
) -> list[Session]:
    """From far enough before `first` to fill the windows. A day whose market is still open is left out."""
    where = {"methodology": methodology, "day__range": (first - timedelta(limits.reach), last)}
    amendments = _amendments(market, first - timedelta(limits.reach))
    prices = Price.objects.filter(series=market, **where).order_by()
    published = dict(prices.values_list("day").annotate(at=Min("published_at"))) if amendments else {}
    found = []
    for stored, run in (
        MarketDay.objects.filter(market=market, **where).order_by("day").values_list("session", "run")
    ):
        session = decode(Session, stored)
        if session.closes > now:
            continue
        if any(report.id in amendments for report in session.reports):
            at = published.get(session.day)
            reports = (
                r
                for each in session.reports
                for r in _with_later_changes(each, amendments.get(each.id, []), at)
            )
            session = replace(session, reports=tuple(sorted(reports, key=lambda r: (r.time, r.id))))
        found.append(_weighed(session, market, run, limits) if session.day >= first else session)
    return found


def _amendments(market: str, since: date) -> dict[int, Amended]:
    # A correction mends the desk's own slip, which is not the source's doing.
    corrected = Correction.objects.filter(submission=OuterRef("submission"), closed_at=OuterRef("amended_at"))
    rows = Amendment.objects.filter(~Exists(corrected), submission__market=market, submission__day__gte=since)
    found: dict[int, Amended] = {}
    for pk, at, changes in rows.order_by("pk").values_list("submission", "amended_at", "changes"):
        found.setdefault(pk, []).append((at, changes))
    return found


def _with_later_changes(report: Report, amended: Amended, published: datetime | None) -> list[Report]:
    """Return the report with its changes after publication, preceded by an order's earlier levels."""
    earlier = [each for each in amended if not published or each[0] <= published]
    touched: set[str] = set()
    for _, changes in amended[len(earlier) :]:
        touched |= changes.keys() - _REMARKS
        if "withdrawn" in changes:
            gone = changes["withdrawn"][1]
            report = replace(report, withdrawn=gone and datetime.fromisoformat(gone))
    if touched:
        fields = ", ".join(sorted(touched)).replace("_", " ")
        cancelled = "withdrawn" in touched and report.withdrawn
        report = replace(report, changed="Withdrawn" if cancelled else f"Amended: {fields}")
    steps = [report]
    for _, changes in reversed(earlier if report.is_order else []):
        step = replace(steps[0], counted=False, changed="")
        if "time" in changes:
            step = replace(step, time=datetime.fromisoformat(changes["time"][0]))
        was, became = changes.get("price") or changes.get("premium") or (None, None)
        if was is None or became is None or changes.keys() & {"kind", "market", "unit", "basis", "delivery"}:
            if changes.keys() - _REMARKS - {"withdrawn", "volume"}:
                break
            continue
        steps.insert(0, replace(step, level=step.level + Decimal(was) - Decimal(became)))
    return steps


def _weighed(session: Session, market: str, run: int, limits: Thresholds) -> Session:
    effects: dict[str, dict[str, Decimal]] = {}
    for period, groups in worth_weighing(session, limits):
        day = _without_rejected(Day(Run.objects.select_related("version", "inputs", "result").get(pk=run)))
        effects[period] = {
            effect.share.group: effect.difference
            for effect in WhatIf(day, market, Period.parse(period)).source_effects()
            if effect.difference is not None and effect.share.group in groups
        }
    return replace(session, effects=effects)


def _without_rejected(day: Day) -> Day:
    """A held deal may pass its tests once a group's orders are gone. That move is not the group's."""
    outcomes = day.assessment.outcomes
    out = {each.key for each in outcomes if each.outcome in ("held", "excluded")}
    merged = {each.key: each.see for each in outcomes if each.outcome == "merged" and each.see}
    out |= {key for key, (source, ref) in merged.items() if (name_key(source), ref) in out}
    day.facts = replace(day.facts, submissions=[row for row in day.facts.submissions if row.key not in out])
    return day
