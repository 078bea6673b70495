"""Giving more time for comments on a consultation."""

from datetime import date, datetime, timedelta

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.texts import clean_text
from assessments.core.words import long_date
from assessments.methodologies.impact import redated
from assessments.public_text.services import check_names
from assessments.rulebooks.catalogue import parsed
from compliance.consultations.models.consultations import Consultation, Stage
from compliance.consultations.services import wording as words
from compliance.consultations.services.drafting import add_draft, as_drafter
from compliance.consultations.services.rules import require_address
from compliance.consultations.services.waiting import remind
from ledger.recording import act
from reports.notices.models import Notice
from reports.notices.services import issue_notice

EXTENDABLE = (Stage.OPEN, Stage.CLOSED)


def extend(
    consultation: Consultation,
    *,
    closes_on: date,
    effective: date | None = None,
    reason: str,
    actor: User,
    now: datetime,
) -> Consultation:
    """Move the deadline later by a public notice, and with it the effective date if one is given.

    It reopens a period that has closed. No director is asked: they approve the decision and its date.
    """
    with act(actor=actor, now=now, reason="Deadline extended"):
        row = as_drafter(consultation, actor, *EXTENDABLE)
        was, announced, draft = row.closes_on, row.proposed_from, row.draft
        assert was and announced and draft
        reason, effective = clean_text(reason, "a reason", limit=2000), effective or announced
        if closes_on <= was or closes_on < now.date():
            raise Refused(f"Give a day after the present deadline, {long_date(was)}, that has not passed.")
        if effective < announced:
            raise Refused(f"It was announced for {long_date(announced)}, and cannot start earlier.")
        if effective - closes_on <= timedelta(1):
            raise Refused(
                f"That leaves no day to decide before it applies on {long_date(effective)}. "
                "Give a later effective date too."
            )
        if effective > draft.effective:
            # It keeps its base: if the later date follows another version, its drafters save it again.
            rules = parsed(redated(draft.source, draft.version, effective), "The draft")
            add_draft(row, rules, draft.base, actor, now)
        require_address()
        check_names(reason, "a reason", about=f"proposal {row.pk}")
        for comment in row.comments.filter(late=True):
            comment.late = False
            comment.save()
        row.closes_on, row.postponed_to = closes_on, effective
        row.extension = issue_notice(
            Notice.Kind.CONSULTATION,
            row.methodology,
            title=words.extension_title(row),
            summary=words.extension_summary(row, reason, was=was, announced=announced),
        )
        row.move_to(Stage.OPEN, now)
        remind(row, now)
    return row
