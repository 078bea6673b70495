"""Deciding a case. Every decision on a deal comes this way, so that none lacks its secondary tests."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.notifications.services import retire
from accounts.rights import Rights, require
from accounts.texts import clean_text
from assessments.access.services import holders_of
from assessments.cases.models import SECONDARY_TESTS, Case, Decision, Finding, Scrutiny
from assessments.cases.services import decisions
from assessments.cases.services.evidence import Evidence
from assessments.cases.services.impact import why_major
from assessments.cases.services.raising import current, make_major, may_approve
from assessments.cases.services.states import Kind, log, occasion, settle, tell
from assessments.common.models import State
from assessments.common.stale import require_unchanged
from assessments.core.codec import digest
from assessments.core.numbers import text
from assessments.runs.services.flags import words_for
from assessments.runs.services.outcomes import outcomes_of
from assessments.runs.services.running import run_day
from assessments.sources.services.policy import current_policy
from ledger.recording import act

# For each of SECONDARY_TESTS, a Finding and a note.
Tests = Mapping[str, tuple[str, str]]


def version_token(case: Case) -> str:
    """Return a hash of the deal, its flags and its answers. A decision and its approval bind to it."""
    flags = case.submission.flags.filter(cleared_at=None).order_by("pk").values_list("pk", flat=True)
    answers = case.queries.exclude(answered_at=None).count()
    seen = [case.submission.revision, list(flags), answers, case.decision_id or 0]
    # An inclusion lifts the limit on its influence, so it must be of the move that the editor was shown.
    influence = words_for(outcomes_of([case.submission]).get(case.submission_id), "influence")
    return digest([*seen, influence] if influence else seen)[:16]


def decide_case(
    case: Case,
    *,
    include: bool,
    reason: str,
    tests: Tests,
    seen: str | None = None,
    replaces: int | None = None,
    actor: User,
    now: datetime,
) -> Decision:
    """Record the secondary tests, and include or exclude the deal.

    `seen` is the `version_token` that the editor saw. To change a standing decision, name it in `replaces`.
    """
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require(actor, Role.EDITOR, scope=case.scope)
        loaded = case.submission.revision
        case = current(case, now)
        require_unchanged(str(loaded), str(case.submission.revision), f"Case {case.pk}", since="opened it")
        require_unchanged(seen, version_token(case), f"Case {case.pk}", since="opened it")
        if case.state == Case.State.LAPSED:
            raise Refused(f"Case {case.pk} has lapsed, since its {case.submission.kind} is no longer held.")
        findings = list(_checked(tests))
        evidence = Evidence(case, run_day(case.methodology, case.day, now=now), current_policy())
        summaries = evidence.summaries()
        why = why_major(evidence.moves, evidence.policy, case.submission.kind)
        decision = decisions.decide(
            case.submission,
            include=include,
            reason=reason,
            replaces=replaces,
            needs_director=bool(case.major or why),
            actor=actor,
            now=now,
        )
        Scrutiny.objects.create(
            case=case,
            decision=decision,
            run=evidence.day.run,
            tests=[finding | {"evidence": summaries[finding["test"]]} for finding in findings],
            moves=[
                {
                    "series": move.series.code,
                    "period": str(move.period),
                    "without": None if move.without is None else text(move.without),
                    "with": None if move.with_deal is None else text(move.with_deal),
                }
                for move in evidence.moves
            ],
        )
        case.decision = decision
        if why and not case.major:
            make_major(case, why, now)
        log(case, Kind.DECIDED, f"{'Include' if include else 'Exclude'}. {reason}")
        _carry_out(case, decision, now)
    return decision


def review_case(
    case: Case,
    *,
    approve: bool,
    note: str = "",
    decision: int | None = None,
    seen: str | None = None,
    actor: User,
    now: datetime,
) -> Decision:
    """The second approval. `decision` and `seen` are the id and `version_token` that the person saw."""
    note = clean_text(note, "a reason", required=not approve)
    with act(actor=actor, now=now, reason=note or "Decision approved"):
        require(actor, Role.EDITOR, Role.DIRECTOR, scope=case.scope)
        case = current(case, now)
        if case.state != Case.State.WAITING or not case.decision or decision not in (None, case.decision_id):
            raise Stale(f"No such decision on case {case.pk} is waiting for approval. Look at it again.")
        require_unchanged(seen, version_token(case), f"Case {case.pk}", since="opened it")
        if approve and seen is None and answered_since_decision(case):
            raise Stale(
                f"An answer has come since the editor decided case {case.pk}. Read it, then approve on the "
                "case's page, or with the case's seal in the API."
            )
        reviewed = decisions.review_decision(case.decision, approve=approve, note=note, actor=actor, now=now)
        case.decision = reviewed if approve else None
        log(case, Kind.APPROVED if approve else Kind.DECLINED, note)
        _carry_out(case, reviewed, now)
    return reviewed


def answered_since_decision(case: Case) -> bool:
    """By when the answers were recorded, since staff may give an earlier time for one."""
    if case.state != Case.State.WAITING:
        return False
    events = case.events.filter(kind__in=(Kind.DECIDED, Kind.ANSWERED))
    return events.order_by("pk").values_list("kind", flat=True).last() == Kind.ANSWERED


def _checked(tests: Tests) -> Iterator[dict[str, str]]:
    if unknown := sorted(set(tests) - set(SECONDARY_TESTS)):
        raise Refused(f"The secondary tests are {', '.join(SECONDARY_TESTS)}. These are not:", unknown)
    if missing := [name for name in SECONDARY_TESTS if tests.get(name, ("", ""))[0] not in Finding.values]:
        raise Refused(
            f"Give each secondary test a finding ({', '.join(Finding.values)}). These lack one:", missing
        )
    for name, (title, _) in SECONDARY_TESTS.items():
        finding, note = tests[name]
        note = clean_text(note, f"a note on '{title}'", required=finding == Finding.CONCERN)
        yield {"test": name, "finding": str(finding), "note": note}


def _carry_out(case: Case, decision: Decision, now: datetime) -> None:
    retire(occasion(case, "approval"), now)
    if decision.state == State.IN_FORCE:
        settle(case, Case.State.INCLUDED if decision.include else Case.State.EXCLUDED, now)
    elif decision.state == State.WAITING:
        settle(case, Case.State.WAITING, now)
        seniors = holders_of(Role.EDITOR, Role.DIRECTOR, scope=case.scope)
        able = [user for user in seniors if may_approve(Rights(user), case)]
        tell(able, case, f"approval:{decision.pk}", "needs your approval", "An editor has decided it.", now)
    else:
        settle(case, Case.State.OPEN, now)
        advice = f"Your decision was declined, and the {case.submission.kind} is still held."
        tell([decision.decided_by], case, f"declined:{decision.pk}", "is back with you", advice, now)
    run_day(case.methodology, case.day, now=now)
