"""Editors' decisions on held deals, orders and indications."""

from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import require, require_other
from accounts.texts import clean_text
from assessments.access.services import require_unrecused
from assessments.cases.models import Decision, Flag
from assessments.common.due_days import mark_due
from assessments.common.models import LIVE, State, supersede
from assessments.core.results import Outcome
from assessments.runs.services.days import Day
from assessments.runs.services.flags import flags_by_hand
from assessments.runs.services.running import open_day
from assessments.submissions.models import Submission
from ledger.recording import act


def authors_of(submission: Submission) -> set[int]:
    """The users who typed or amended it."""
    return {submission.entered_by_id, *submission.amendments.values_list("amended_by", flat=True)}


def raise_flag(
    submission: Submission, *, test: str = "challenged", detail: str, actor: User, now: datetime
) -> Flag:
    """Hold a deal or order on a doubt that no test caught. An earlier inclusion no longer stands."""
    detail = clean_text(detail, "the ground for doubt")
    with act(actor=actor, now=now, reason=detail):
        day, deal, outcome = _screened(submission, now)
        require(actor, Role.REPORTER, Role.EDITOR, scope=day.scope(deal.market))
        require_unrecused(actor, [day.scope(deal.market)])
        if test not in (tests := flags_by_hand(day.series(deal.market), outcome.counts_as)):
            raise Refused(
                f"'{test}' is not a primary test that can be raised on this {outcome.counts_as}. "
                f"Use one of: {', '.join(tests)}."
            )
        supersede(deal.decisions.filter(state__in=LIVE, include=True))
        mark_due([(deal.methodology, deal.day)], now)
        return Flag.objects.create(submission=deal, test=test, detail=detail, raised_at=now, raised_by=actor)


def decide(
    submission: Submission,
    *,
    include: bool,
    reason: str,
    replaces: int | None = None,
    needs_director: bool = False,
    actor: User,
    now: datetime,
) -> Decision:
    """Include or exclude what is held, at the revision that `submission` was loaded with.

    An exclusion from a series that settles derivatives waits for a second person, as does undoing an
    approved one, and any decision that needs a director.
    To change a standing decision, name its id in `replaces`.
    """
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        day, deal, outcome = _screened(submission, now)
        require(actor, Role.EDITOR, scope=day.scope(deal.market))
        require_unrecused(actor, [day.scope(deal.market)])
        require_other(actor, authors_of(deal), f"decide on {_a(deal)} that they entered")
        if deal.revision != submission.revision:
            raise Stale(f"{deal.ref} has been amended since you opened it. Look at it again.")
        if not outcome.findings:
            raise Refused(f"{deal.ref} failed no test. To question it, raise a case first.")
        standing = standing_decision(deal, outcome)
        if standing and standing.pk != replaces:
            verb = "include" if standing.include else "exclude"
            raise Stale(
                f"{standing.decided_by} has already decided to {verb} {deal.ref} (decision {standing.pk})."
            )
        supersede(deal.decisions.filter(state__in=LIVE))
        needs_second = (
            _exclusion_was_approved(deal) if include else day.series(deal.market).settles_derivatives
        )
        waits = needs_director or needs_second
        mark_due([(deal.methodology, deal.day)], now)
        return Decision.objects.create(
            submission=deal,
            revision=deal.revision,
            include=include,
            flags=outcome.reasons,
            reason=reason,
            state=State.WAITING if waits else State.IN_FORCE,
            decided_by=actor,
            decided_at=now,
            needs_director=needs_director,
        )


def review_decision(
    decision: Decision, *, approve: bool, note: str = "", actor: User, now: datetime
) -> Decision:
    """The second approval. A refusal needs a note, and leaves the deal held."""
    note = clean_text(note, "a reason", required=not approve)
    with act(actor=actor, now=now, reason=note or "Decision approved"):
        day, deal, _ = _screened(decision.submission, now)
        decision = Decision.objects.get(pk=decision.pk)
        roles = (Role.DIRECTOR,) if decision.needs_director else (Role.EDITOR, Role.DIRECTOR)
        require(actor, *roles, scope=day.scope(deal.market))
        require_unrecused(actor, [day.scope(deal.market)])
        require_other(
            actor, {decision.decided_by_id, *authors_of(deal)}, f"approve their own decision or {deal.kind}"
        )
        if decision.state != State.WAITING:
            raise Stale(f"This decision is no longer waiting for approval. Look at the {deal.kind} again.")
        decision.state = State.IN_FORCE if approve else State.DECLINED
        decision.reviewed_by, decision.reviewed_at, decision.review = actor, now, note
        decision.save()
        mark_due([(deal.methodology, deal.day)], now)
    return decision


def standing_decision(deal: Submission, outcome: Outcome) -> Decision | None:
    """The decision that settles the deal or waits to. A new flag overtakes an inclusion."""
    decision = Decision.objects.standing().filter(submission=deal).order_by("pk").last()
    overtaken = decision and decision.include and not set(outcome.reasons) <= set(decision.flags)
    return None if overtaken else decision


def _exclusion_was_approved(deal: Submission) -> bool:
    """On the deal as it now is. One that has since been replaced counts, or two steps would undo it."""
    approved = Decision.objects.filter(submission=deal, include=False).exclude(reviewed_by=None)
    return approved.exclude(state=State.DECLINED).unamended().exists()


def _a(submission: Submission) -> str:
    return f"{'an' if submission.kind[0] in 'io' else 'a'} {submission.kind}"


def _screened(submission: Submission, now: datetime) -> tuple[Day, Submission, Outcome]:
    deal = Submission.objects.with_parties().get(pk=submission.pk)
    day = open_day(deal.methodology, deal.day, now=now)
    outcome = day.outcomes.get(deal.key)
    if outcome is None or outcome.outcome == "ineligible":
        raise Refused(f"{deal.ref} is outside the specification, so there is nothing to decide.")
    if outcome.outcome == "superseded":
        later = (
            "a later deal by its company" if "filled" in outcome.reasons else "a later one from its source"
        )
        raise Refused(f"{deal.ref} has given way to {later}. Act on that one.")
    if outcome.outcome == "merged":
        raise Refused(f"{deal.ref} confirms an earlier report. Act on that one.")
    return day, deal, outcome
