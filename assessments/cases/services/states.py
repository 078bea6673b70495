"""Keeps each case in step with its deal. It runs in the act that assessed the day."""

from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Q

from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Role
from accounts.notifications.services import notify, retire
from assessments.access.services import holders_of, market_names
from assessments.cases.models import Case, CaseEvent, Decision
from assessments.common.models import State, supersede
from assessments.core.results import Outcome
from assessments.core.screening import AMENDED, HOLD_GROUNDS
from assessments.runs.services.days import Day
from assessments.sources.models.policy import Policy
from assessments.sources.services.policy import current_policy
from assessments.submissions.models import Submission
from ledger.recording import current_act

Kind = CaseEvent.Kind


def log(case: Case, kind: str, text: str = "") -> None:
    """Add an event to the case's timeline, in the open act."""
    this = current_act()
    CaseEvent.objects.create(case=case, kind=kind, text=text, by=this.actor, at=this.now)


def grounds_in_words(grounds: list[str]) -> str:
    return "; ".join(HOLD_GROUNDS.get(ground, ground) for ground in grounds)


def occasion(case: Case, what: str = "") -> str:
    """The key of a message about this opening of the case."""
    return f"case:{case.pk}:{case.opening}:{what}"


def tell(people: list[User], case: Case, key: str, news: str, advice: str, now: datetime) -> None:
    """Mail leaves the desk, so it names the market and nothing of the deal."""
    notify(
        people,
        key=occasion(case, key),
        subject=f"Case {case.pk} {news}",
        body=f"{market_names().get(case.market, case.market)}, {case.day}. {advice} "
        f"The case is due at {case.deadline:%H:%M} UTC on {case.deadline:%Y-%m-%d}.",
        route="case",
        args=[case.pk],
        now=now,
    )


def settle(case: Case, state: str, now: datetime) -> None:
    """Move the case to a state, and save it."""
    case.state = state
    case.closed_at = None if case.is_active else now
    case.save()
    if not case.is_active:
        retire(f"case:{case.pk}:", now)


def follow_run(day: Day, now: datetime) -> None:
    held = {key for key, outcome in day.outcomes.items() if outcome.outcome == "held"}
    moved_here = Q(submission__methodology=day.run.methodology, submission__day=day.date)
    of_today = Case.objects.filter(Q(**day.key) | moved_here)
    cases = list(of_today.with_deal().order_by("pk"))
    if not (held or cases):
        return
    policy = current_policy()
    live = Decision.objects.standing().filter(moved_here)
    decisions = {decision.submission_id: decision for decision in live.order_by("pk")}
    amended = set(of_today.amended_since().values_list("pk", flat=True))
    for case in cases:
        was_decided, opening = case.pk in amended and case.decision_id, case.opening
        _follow(case, day, decisions.get(case.submission_id), policy, now, amended=case.pk in amended)
        if case.opening > opening and (was_decided or AMENDED in case.grounds):
            _ask_for_new_decision(case, now)
    if new := held - {case.submission.key for case in cases}:
        deals = Submission.objects.filter(**day.key, flags__isnull=False).distinct().select_related("source")
        opened = [
            _open(Case(submission=deal), day, policy, now) for deal in deals.order_by("pk") if deal.key in new
        ]
        Case.objects.record_many(opened)
        actor = current_act().actor
        CaseEvent.objects.record_many(
            CaseEvent(case=case, kind=Kind.OPENED, text=grounds_in_words(case.grounds), by=actor, at=now)
            for case in opened
        )
        for case in opened:
            if AMENDED in case.grounds:
                _ask_for_new_decision(case, now)


def _ask_for_new_decision(case: Case, now: datetime) -> None:
    kind = case.submission.kind
    advice = f"The {kind} was decided, and has since been amended. It is held until an editor decides again."
    tell(holders_of(Role.EDITOR, scope=case.scope), case, "amended", "needs a new decision", advice, now)


def _open(case: Case, day: Day, policy: Policy, now: datetime) -> Case:
    deal = case.submission
    series = day.series(deal.market)
    case.methodology, case.day, case.region, case.market = (
        deal.methodology,
        deal.day,
        series.region,
        series.code,
    )
    case.revision, case.grounds = deal.revision, day.outcomes[deal.key].reasons
    case.state, case.level, case.decision = Case.State.OPEN, Case.Level.NEW, None
    case.opened_at, case.closed_at = now, None
    case.deadline = max(
        series.closes_at(deal.day) + timedelta(minutes=policy.deadline_minutes),
        now + timedelta(minutes=policy.least_minutes),
    )
    enqueue_on_commit("compliance.chase_cases")
    return case


def _follow(
    case: Case, day: Day, decision: Decision | None, policy: Policy, now: datetime, *, amended: bool
) -> None:
    outcome = day.outcomes.get(case.submission.key)
    if case.state != Case.State.LAPSED and amended:
        _lapse(case, _why(case, outcome, amended=True), now)
    if outcome and outcome.outcome == "held":
        if not case.is_active:
            case.opening += 1
            _open(case, day, policy, now).save()
            log(case, Kind.REOPENED, grounds_in_words(case.grounds))
        _while_held(case, outcome, decision, now)
    elif decision and decision.state == State.IN_FORCE and outcome and outcome.outcome != "ineligible":
        state = Case.State.INCLUDED if decision.include else Case.State.EXCLUDED
        if (case.state, case.decision_id) != (state, decision.pk):
            case.decision = decision
            settle(case, state, now)
            log(case, Kind.CLOSED, f"Decision {decision.pk} stands.")
    elif case.state != Case.State.LAPSED:
        _lapse(case, _why(case, outcome, amended=False), now)


def _while_held(case: Case, outcome: Outcome, decision: Decision | None, now: datetime) -> None:
    waiting = decision if decision and decision.state == State.WAITING else None
    if waiting and waiting.include and not set(outcome.reasons) <= set(waiting.flags):
        # The approver would be agreeing to an inclusion that no longer covers every doubt.
        supersede([waiting])
        waiting = None
    state = Case.State.WAITING if waiting else Case.State.OPEN
    if (case.state, case.grounds, case.decision_id) != (state, outcome.reasons, waiting and waiting.pk):
        if case.state == Case.State.WAITING and not waiting:
            retire(occasion(case, "approval"), now)
            log(case, Kind.REOPENED, f"The proposed decision lapsed. {grounds_in_words(outcome.reasons)}")
        case.grounds, case.decision = outcome.reasons, waiting
        settle(case, state, now)


def _lapse(case: Case, why: str, now: datetime) -> None:
    supersede(case.submission.decisions.filter(state=State.WAITING))
    case.decision = None
    settle(case, Case.State.LAPSED, now)
    log(case, Kind.CLOSED, why)


def _why(case: Case, outcome: Outcome | None, *, amended: bool) -> str:
    kind = case.submission.kind
    if outcome and {"withdrawn", "fleeting"}.intersection(outcome.reasons):
        return f"The {kind} was withdrawn."
    if amended:
        return f"The {kind} was amended to revision {case.submission.revision}."
    if outcome and outcome.outcome == "ineligible":
        return f"The {kind} is no longer eligible: {', '.join(outcome.reasons)}."
    if outcome and outcome.outcome == "superseded":
        later = "deal by its company" if "filled" in outcome.reasons else "one from its source"
        return f"The {kind} gave way to a later {later}."
    return f"The {kind} is no longer held."
