"""The public steps of a consultation: announcement, close, decision or withdrawal, and coming into force."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

from django.contrib.auth.models import User
from django.db.models import Q

from accounts.errors import Refused
from accounts.models import Role
from accounts.notifications.models import Message
from accounts.notifications.services import notify
from accounts.rights import SYSTEM, Scope, require, system_user
from accounts.texts import clean_text
from assessments.core.words import long_date
from assessments.public_text.services import check_names
from assessments.rulebooks.services.later_versions import record_change
from compliance.consultations.models.consultations import UNDECIDED, Consultation, Stage
from compliance.consultations.services import wording as words
from compliance.consultations.services.advance_notices import give_advance_notices
from compliance.consultations.services.anchors import announce_anchors
from compliance.consultations.services.annual_reviews import open_due_reviews
from compliance.consultations.services.comments import require_responses, tell_authors
from compliance.consultations.services.confidentiality import hide_public_copies
from compliance.consultations.services.drafting import return_to_drafters
from compliance.consultations.services.rules import DRAFTERS, Proposal, fresh, require_address, require_round
from compliance.consultations.services.waiting import all_waiting, chase, remind, tell_of_upgrades
from ledger.recording import act
from reports.notices.models import Notice
from reports.notices.services import issue_notice, subscribers_of

logger = logging.getLogger(__name__)

PUBLISHERS = (*DRAFTERS, Role.DIRECTOR)
_LAST_CALL = timedelta(days=3)


def announce(
    consultation: Consultation, *, round: int | None = None, actor: User, now: datetime
) -> Consultation:
    """Open the comment period on its day. On the short path, the announcement is the decision."""
    with act(actor=actor, now=now, reason="Announced"):
        if actor.username != SYSTEM:
            require(actor, *PUBLISHERS, scope=Scope(consultation.methodology))
        row = fresh(consultation, Stage.APPROVED)
        require_round(row, round)
        proposal = Proposal(row)
        opens, closes = proposal.timetable(now)
        if opens > now.date():
            raise Refused(f"It was approved to be announced on {long_date(opens)}.")
        proposal.require_clear("It cannot be announced", now)
        row.opens_on, row.closes_on, row.announced_at = opens, closes, now
        row.announced_draft, row.announced_backtest = proposal.draft, proposal.backtest
        if row.short_path:
            row.adopt = True
            return _decide(proposal, now)
        require_address()
        row.announcement = issue_notice(
            Notice.Kind.CONSULTATION,
            row.methodology,
            title=words.announcement_title(row),
            summary=words.announcement_summary(proposal),
            blocks=list(words.announcement_blocks(proposal)),
            page=words.public_page(row),
        )
        row.move_to(Stage.OPEN, now)
    return row


def publish_decision(
    consultation: Consultation, *, round: int | None = None, actor: User, now: datetime
) -> Consultation:
    """With the comments and responses. An adopted version is public, and known to the engine, from now."""
    with act(actor=actor, now=now, reason="Decision published"):
        require(actor, *PUBLISHERS, scope=Scope(consultation.methodology))
        proposal = Proposal(fresh(consultation, Stage.READY))
        require_round(proposal.consultation, round)
        require_responses(proposal.consultation)
        proposal.require_clear("The decision cannot be published", now)
        return _decide(proposal, now)


def _decide(proposal: Proposal, now: datetime) -> Consultation:
    row = proposal.consultation
    # Worded first: the summary names the later versions as they stand before this one is recorded.
    summary = words.decision_summary(proposal)
    if row.adopt:
        row.version = record_change(proposal.new)
        announce_anchors(proposal.base, proposal.new)
    kind = Notice.Kind.CHANGE if row.short_path else Notice.Kind.DECISION
    _end(proposal, kind, summary, Stage.DECIDED if row.adopt else Stage.REJECTED, now)
    return row


def _end(proposal: Proposal, kind: Notice.Kind, summary: str, stage: Stage, now: datetime) -> None:
    row = proposal.consultation
    row.ended_at = now
    if row.announced_at:
        hide_public_copies(row, now)
        blocks, page = list(words.outcome_blocks(proposal)), words.public_page(row)
        title = f"{kind.label}: {row.title}"
        row.outcome = issue_notice(
            kind, row.methodology, title=title, summary=summary, blocks=blocks, page=page
        )
        tell_authors(row, summary, now)
    row.move_to(stage, now)
    remind(row, now)


def withdraw(consultation: Consultation, *, reason: str, actor: User, now: datetime) -> Consultation:
    """Once it has been announced this takes a director, and the reason and the comments are published."""
    with act(actor=actor, now=now, reason="Withdrawn"):
        scope = Scope(consultation.methodology)
        require(actor, *PUBLISHERS, scope=scope)
        row = fresh(consultation, *UNDECIDED)
        if row.announced_at:
            require(actor, Role.DIRECTOR, scope=scope)
            require_responses(row)
        row.adopt, row.decision = None, clean_text(reason, "a reason", limit=5000)
        if row.announced_at:
            check_names(row.decision, "a reason", about=f"proposal {row.pk}")
        proposal = Proposal(row)
        summary = f"The proposal is withdrawn, and {proposal.base.name} stays as it is.\n\n{row.decision}"
        _end(proposal, Notice.Kind.WITHDRAWAL, summary, Stage.WITHDRAWN, now)
    return row


def advance(*, now: datetime) -> None:
    """Do whatever has fallen due, however long ago. One step's failure does not hold up the rest."""
    today = now.date()
    due = Consultation.objects.filter(
        Q(stage=Stage.APPROVED, opens_on__lte=today)
        | Q(stage=Stage.OPEN, closes_on__lte=today + _LAST_CALL)
        | Q(stage=Stage.DECIDED, version__effective__lte=today)
    )
    steps = {Stage.APPROVED.value: _open, Stage.OPEN.value: _close, Stage.DECIDED.value: _bring_into_force}
    work: list[Callable[..., None]] = [partial(steps[row.stage], row) for row in due.order_by("pk")]
    for step in (*work, give_advance_notices, open_due_reviews, _chase, tell_of_upgrades):
        try:
            with suppress(Refused):  # another worker, or a person, got there first
                step(now=now)
        except Exception:
            logger.exception("A consultation's step failed, and will be tried again.")


