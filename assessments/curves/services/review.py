"""An analyst's answers to a curve's doubts: confirming points, revising them, and resolving a conflict."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import Rights, require_other
from accounts.texts import clean_text
from assessments.access.services import require_unrecused
from assessments.common.due_days import mark_due
from assessments.common.models import State, supersede
from assessments.core.curves.checks import CONFIRMABLE
from assessments.core.curves.drafts import months_of
from assessments.core.numbers import WHOLE_DIGITS, as_decimal, text
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.curves.models import Confirmation
from assessments.judgments.models import Judgment
from assessments.judgments.services.later_deals import judgments_with_changes
from assessments.judgments.services.unseen_data import require_judgment_seen, require_seen
from assessments.public_text.services import public_text
from assessments.runs.services.days import Day
from assessments.runs.services.running import open_day
from assessments.runs.services.signers import require_another_signer
from ledger.recording import act

ANALYSTS = (Role.REPORTER, Role.EDITOR)
# Which side of a conflict stands.
SIDES = {"months": "The months stand", "strip": "The strip stands"}


class Seen(NamedTuple):
    """A point, with the value that the analyst was looking at."""

    series: str
    period: Period
    value: Decimal


def _require_markets(rights: Rights, actor: User, roles: Iterable[str], day: Day, codes: set[str]) -> None:
    scopes = [day.scope(code) for code in sorted(codes)]
    for scope in scopes:
        rights.require(*roles, scope=scope)
    require_unrecused(actor, scopes)


def _points(day: Day, seen: Iterable[Seen], actor: User) -> list[Price]:
    """Return the points. Raises if there are none, or if one is not the actor's or has since changed."""
    rights, made = Rights(actor), {(p.series, p.period): p for p in day.assessment.prices}
    rights.require(*ANALYSTS)
    points, found = dict.fromkeys(seen), []
    _require_markets(rights, actor, ANALYSTS, day, {point.series for point in points})
    for code, period, value in points:
        if not day.series(code).curve or (code, period) not in made:
            raise Refused(f"{code} {period} is not a point on one of the day's curves.")
        if made[code, period].value != value:
            name = f"{day.series(code).name}, {period.spoken},"
            raise Stale(f"{name} has changed since you looked at it. Look again.")
        found.append(made[code, period])
    if not found:
        raise Refused("Choose at least one point.")
    return found


