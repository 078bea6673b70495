"""One case: its evidence, and what each person may do about it."""

from functools import partial
from typing import Any

from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from accounts.rights import Rights
from assessments.access.services import market_names, market_scopes
from assessments.cases.forms import ApprovalForm, AskForm, DecisionForm, HeardForm, RaiseForm, ReasonForm
from assessments.cases.models import QUOTE_QUESTIONS, SECONDARY_TESTS, Case, Finding
from assessments.cases.services import deciding as case_decisions
from assessments.cases.services import queries
from assessments.cases.services import raising as cases
from assessments.cases.services.evidence import Evidence, minutes
from assessments.cases.services.impact import why_major
from assessments.common.actions import Actions
from assessments.common.due_days import is_published
from assessments.runs.services.days import latest_day
from assessments.runs.services.flags import shown_flags
from assessments.sources.services.policy import current_policy
from assessments.submissions.models import Submission

_MARKERS = (*cases.HANDLERS, Role.DIRECTOR, Role.COMPLIANCE)
_COMPARED = ("kind", "price", "premium", "volume", "delivery", "port", "incoterm", "terms")


@allow(*STAFF, post=_MARKERS)
def case(request: DeskRequest, pk: int) -> HttpResponse:
    rights, actions = request.rights, Actions(request)
    case = get_object_or_404(cases.cases_for(rights).prefetch_related("submission__amendments"), pk=pk)
    day = latest_day(case.methodology, case.day)
    assert day, "A case is opened by a run."
    evidence = Evidence(case, day, current_policy())
    forms = _forms(actions, evidence)
    if actions.done:
        return actions.respond("", {})
    summaries, deciding = evidence.summaries(), forms.get("decide")
    outcome, questions = day.outcomes.get(case.submission.key), QUOTE_QUESTIONS if evidence.is_quote else {}
    context = {
        "case": case,
        "deal": case.submission,
        "series": day.series(case.market),
        "closes": day.series(case.market).closes_at(case.day),
        "outcome": outcome,
        "flags": shown_flags(case.submission, outcome),
        "evidence": evidence,
        "moves": [move for move in evidence.moves if rights.has(*STAFF, scope=day.scope(move.series.code))],
        "would_be_major": not case.major
        and case.is_active
        and why_major(evidence.moves, evidence.policy, case.submission.kind),
        "linked": _readable(rights, evidence.linked),
        "offsetting": _readable(rights, evidence.offsetting),
        "comparison": _side_by_side([case.submission, *evidence.other_reports]),
        "queries": [
            (
                query,
                query.answered_at and minutes(query.answered_at - query.asked_at),
                forms.get(f"answer-{query.pk}"),
            )
            for query in evidence.queries
        ],
        "tests": [
            (
                name,
                title,
                questions.get(name, question),
                summaries[name],
                deciding and (deciding[name], deciding[f"{name}_note"]),
            )
            for name, (title, question) in SECONDARY_TESTS.items()
        ],
        "decisions": _decisions(case),
        "events": case.events.select_related("by").order_by("-pk"),
        "explained": any(query.answered_at for query in evidence.queries),
        "answered_since": case_decisions.answered_since_decision(case),
        "forms": forms,
        "up_next": case.decision_id and _up_next(rights, case),
        "ask_first": not (evidence.queries or deciding),
        "entered_it": rights.has(Role.EDITOR, scope=case.scope) and not cases.may_decide(rights, case),
        "now": timezone.now(),
    }
    return actions.respond("assessments/cases/case.html", context)


def _forms(actions: Actions, evidence: Evidence) -> dict[str, Any]:
    """Return the forms that this person may use now."""
    case, rights, data = evidence.case, actions.request.rights, actions.data
    handles, forms = rights.has(*cases.HANDLERS, scope=case.scope), {}

    def offer(name: str, form: Any, service: Any, target: Any, done: str) -> None:
        forms[name] = actions.offer(form, partial(service, target), done)

    for query in evidence.queries:
        if handles and not query.answered_at:
            name = f"answer-{query.pk}"
            offer(name, HeardForm(data(name), prefix=name), queries.answer, query, "Answer recorded.")
    if is_published(case.methodology, case.day):
        return forms
    if handles and case.is_active:
        asking = AskForm(data("ask"), queries.parties_to(case), evidence.queries)
        offer("ask", asking, queries.ask, case, "Query recorded. Its clock is running.")
    if handles and case.state != Case.State.EXCLUDED:
        day, deal = evidence.day, case.submission
        raising = RaiseForm(
            data("raise"), cases.grounds_for(day.series(case.market), deal, day.outcomes.get(deal.key))
        )
        offer("raise", raising, cases.raise_case, case.submission, "Ground added.")
    if rights.has(*_MARKERS, scope=case.scope) and case.is_active and not case.major:
        offer("major", ReasonForm(data("major"), prefix="major"), cases.mark_major, case, "Marked major.")
    if cases.may_approve(rights, case):
        seen = {"seen": case_decisions.version_token(case), "decision": case.decision_id}
        review = ApprovalForm(data("review"), prefix="review", initial=seen)
        offer("review", review, case_decisions.review_case, case, "Your ruling is recorded.")
        _renew_tokens(review)
    if cases.may_decide(rights, case) and case.state != Case.State.LAPSED:
        seen = {"seen": case_decisions.version_token(case), "replaces": case.decision_id}
        deciding = DecisionForm(data("decide"), **seen)
        offer("decide", deciding, case_decisions.decide_case, case, "Decision recorded.")
        _renew_tokens(deciding)
    return forms


def _renew_tokens(form: Form) -> None:
    """The page that shows a refusal shows the case as it now is, so that is what has been seen."""
    if form.non_field_errors():
        form.data = form.data.copy()  # type: ignore[attr-defined]
        form.data.update({form.add_prefix(name): value for name, value in form.initial.items()})


def _up_next(rights: Rights, case: Case) -> Case | None:
    """The most pressing other case in the region that this person could decide."""
    same = {"methodology": case.methodology, "day": case.day, "region": case.region}
    others = cases.cases_for(rights).filter(**same, state=Case.State.OPEN).exclude(pk=case.pk)
    return next(
        (other for other in others.order_by("deadline", "pk") if cases.may_decide(rights, other)), None
    )


def _readable(rights: Rights, deals: list[Submission]) -> dict[str, Any]:
    scopes, names = market_scopes(), market_names()
    shown = [deal for deal in deals if rights.has(*STAFF, scope=scopes[deal.market])]
    return {"rows": [(deal, names[deal.market]) for deal in shown], "hidden": len(deals) - len(shown)}


def _side_by_side(reports: list[Submission]) -> dict[str, Any] | None:
    if len(reports) < 2:
        return None
    rows = [(name, [getattr(report, name) for report in reports]) for name in _COMPARED]
    if len({report.kind for report in reports}) == 1:
        del rows[0]
    return {
        "reports": reports,
        "rows": [(name, cells, len(set(cells)) > 1) for name, cells in rows if set(cells) - {None, ""}],
    }


def _decisions(case: Case) -> list[tuple[Any, list[dict[str, str]]]]:
    """The newest first, each with its tests in words."""
    made = case.submission.decisions.select_related("decided_by", "reviewed_by", "scrutiny").order_by("-pk")
    return [
        (
            decision,
            [
                test | {"title": SECONDARY_TESTS[test["test"]][0], "label": Finding(test["finding"]).label}
                for test in (decision.scrutiny.tests if hasattr(decision, "scrutiny") else ())
            ],
        )
        for decision in made
    ]
