"""Keeps each case in step with its deal. It runs in the act that assessed the day."""

from datetime import datetime, timedelta

from django.db.models import F, Q

from accounts.jobs.queues import enqueue_on_commit
from accounts.notifications.services import retire
from assessments.cases.models import Case, CaseEvent, Decision
from assessments.common.models import LIVE, State, supersede
from assessments.core.results import Outcome
from assessments.core.screening import GROUNDS
from assessments.runs.services.days import Day
from assessments.sources.models.policy import Policy
from assessments.sources.services.policy import current_policy
from assessments.submissions.models import Submission
from ledger.recording import current_act

Kind = CaseEvent.Kind


def log(case: Case, kind: str, text: str = "") -> None:
    """Add to the case's story, in the open act."""
    this = current_act()
    CaseEvent.objects.create(case=case, kind=kind, text=text, by=this.actor, at=this.now)


def grounds_in_words(grounds: list[str]) -> str:
    return "; ".join(GROUNDS.get(ground, ground) for ground in grounds)


def occasion(case: Case, what: str = "") -> str:
    """The key of a message about this opening of the case."""
    return f"case:{case.pk}:{case.opening}:{what}"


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
    cases = list(Case.objects.filter(Q(**day.key) | moved_here).with_deal().order_by("pk"))
    if not (held or cases):
        return
    policy = current_policy()
    live = Decision.objects.filter(moved_here, state__in=LIVE, revision=F("submission__revision"))
    decisions = {decision.submission_id: decision for decision in live.order_by("pk")}
    for case in cases:
        _follow(case, day, decisions.get(case.submission_id), policy, now)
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


def _follow(case: Case, day: Day, decision: Decision | None, policy: Policy, now: datetime) -> None:
    outcome = day.outcomes.get(case.submission.key)
    if case.state != Case.State.LAPSED and case.revision != case.submission.revision:
        _lapse(case, _why(case, outcome), now)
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
        _lapse(case, _why(case, outcome), now)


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
    supersede(case.submission.decisions.filter(state=State.WAITING, revision=case.revision))
    case.decision = None
    settle(case, Case.State.LAPSED, now)
    log(case, Kind.CLOSED, why)


def _why(case: Case, outcome: Outcome | None) -> str:
    kind = case.submission.kind
    if outcome and {"withdrawn", "fleeting"}.intersection(outcome.reasons):
        return f"The {kind} was withdrawn."
    if case.revision != case.submission.revision:
        return f"The {kind} was amended to revision {case.submission.revision}."
    if outcome and outcome.outcome == "ineligible":
        return f"The {kind} is no longer eligible: {', '.join(outcome.reasons)}."
    if outcome and outcome.outcome == "superseded":
        later = "deal by its company" if "filled" in outcome.reasons else "one from its source"
        return f"The {kind} gave way to a later {later}."
    return f"The {kind} is no longer held."
