"""Each day's latest run, read once into rows by market, so that a year needs no run decoded."""

import logging
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from django.db import transaction
from django.db.models import Max

from assessments.core.codec import encode
from assessments.core.dependencies import formulas_behind, own_formulas
from assessments.core.entries import Groups
from assessments.core.facts import name_key
from assessments.core.formulas import Call, Name, walk
from assessments.core.methodology import Methodology, Series
from assessments.core.results import Price
from assessments.core.schedule import Schedule
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.submissions.models import Submission
from compliance.surveillance.models import MarketDay
from compliance.surveillance.patterns.records import Report, Session
from ledger.errors import RecordError

logger = logging.getLogger(__name__)

# Data that missed only the clock was still the market's: a deal after the close, or an order since pulled.
_STILL_THE_MARKET = {"time", "withdrawn", "fleeting"}


def unread_runs(first: date = date.min, last: date = date.max) -> list[int]:
    """The ids of the days' latest runs that the index lacks, the latest day first."""
    read = set(MarketDay.objects.filter(market="", day__range=(first, last)).values_list("run", flat=True))
    days = (
        Run.objects.filter(day__range=(first, last)).values("methodology", "day").annotate(latest=Max("pk"))
    )
    return [pk for pk in days.order_by("-day").values_list("latest", flat=True) if pk not in read]


def catch_up(first: date = date.min, last: date = date.max) -> list[str]:
    """Read what is unread, a day at a time, and name the days that could not be read."""
    failed = []
    for pk in unread_runs(first, last):
        run = Run.objects.select_related("version", "inputs", "result").get(pk=pk)
        try:
            index_day(Day(run))
        except Exception as error:
            is_bug = not isinstance(error, RecordError)
            logger.error("Could not index %s (%s).", run, type(error).__name__, exc_info=is_bug)
            failed.append(f"{run.methodology} {run.day}")
    return failed


def index_day(day: Day) -> None:
    rows = [
        MarketDay(**day.key, market="", run=day.run, shares={}, single_sources={}, session={}),
        *_rows(day),
    ]
    with transaction.atomic():
        MarketDay.objects.filter(**day.key).delete()
        MarketDay.objects.bulk_create(rows, ignore_conflicts=True)


def _rows(day: Day) -> Iterator[MarketDay]:
    reports, schedule = _reports(day), Schedule(day.methodology, closures_around(day.date))
    by_market: dict[str, list[Price]] = {}
    for price in day.assessment.prices:
        by_market.setdefault(price.series, []).append(price)
    for code, prices in by_market.items():
        series = day.series(code)
        if not series.is_assessed:
            continue
        shares: dict[str, list[float]] = {}
        for share in (share for price in prices for share in price.shares):
            count, volume = shares.get(share.group, (0, 0))
            shares[share.group] = [count + float(share.count), volume + float(share.volume)]
        session = Session(
            day=day.date,
            closes=series.closes_at(day.date),
            reports=tuple(sorted(reports.get(code, ()), key=lambda report: (report.time, report.id))),
            prices={str(price.period): price.value for price in prices if price.value is not None},
            scale=_scale(series),
            pricing_day=_is_pricing_day(schedule, series, day.date),
        )
        yield MarketDay(
            **day.key,
            market=code,
            run=day.run,
            shares=shares,
            single_sources={str(p.period): p.single_source for p in prices if p.single_source},
            session=encode(session),
        )


def _reports(day: Day) -> dict[str, list[Report]]:
    groups, facts = Groups(day.facts.memberships, day.date), {row.key: row for row in day.facts.submissions}
    ids, found = _ids(day), dict[str, list[Report]]()
    confirmed: dict[tuple[str, str], set[str]] = {}
    for outcome in day.assessment.outcomes:
        if outcome.outcome == "merged" and outcome.see:
            deal = name_key(outcome.see[0]), outcome.see[1]
            confirmed.setdefault(deal, set()).add(groups.name(outcome.source))
    for key, outcome in day.outcomes.items():
        unlike = outcome.outcome == "ineligible" and not set(outcome.reasons) <= _STILL_THE_MARKET
        if unlike or outcome.outcome == "merged" or outcome.outright is None or outcome.period is None:
            continue
        row, group = facts[key], groups.name(outcome.source)
        found.setdefault(outcome.market, []).append(
            Report(
                id=ids[key],
                time=row.time,
                kind=outcome.counts_as,
                source=row.source,
                group=group,
                level=outcome.outright,
                period=str(outcome.period),
                delivery=str(row.delivery or ""),
                volume=outcome.volume,
                buyer=row.buyer and groups.name(row.buyer),
                seller=row.seller and groups.name(row.seller),
                confirmed_by=tuple(sorted(confirmed.get(key, set()) - {group})),
                counted=outcome.outcome == "used",
                withdrawn=row.withdrawn,
                fleeting=outcome.reasons == ["fleeting"],
            )
        )
    return found


def _ids(day: Day) -> dict[tuple[str, str], int]:
    rows = Submission.objects.values_list("source__key", "ref", "pk")
    ids = {(source, ref): pk for source, ref, pk in rows.filter(**day.key)}
    # One that has since been amended to another day.
    for source, ref in day.outcomes.keys() - ids.keys():
        ids[source, ref] = rows.get(source__key=source, ref=ref)[2]
    return ids


def _scale(series: Series) -> Decimal | None:
    """For a differential: the level at which its outlier test's amount would be that test's percentage."""
    amount, percent = series.screening.outlier_amount, series.screening.outlier_percent
    return 100 * amount / percent if amount and percent else None


def _is_pricing_day(schedule: Schedule, series: Series, day: date) -> bool:
    later = (day + timedelta(offset) for offset in range(1, 31))
    left = sum(schedule.is_due(series, each) for each in later if each.month == day.month)
    return left < _index_days(schedule.methodology).get(series.code, 1)


@lru_cache(maxsize=8)
def _index_days(methodology: Methodology) -> dict[str, int]:
    """How many of a series' last days in a month set an index."""
    own = [formula for series in methodology.series.values() for formula in own_formulas(series)]
    days: dict[str, int] = {}
    for formula in formulas_behind(own, methodology.definitions):
        for node in walk(formula.tree):
            if isinstance(node, Call) and node.function == "month_end_mean":
                for name in (each.name for each in node.arguments if isinstance(each, Name)):
                    days[name] = max(days.get(name, 1), node.count)
    return days
