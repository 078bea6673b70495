"""Stakeholders' comments on a consultation, and the agency's responses."""

import secrets
from datetime import date, datetime

from django.contrib.auth.models import User
from django.db.models import QuerySet

from accounts.errors import Refused
from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import SYSTEM, Scope, require
from accounts.texts import clean_email, clean_text
from assessments.core.words import long_date
from compliance.consultations.models.consultations import TAKES_COMMENTS, Comment, Consultation
from compliance.consultations.services.drafting import one_line
from compliance.consultations.services.rules import DRAFTERS
from ledger.recording import act

CLERKS = (Role.REPORTER, Role.EDITOR, Role.COMPLIANCE, Role.ADMIN)
RESPONDERS = (*DRAFTERS, Role.DIRECTOR)
WITHHOLDERS = (Role.COMPLIANCE, Role.DIRECTOR)
_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"


def _undecided(pk: int) -> Consultation:
    consultation = Consultation.objects.get(pk=pk)
    if consultation.stage not in TAKES_COMMENTS:
        raise Refused("Comments are taken only between the announcement and the decision.")
    return consultation


def add_comment(
    consultation: Consultation,
    *,
    name: str,
    organisation: str = "",
    email: str = "",
    text: str,
    confidential: bool,
    received_on: date | None = None,
    actor: User,
    now: datetime,
) -> Comment:
    """The public form acts as the system. Staff enter what came by mail, with the day that it arrived.

    The same comment sent twice is recorded once.
    """
    with act(actor=actor, now=now, reason="Comment received"):
        by_staff = actor.username != SYSTEM
        if by_staff:
            require(actor, *CLERKS, scope=Scope(consultation.methodology))
        consultation = _undecided(consultation.pk)
        assert consultation.announced_at and consultation.closes_on
        day = received_on if by_staff and received_on else now.date()
        if not consultation.announced_at.date() <= day <= now.date():
            raise Refused(f"Give a day from the announcement, {consultation.announced_at.date()}, to today.")
        words = {
            "name": one_line(name, "a name"),
            "organisation": one_line(organisation, "the organisation", required=False),
            "email": clean_email(email),
            "text": clean_text(text, "a comment"),
            "confidential": confidential,
        }
        if same := consultation.comments.filter(**words).first():
            return same
        comment = Comment.objects.create(
            consultation=consultation,
            receipt="-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(3)),
            received_on=day,
            late=day > consultation.closes_on,
            entered_by=actor if by_staff else None,
            recorded_at=now,
            **words,
        )
        _send_receipt(comment, now)
    return comment


def receipt_words(comment: Comment) -> str:
    """It repeats nothing that was typed: anyone can give anyone's address."""
    return " ".join(
        [
            f"Your comment was received on {long_date(comment.received_on)}.",
            f"Its receipt number is {comment.receipt}.",
            *["It came after the deadline, and is marked as late."] * comment.late,
            "It is confidential: neither it, nor your name, nor our response will be published."
            if comment.confidential
            else "It will be published with the decision, with your name, organisation and our response.",
        ]
    )


def _send_receipt(comment: Comment, now: datetime) -> None:
    notify(
        [comment.email] if comment.email else [],
        key=f"comment:{comment.pk}:receipt",
        subject=f"Your comment on: {comment.consultation.title}",
        body=receipt_words(comment),
        route="consultation",
        args=[comment.consultation_id],
        now=now,
    )


def respond(comment: Comment, response: str, *, actor: User, now: datetime) -> Comment:
    """It may be rewritten until the decision is published."""
    with act(actor=actor, now=now, reason="Comment answered"):
        require(actor, *RESPONDERS, scope=Scope(comment.consultation.methodology))
        _undecided(comment.consultation_id)
        comment = Comment.objects.get(pk=comment.pk)
        comment.response = clean_text(response, "a response")
        comment.responded_by, comment.responded_at = actor, now
        comment.save()
    return comment


def withhold(comment: Comment, reason: str, *, actor: User, now: datetime) -> Comment:
    """Make it confidential after all, as its author asks or the law requires. It cannot be undone.

    It is for compliance or a director, so that a proposal's authors cannot bury criticism of it.
    """
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason="Comment made confidential"):
        require(actor, *WITHHOLDERS, scope=Scope(comment.consultation.methodology))
        _undecided(comment.consultation_id)
        comment = Comment.objects.get(pk=comment.pk)
        if comment.confidential:
            raise Refused("It is already confidential.")
        comment.confidential, comment.withheld_because = True, reason
        comment.save()
    return comment


def require_responses(consultation: Consultation) -> None:
    if waiting := consultation.comments.filter(response="").order_by("pk"):
        raise Refused("Each comment needs a response first:", (f"Receipt {row.receipt}" for row in waiting))


def public_comments(consultation: Consultation) -> QuerySet[Comment]:
    """All that anything public may read. There are none until the decision or withdrawal."""
    comments = consultation.comments.filter(confidential=False).order_by("received_on", "pk")
    return comments if consultation.ended_at else comments.none()


def tell_authors(consultation: Consultation, summary: str, now: datetime) -> None:
    """Of the outcome. A confidential comment's response reaches its author in no other way."""
    for comment in consultation.comments.exclude(email=""):
        notify(
            [comment.email],
            key=f"comment:{comment.pk}:outcome",
            subject=f"The outcome of: {consultation.title}",
            body=f"{summary}\n\nOur response to your comment {comment.receipt}:\n\n{comment.response}",
            route="consultation",
            args=[consultation.pk],
            now=now,
        )
