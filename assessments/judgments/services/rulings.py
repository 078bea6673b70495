"""Prices made by judgment, and gaps closed without a price."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import Rights, require, require_other
from accounts.texts import clean_text
from assessments.access.services import recusal_check, require_unrecused
from assessments.common.due_days import mark_due, mark_open_days_due
from assessments.common.models import LIVE, State, supersede
from assessments.common.stale import require_unchanged
from assessments.core.methodology import Series
from assessments.core.numbers import PLACES, WHOLE_DIGITS, within_limits
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.judgments.models import GapClosure, Judgment
from assessments.judgments.services.later_deals import judgments_with_changes, reopened_gaps
from assessments.judgments.services.notices import tell_of_lifted_judgment
from assessments.judgments.services.unseen_data import refuse_unseen, require_judgment_seen, require_seen
from assessments.public_text.services import check_names, public_text
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.runs.services.running import open_day
from assessments.runs.services.signers import require_another_signer
from ledger.recording import act

PROPOSERS = (Role.REPORTER, Role.EDITOR)
_PROPOSED = ("low", "high", "basis", "percent", "metric", "reason", "proposed_by", "proposed_at")


def propose_judgment(
    methodology: str,
    day: date,
    series: str,
    period: Period | None = None,
    *,
    low: Decimal | None = None,
    high: Decimal | None = None,
    basis: str = "",
    percent: Decimal | None = None,
    metric: str,
    reason: str,
    seen: int | None = None,
    actor: User,
    now: datetime,
) -> Judgment:
    """Propose a range, or a percentage of another series. It counts once an editor agrees.

    `seen` is the id of the price's latest judgment when the proposer looked, or 0 if it had none.
    """
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        assessed = open_day(methodology, day, now=now)
        require(actor, *PROPOSERS, scope=assessed.scope(series))
        require_unrecused(actor, [assessed.scope(series)])
        price = assessed.price(series, period)
        _check_figure(assessed.series(series), low, high, basis, percent)
        if metric not in Judgment.Metric.values:
            raise Refused(f"Give a valuation metric: {', '.join(Judgment.Metric.values)}.")
        about = {**assessed.key, "series": series, "period": str(price.period)}
        if seen is not None and (unseen := Judgment.objects.filter(**about, pk__gt=seen).last()):
            raise Stale(f"{unseen.proposed_by} has proposed a judgment since you looked. Read it first.")
        require_another_signer(assessed, [assessed.series(series).region], actor)
        supersede(Judgment.objects.filter(**about, state=State.WAITING))
        return Judgment.objects.create(
            **about,
            low=low,
            high=high,
            basis=basis,
            percent=percent,
            metric=metric,
            reason=public_text(reason, "a reason"),
            state=State.WAITING,
            proposed_by=actor,
            proposed_at=now,
        )


def _check_figure(
    series: Series, low: Decimal | None, high: Decimal | None, basis: str, percent: Decimal | None
) -> None:
    if series.is_entered:
        raise Refused(f"{series.code} is not ours to judge. Enter its value, or close it as not assessed.")
    for number in (low, high, percent):
        if number is not None and not within_limits(number):
            raise Refused(f"A figure may have {WHOLE_DIGITS} digits before the point and {PLACES} after.")
    if not basis and percent is None:
        if low is None or high is None or low > high:
            raise Refused("Give a low and a high, with the low no greater than the high.")
    elif low is not None or high is not None or percent is None or percent <= 0:
        raise Refused("Give either a low and a high, or a basis and a percentage above zero.")
    elif basis not in series.judgment_bases:
        raise Refused(
            f"{series.code} may be a percentage of: {', '.join(series.judgment_bases) or 'nothing'}."
        )


def review_judgment(
    judgment: Judgment,
    *,
    agree: bool,
    note: str = "",
    run: int | None = None,
    day: date | None = None,
    actor: User,
    now: datetime,
) -> Judgment:
    """An editor's agreement, or refusal with a note, of one that waits or that later deals have reopened.

    `run` is the id of the run that the editor saw. It is needed if deals have changed since the proposal. If
    they count, the agreement is a new judgment.
    `day` is for one that holds from an earlier day.
    """
    note = clean_text(note, "a reason", required=not agree)
    with act(actor=actor, now=now, reason=note or "Judgment agreed"):
        judgment = Judgment.objects.get(pk=judgment.pk)
        assessed = open_day(judgment.methodology, day or judgment.day, now=now)
        require(actor, Role.EDITOR, scope=assessed.scope(judgment.series))
        require_unrecused(actor, [assessed.scope(judgment.series)])
        require_other(actor, [judgment.proposed_by_id], "agree to their own judgment")
        found = next((each for each in judgments_with_changes(assessed) if each.judgment == judgment), None)
        waits = judgment.state == State.WAITING and judgment.day == assessed.date
        if not (waits or (found and found.changes)):
            raise Stale("This judgment is no longer waiting for an editor. Look at the price again.")
        about = {"methodology": judgment.methodology, "series": judgment.series, "period": judgment.period}
        in_force = Judgment.objects.filter(**about, state=State.IN_FORCE)
        if agree:
            if found:
                require_judgment_seen(assessed, found, run)
            supersede(in_force.filter(day=assessed.date))
            if found and found.changes:
                if waits:
                    supersede([judgment])
                # A row of its own, so that the record keeps each agreement with the data that it covered.
                terms = {name: getattr(judgment, name) for name in _PROPOSED}
                judgment = Judgment(**about, **terms, day=assessed.date)
            mark_due([(judgment.methodology, assessed.date)], now)
        elif not waits:
            # An earlier day's would otherwise take its place. Published days keep their runs.
            holds = assessed.series(judgment.series).judgment_holds
            supersede(in_force.filter(day__lte=assessed.date) if holds else [judgment])
            mark_open_days_due(now)
            return Judgment.objects.get(pk=judgment.pk)
        judgment.state = State.IN_FORCE if agree else State.DECLINED
        judgment.reviewed_by, judgment.reviewed_at, judgment.review = actor, now, note
        judgment.save()
    return judgment


def withdraw_judgment(judgment: Judgment, *, reason: str, actor: User, now: datetime) -> None:
    """Its proposer may take back a proposal; only an editor may lift one that is in force.

    Lifting sets the price too, so it bars the editor from signing the region off: a second person must.
    """
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        judgment = Judgment.objects.get(pk=judgment.pk)
        assessed = open_day(judgment.methodology, judgment.day, now=now)
        own = judgment.state == State.WAITING and judgment.proposed_by_id == actor.pk
        require(actor, Role.EDITOR, *[Role.REPORTER] * own, scope=assessed.scope(judgment.series))
        require_unrecused(actor, [assessed.scope(judgment.series)])
        if judgment.state not in LIVE:
            raise Stale("This judgment no longer stands.")
        if judgment.state == State.IN_FORCE:
            require_another_signer(assessed, [assessed.series(judgment.series).region], actor)
            judgment.lifted_by, judgment.lifted_at = actor, now
            tell_of_lifted_judgment(assessed, judgment, now)
        judgment.state = State.SUPERSEDED
        judgment.save()
        mark_due([(judgment.methodology, judgment.day)], now)


def closed_gaps(day: Day) -> list[Price]:
    """Return the gaps that an editor closed, and that stay closed. Calculated series take their reason."""
    own = set(GapClosure.objects.filter(**day.key).values_list("series", "period"))
    reopened = reopened_gaps(day)
    return [
        price
        for price in day.assessment.prices
        if price.not_assessed
        and (price.series, str(price.period)) in own
        and (price.series, price.period) not in reopened
    ]


def close_gaps(
    methodology: str,
    day: date,
    gaps: Iterable[tuple[str, Period | None]],
    *,
    reason: str,
    run: int | None = None,
    reword: bool = False,
    actor: User,
    now: datetime,
) -> int:
    """Publish these missing prices as not assessed, and with them whatever is calculated from them.

    `run` is the id of the run that the editor saw. It is needed for a gap that a later deal has reopened.
    One that is closed already keeps its reason, unless `reword` is set.
    """
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        assessed, rights = open_day(methodology, day, now=now), Rights(actor)
        rights.require(Role.EDITOR)
        unrecused, reopened = recusal_check(actor), reopened_gaps(assessed)
        closing: dict[tuple[str, Period], Price] = {}
        for series, period in gaps:
            rights.require(Role.EDITOR, scope=assessed.scope(series))
            unrecused([assessed.scope(series)])
            price = assessed.price(series, period)
            if price.value is not None:
                raise Stale(f"{series} {price.period} has a price, so it is not a gap.")
            again = (series, price.period) in reopened
            if again and run is None:
                refuse_unseen(assessed, price, ["A deal has come since the gap was closed."])
            if again or not price.not_assessed or (reword and price.not_assessed != reason):
                closing[series, price.period] = price
        if run is not None:
            require_seen(assessed, list(closing.values()), run)
            _require_reasons_seen(assessed, closing.values(), run)
        if closing:
            check_names(reason, "a reason")
        mark_due([(methodology, day)], now)
        return GapClosure.objects.record_many(
            GapClosure(
                **assessed.key, series=code, period=str(period), reason=reason, closed_by=actor, closed_at=now
            )
            for code, period in closing
        )


def _require_reasons_seen(day: Day, gaps: Iterable[Price], run: int) -> None:
    """No one replaces a reason that they have not read."""
    if run != day.run.pk and (closed := [gap for gap in gaps if gap.not_assessed]):
        seen = Day(Run.objects.get(pk=run)).assessment.prices
        reasons = {(price.series, price.period): price.not_assessed for price in seen}
        for gap in closed:
            what = f"The reason for {day.series(gap.series).name}, {gap.period.spoken},"
            require_unchanged(reasons.get((gap.series, gap.period), ""), gap.not_assessed, what)
