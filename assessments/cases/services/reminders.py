"""The clock on each case. What is due is read from the record, so a sweep after downtime catches up."""

import logging
from datetime import datetime, timedelta

from django.db import transaction

from accounts.models import Role
from accounts.notifications.models import Message
from accounts.notifications.services import notify
from accounts.rights import system_user
from assessments.access.services import holders_of
from assessments.cases.models import Case, Query
from assessments.cases.services.impact import moves_of, why_major
from assessments.cases.services.queries import query_occasion, send_query
from assessments.cases.services.raising import HANDLERS, make_major
from assessments.cases.services.states import Kind, log, tell
from assessments.runs.services.days import latest_day
from assessments.sources.models.policy import Policy
from assessments.sources.services.policy import current_policy
from ledger.recording import act

logger = logging.getLogger(__name__)

_TOLD = {
    Case.Level.REPORTER: (Role.REPORTER,),
    Case.Level.EDITOR: (Role.REPORTER, Role.EDITOR),
    Case.Level.DIRECTOR: (Role.REPORTER, Role.EDITOR, Role.DIRECTOR),
}
# Weighing a new case takes a run of its day, and other tasks share the worker.
_PER_SWEEP = 50


def level_due(case: Case, policy: Policy, now: datetime) -> Case.Level:
    left = case.deadline - now
    if left <= timedelta(minutes=policy.director_minutes):
        return Case.Level.DIRECTOR
    return Case.Level.EDITOR if left <= timedelta(minutes=policy.editor_minutes) else Case.Level.REPORTER


def chase(*, now: datetime) -> None:
    """Escalate each case to the level that its deadline calls for, and send reminders of overdue answers."""
    policy, active = current_policy(), Case.objects.awaited().with_deal().order_by("deadline", "pk")
    for case in [case for case in active if case.level < level_due(case, policy, now)][:_PER_SWEEP]:
        try:
            _escalate(case, policy, now)
        except Exception:
            logger.exception("Could not escalate case %s.", case.pk)
    late = Query.objects.filter(
        answered_at=None,
        escalations=None,
        due_at__lte=now,
        case__in=Case.objects.awaited().filter(state=Case.State.OPEN),
    )
    for query in late.select_related("case", "contact", "asked_by"):
        if not Message.objects.filter(key=query_occasion(query, "late")).exists():
            _chase_answer(query, now)


def _escalate(seen: Case, policy: Policy, now: datetime) -> None:
    # Weighed before the act, so that the ledger is not locked meanwhile.
    day = None if seen.major else latest_day(seen.methodology, seen.day)
    why = why_major(moves_of(day, seen.submission), policy, seen.submission.kind) if day else ""
    with act(actor=system_user(), now=now, reason="The case's clock"):
        case = Case.objects.with_deal().get(pk=seen.pk)
        level = level_due(case, policy, now)
        if not case.is_active or case.opening != seen.opening or case.level >= level:
            return
        if why and not case.major:
            make_major(case, why, now)
        case.level = level
        case.save()
        if level == Case.Level.REPORTER:
            news, advice = "is open", f"Its {case.submission.kind} is held. Query the source."
        else:
            news = "is overdue" if case.deadline <= now else "is nearly due"
            advice = f"It is not yet settled, and has gone to the {level.label.lower()}s."
            log(case, Kind.ESCALATED, f"To the {level.label.lower()}s: it {news}.")
        tell(holders_of(*_TOLD[level], scope=case.scope), case, f"level:{level.value}", news, advice, now)


@transaction.atomic
def _chase_answer(query: Query, now: datetime) -> None:
    send_query(query, "reminder", f"Reminder: query {query.pk} needs your answer", now)
    staff = holders_of(*HANDLERS, scope=query.case.scope)
    notify(
        [user for user in staff if user.pk == query.asked_by_id] or staff,
        key=query_occasion(query, "late"),
        subject=f"Case {query.case_id} has an overdue query",
        body=f"Query {query.pk} is unanswered. Chase it, or escalate it within the company.",
        route="case",
        args=[query.case_id],
        now=now,
    )