def _open(consultation: Consultation, *, now: datetime) -> None:
    with act(actor=system_user(), now=now, reason="Its announcement fell due"):
        row = fresh(consultation, Stage.APPROVED)
        if not row.short_path:
            require_address()  # it keeps its approvals, and waits for an admin
        try:
            announce(row, actor=system_user(), now=now)
        except Refused as refusal:
            return_to_drafters(row, str(refusal), now)


def _close(consultation: Consultation, *, now: datetime) -> None:
    assert consultation.deadline and consultation.announced_at
    if now >= consultation.deadline:
        with act(actor=system_user(), now=now, reason="The comment period ended"):
            row = fresh(consultation, Stage.OPEN)
            if row.closes_on == consultation.closes_on:  # or it has just been extended
                row.move_to(Stage.CLOSED, now)
                remind(row, now)
        return
    key = f"last-call:{consultation.pk}:{consultation.closes_on}"
    told = consultation.extension.issued_at if consultation.extension else consultation.announced_at
    if now - told > _LAST_CALL and not Message.objects.filter(key=key).exists():
        notify(
            subscribers_of(consultation.methodology),
            key=key,
            subject=f"Closing soon: {consultation.title}",
            body=words.how_to_comment(consultation),
            now=now,
        )


def _bring_into_force(consultation: Consultation, *, now: datetime) -> None:
    """The engine has had the version since the decision, so downtime delays only this notice."""
    with act(actor=system_user(), now=now, reason="Came into force"):
        row = fresh(consultation, Stage.DECIDED)
        assert row.version and row.ended_at
        version = row.version.latest_for_its_date
        replaced = f" It takes the place of version {row.version.version}." * (version != row.version)
        row.in_force_notice = issue_notice(
            Notice.Kind.CHANGE,
            row.methodology,
            title=f"Now in force: {row.title}",
            summary=f"Version {version.version} of {version.name} applies from "
            f"{long_date(version.effective)}, as announced on {long_date(row.ended_at)}.{replaced}",
        )
        row.move_to(Stage.IN_FORCE, now)


def _chase(*, now: datetime) -> None:
    for item in all_waiting():
        chase(item, now)