def confirm_points(
    methodology: str, day: date, points: Iterable[Seen], *, reason: str, actor: User, now: datetime
) -> int:
    """Confirm large moves and wide ranges, all or none. Returns how many points were still in doubt."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        assessed = open_day(methodology, day, now=now)
        rows = [
            Confirmation(
                **assessed.key,
                series=price.series,
                period=str(price.period),
                doubt=check.code,
                value=price.value,
                reason=reason,
                confirmed_by=actor,
                confirmed_at=now,
            )
            for price in _points(assessed, points, actor)
            for check in price.checks
            if check.code in CONFIRMABLE and price.value is not None
        ]
        require_another_signer(assessed, {assessed.series(row.series).region for row in rows}, actor)
        Confirmation.objects.record_many(rows)
        mark_due([(methodology, day)], now)
    return len({(row.series, row.period) for row in rows})


def revise_points(
    methodology: str,
    day: date,
    revisions: Iterable[tuple[Seen, Decimal]],
    *,
    reason: str,
    actor: User,
    now: datetime,
) -> list[Judgment]:
    """Propose a new value for each point. Each is a judgment, and counts once an editor agrees."""
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        assessed, wanted = open_day(methodology, day, now=now), dict(revisions)
        points = _points(assessed, wanted, actor)
        return _propose(assessed, zip(points, wanted.values(), strict=True), reason, actor, now)


def answer_points(
    methodology: str,
    day: date,
    points: Iterable[Seen],
    revisions: Mapping[Seen, Decimal],
    *,
    reason: str,
    actor: User,
    now: datetime,
) -> tuple[int, int]:
    """Confirm some points and revise others, all or none. Returns how many of each."""
    # No one who types a new figure means to confirm the old one.
    confirming = [point for point in points if point not in revisions]
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        revised = (
            revise_points(methodology, day, revisions.items(), reason=reason, actor=actor, now=now)
            if revisions
            else []
        )
        if revised and not confirming:
            return 0, len(revised)
        return confirm_points(methodology, day, confirming, reason=reason, actor=actor, now=now), len(revised)


def _propose(
    day: Day, values: Iterable[tuple[Price, Decimal]], reason: str, actor: User, now: datetime
) -> list[Judgment]:
    reason, rows = public_text(reason, "a reason"), {}
    for price, value in values:
        series = day.series(price.series)
        assert series.round
        if not value.is_finite() or value.adjusted() >= WHOLE_DIGITS:
            raise Refused(f"A figure may have {WHOLE_DIGITS} digits before the point.")
        if Fraction(value) % Fraction(series.round):
            raise Refused(f"{series.name} moves in steps of {text(series.round)}.")
        rows[price.series, str(price.period)] = Judgment(
            **day.key,
            series=price.series,
            period=str(price.period),
            low=value,
            high=value,
            metric=Judgment.Metric.RELATIVE_VALUE,
            reason=reason,
            state=State.WAITING,
            proposed_by=actor,
            proposed_at=now,
        )
    require_another_signer(day, {day.series(code).region for code, _ in rows}, actor)
    _supersede(day, State.WAITING, rows)
    Judgment.objects.record_many(rows.values())
    return list(rows.values())


def _supersede(day: Day, state: State, points: Collection[tuple[str, str]]) -> None:
    supersede(
        [row for row in Judgment.objects.filter(**day.key, state=state) if (row.series, row.period) in points]
    )


def review_revisions(
    methodology: str,
    day: date,
    ids: Collection[int],
    *,
    agree: bool,
    note: str = "",
    run: int | None = None,
    actor: User,
    now: datetime,
) -> int:
    """An editor's agreement to several judgments at once, or refusal with a note. All or none.

    `run` is the id of the run that the editor saw.
    """
    note = clean_text(note, "a reason", required=not agree)
    with act(actor=actor, now=now, reason=note or "Judgments agreed"):
        assessed, rights = open_day(methodology, day, now=now), Rights(actor)
        rights.require(Role.EDITOR)
        waiting = Judgment.objects.filter(**assessed.key, state=State.WAITING).order_by("pk")
        rows = [row for row in waiting if row.pk in ids]
        if not ids:
            raise Refused("Choose at least one revision.")
        if len(rows) < len(set(ids)):
            raise Stale("Some of these are no longer waiting for an editor. Look again.")
        _require_markets(rights, actor, (Role.EDITOR,), assessed, {row.series for row in rows})
        require_other(actor, [row.proposed_by_id for row in rows], "agree to their own judgment")
        if agree:
            _require_unchanged(assessed, ids, run)
            _supersede(assessed, State.IN_FORCE, {(row.series, row.period) for row in rows})
            mark_due([(methodology, day)], now)
        for row in rows:
            row.state = State.IN_FORCE if agree else State.DECLINED
            row.reviewed_by, row.reviewed_at, row.review = actor, now, note
        Judgment.objects.record_changes(rows)
    return len(rows)


def _require_unchanged(day: Day, ids: Collection[int], run: int | None) -> None:
    live = [each for each in judgments_with_changes(day) if each.judgment.pk in ids]
    for each in live:
        if each.changes:
            name = f"{day.series(each.price.series).name}, {each.price.period.spoken},"
            raise Stale(f"{name} has changed since its revision. Review it at its own page:", each.changes)
        if run is None:
            require_judgment_seen(day, each, None)
    if run is not None:
        require_seen(day, [each.price for each in live], run, [each.judgment for each in live])


def resolutions(day: Day, strip: Price) -> dict[str, list[tuple[Price, Decimal]]]:
    """For each of SIDES, the points that would change and their new values. Empty with no conflict."""
    conflict = next((check for check in strip.checks if check.code == "conflict"), None)
    if conflict is None:
        return {}
    series = day.series(strip.series)
    assert strip.value is not None and conflict.against is not None and series.curve
    points = {price.period: price for price in day.assessment.prices if price.series == strip.series}
    months = [points[month] for month in months_of(strip.period)]
    # Every month moves alike, so that the shape is kept.
    levels = [Fraction(month.value or 0) + Fraction(strip.value - conflict.against) for month in months]
    levels[0 if series.curve.remainder == "first" else -1] += Fraction(strip.value) * len(levels) - sum(
        levels
    )
    moved = [(month, as_decimal(level, series.places)) for month, level in zip(months, levels, strict=True)]
    # A quarter with a price of its own would be left behind by its months.
    for period, inner in points.items():
        within = period.shape == "quarter" and period != strip.period and strip.period.contains(period)
        if within and inner.origin != "months" and inner.value is not None:
            moved.append((inner, inner.value + strip.value - conflict.against))
    return {"months": [(strip, conflict.against)], "strip": moved}


def resolve_conflict(
    methodology: str, day: date, strip: Seen, *, keep: str, reason: str, actor: User, now: datetime
) -> list[Judgment]:
    """Propose that the strip take the mean of its months, or that they move to meet it.

    It replaces a waiting proposal for the other side: agreeing both would only swap the two figures.
    """
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        assessed = open_day(methodology, day, now=now)
        (price,) = _points(assessed, [strip], actor)
        if keep not in SIDES:
            raise Refused(f"Say which side stands: {' or '.join(SIDES)}.")
        if not (ways := resolutions(assessed, price)):
            raise Stale("This strip no longer contradicts its months.")
        supersede(_waiting_against(assessed, price, ways, keep))
        return _propose(assessed, ways[keep], reason, actor, now)


def _waiting_against(
    day: Day, strip: Price, ways: Mapping[str, list[tuple[Price, Decimal]]], keep: str
) -> list[Judgment]:
    """The waiting revisions of the side that is to stand."""
    periods = [str(point.period) for side in SIDES if side != keep for point, _ in ways[side]]
    rows = Judgment.objects.filter(**day.key, series=strip.series, period__in=periods, state=State.WAITING)
    if keep == "strip":
        return list(rows)
    # A quarter inside a year may have a conflict of its own, so its revision goes only with its months'.
    with_months = {row.proposed_at for row in rows if Period.parse(row.period).shape == "month"}
    return [row for row in rows if row.proposed_at in with_months]
