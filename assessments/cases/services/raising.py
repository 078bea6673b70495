"""Raising a case, marking it major, and whose turn it is."""

from datetime import datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import Count, Q, QuerySet

from accounts.errors import Refused
from accounts.models import Role
from accounts.rights import Rights, require
from accounts.texts import clean_text
from assessments.access.services import holders_of, market_names
from assessments.cases.models import Case, CaseQuerySet
from assessments.cases.services.decisions import raise_flag
from assessments.cases.services.states import Kind, log, tell
from assessments.common.models import State
from assessments.core.methodology import Series
from assessments.core.results import Outcome
from assessments.core.screening import GROUNDS
from assessments.runs.services.flags import flags_by_hand
from assessments.runs.services.running import open_day, run_day
from assessments.submissions.models import Submission
from ledger.recording import act

HANDLERS = (Role.REPORTER, Role.EDITOR)


def cases_for(rights: Rights) -> CaseQuerySet:
    """Those in the markets that this member of staff may read."""
    return Case.objects.restrict(rights).with_deal()


def current(case: Case, now: datetime) -> Case:
    """The case as it stands once its day has been run again. Call it in the act that would change it."""
    deal = Submission.objects.get(pk=case.submission_id)
    open_day(deal.methodology, deal.day, now=now)
    return Case.objects.with_deal().get(pk=case.pk)


def require_active(case: Case) -> None:
    if not case.is_active:
        raise Refused(f"Case {case.pk} is closed: {case.get_state_display().lower()}.")


def grounds_for(series: Series, submission: Submission, outcome: Outcome | None) -> dict[str, str]:
    """What a case may be raised on: the series' checklist, and the primary tests that suit the submission."""
    tests = flags_by_hand(series, outcome.counts_as if outcome else submission.kind)
    return {item: f"Checklist: {item}" for item in series.checklist} | {test: GROUNDS[test] for test in tests}


def raise_case(submission: Submission, *, ground: str, detail: str, actor: User, now: datetime) -> Case:
    """`ground` is a key of `grounds_for`. On a deal that has a case, it adds the ground and reopens it."""
    detail = clean_text(detail, "the reason for doubt", limit=19_000)
    with act(actor=actor, now=now, reason=detail):
        deal = Submission.objects.with_parties().get(pk=submission.pk)
        require(actor, *HANDLERS)
        day = open_day(deal.methodology, deal.day, now=now)
        require(actor, *HANDLERS, scope=day.scope(deal.market))
        outcome = day.outcomes.get(deal.key)
        grounds = grounds_for(day.series(deal.market), deal, outcome)
        if ground not in grounds:
            raise Refused("Give one of these grounds:", grounds)
        if outcome and outcome.outcome == "excluded":
            raise Refused(f"{deal.ref} is already excluded.")
        words = f"{grounds[ground]}. {detail}"
        test, flagged = (ground, detail) if ground in GROUNDS else ("unusual", words)
        raise_flag(deal, test=test, detail=flagged, actor=actor, now=now)
        run_day(deal.methodology, deal.day, now=now)
        case = Case.objects.with_deal().filter(submission=deal).first()
        if case is None or not case.is_active:
            raise Refused(f"A decision on a confirming report of {deal.ref} stands. Act on that one.")
        log(case, Kind.RAISED, words)
    return case


def mark_major(case: Case, *, reason: str, actor: User, now: datetime) -> Case:
    """Its decision will need a director. It cannot be undone."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require(actor, *HANDLERS, Role.DIRECTOR, Role.COMPLIANCE, scope=case.scope)
        case = current(case, now)
        require_active(case)
        if case.major:
            raise Refused(f"Case {case.pk} is already major.")
        make_major(case, reason, now)
    return case


def make_major(case: Case, why: str, now: datetime) -> None:
    """Mark the case as major in the open act, and notify the editors and directors."""
    case.major = why
    case.save()
    if case.decision and case.decision.state == State.WAITING:
        case.decision.needs_director = True
        case.decision.save()
    log(case, Kind.MAJOR, why)
    people = holders_of(Role.EDITOR, Role.DIRECTOR, scope=case.scope)
    tell(people, case, "major", "is major", "A director must approve its decision.", now)


class Work(NamedTuple):
    case: Case  # with its submission and parties loaded
    task: str
    market: str  # the series' name
    overdue: bool


def work_for(rights: Rights, now: datetime) -> list[Work]:
    """The cases that wait for this person, the most urgent first."""
    if not rights.has(*HANDLERS, Role.DIRECTOR):
        return []
    unanswered = Q(queries__answered_at=None, queries__escalations=None)
    cases = Case.objects.awaited().with_deal().prefetch_related("submission__amendments")
    counted: QuerySet[Any] = cases.annotate(
        asked=Count("queries"),
        pending=Count("queries", filter=unanswered),
        late=Count("queries", filter=unanswered & Q(queries__due_at__lt=now)),
    )
    names = market_names()
    return [
        Work(case, task, names.get(case.market, case.market), case.deadline < now)
        for case in counted.order_by("deadline", "pk")
        if (task := _task(rights, case, case.asked, case.pending, case.late))
    ]


def may_decide(rights: Rights, case: Case) -> bool:
    deal = case.submission
    authors = {deal.entered_by_id, *(amendment.amended_by_id for amendment in deal.amendments.all())}
    return rights.has(Role.EDITOR, scope=case.scope) and rights.user.pk not in authors


def may_approve(rights: Rights, case: Case) -> bool:
    deal, decision = case.submission, case.decision
    if case.state != Case.State.WAITING or decision is None:
        return False
    involved = {decision.decided_by_id, deal.entered_by_id, *(a.amended_by_id for a in deal.amendments.all())}
    roles = (Role.DIRECTOR,) if decision.needs_director else (Role.EDITOR, Role.DIRECTOR)
    return rights.has(*roles, scope=case.scope) and rights.user.pk not in involved


def _task(rights: Rights, case: Case, asked: int, pending: int, late: int) -> str:
    if case.state == Case.State.WAITING:
        verb = "inclusion" if case.decision and case.decision.include else "exclusion"
        return f"Approve or decline the {verb}" if may_approve(rights, case) else ""
    if may_decide(rights, case):
        return "Include or exclude"
    if rights.has(*HANDLERS, scope=case.scope):
        if late:
            return "Chase the answer, or escalate within the company"
        return "Waiting for an answer" if pending else "" if asked else "Query the source"
    if rights.has(Role.DIRECTOR, scope=case.scope) and (case.major or case.level == Case.Level.DIRECTOR):
        return "Major case, not yet decided" if case.major else "Still undecided"
    return ""
