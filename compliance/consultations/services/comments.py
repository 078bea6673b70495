"""Stakeholders' comments on a consultation, and the agency's responses."""

import secrets
from collections.abc import Mapping
from datetime import date, datetime
from typing import NamedTuple

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import SYSTEM, Scope, require
from accounts.texts import clean_email, clean_text
from assessments.core.words import long_date
from assessments.public_text.services import check_names
from compliance.consultations.models.consultations import TAKES_COMMENTS, Comment, Consultation
from compliance.consultations.services.confidentiality import (
    AT_AUTHORS_WISH,
    copies_of,
    has_same_email,
    make_confidential,
)
from compliance.consultations.services.drafting import one_line
from compliance.consultations.services.rules import DRAFTERS, sent_to_directors, version_token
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

    The same comment sent twice is recorded once, and is confidential if either copy asks for that.
    """
    with act(actor=actor, now=now, reason="Comment received"):
        by_staff = actor.username != SYSTEM
        if by_staff:
            require(actor, *CLERKS, scope=Scope(consultation.methodology))
        comment = Comment(
            consultation=consultation,
            name=one_line(name, "a name"),
            organisation=one_line(organisation, "the organisation", required=False),
            email=clean_email(email),
            text=clean_text(text, "a comment"),
        )
        if confidential and Consultation.objects.filter(pk=consultation.pk, outcome__isnull=False).exists():
            return _withdraw_published(comment, now)
        consultation = _undecided(consultation.pk)
        assert consultation.announced_at and consultation.closes_on
        day = received_on if by_staff and received_on else now.date()
        if not consultation.announced_at.date() <= day <= now.date():
            raise Refused(f"Give a day from the announcement, {consultation.announced_at.date()}, to today.")
        comment.confidential = confidential or any(copy.confidential for copy in copies_of(comment))
        if comment.confidential:
            make_confidential(copies_of(comment, nearly=True), AT_AUTHORS_WISH, now)
        words = {field: getattr(comment, field) for field in ("name", "organisation", "email", "text")}
        if same := consultation.comments.filter(**words).order_by("pk").first():
            comment = same
        else:
            comment.receipt = "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(3))
            comment.received_on, comment.late = day, day > consultation.closes_on
            comment.entered_by, comment.recorded_at = actor if by_staff else None, now
            comment.save()
        _send_receipt(comment, now)
    return comment


def _withdraw_published(sent: Comment, now: datetime) -> Comment:
    """Anyone can now copy its name and words, so only its unpublished email address shows the author."""
    copies = copies_of(sent, nearly=True)
    if not (own := next((copy for copy in copies if has_same_email(sent, copy)), None)):
        raise Refused(
            "The consultation has ended, and takes no more comments. If one of yours has been published and "
            "you want it kept confidential, write to the editor with its receipt number."
        )
    make_confidential(copies, AT_AUTHORS_WISH, now)
    _send_receipt(own, now)
    return own


def receipt_words(comment: Comment) -> str:
    """It repeats nothing that was typed: anyone can give anyone's address."""
    ended = comment.consultation.ended_at
    if not comment.confidential:
        tense = "was" if ended else "will be"
        fate = f"It {tense} published with the decision, with your name, organisation and our response."
    elif ended and comment.withheld_because:
        fate = "It is now confidential, and is not on our site. We cannot recall any copy taken before that."
    else:
        fate = (
            "It is confidential: neither it, nor your name, nor our response will be published. "
            "That covers every copy of it, but no different comment that you have sent."
        )
    return " ".join(
        [
            f"Your comment was received on {long_date(comment.received_on)}.",
            f"Its receipt number is {comment.receipt}.",
            *["It came after the deadline, and is marked as late."] * comment.late,
            fate,
        ]
    )


def _send_receipt(comment: Comment, now: datetime) -> None:
    """Once, and once more if it becomes confidential."""
    notify(
        [comment.email] if comment.email else [],
        key=f"comment:{comment.pk}:receipt" + ":confidential" * bool(comment.withheld_because),
        subject=f"Your comment on: {comment.consultation.title}",
        body=receipt_words(comment),
        route="consultation",
        args=[comment.consultation_id],
        now=now,
    )


class Response(NamedTuple):
    text: str
    seen: str  # the `version_token` of the response that the writer's page showed


def respond(comment: Comment, response: str, *, seen: str = "", actor: User, now: datetime) -> Comment:
    """It may be rewritten until it goes to the directors with the decision."""
    with act(actor=actor, now=now, reason="Comment answered"):
        require(actor, *RESPONDERS, scope=Scope(comment.consultation.methodology))
        sent = sent_to_directors(_undecided(comment.consultation_id))
        comment = Comment.objects.get(pk=comment.pk)
        which = f"the response to {comment.receipt}"
        if (response := clean_text(response, which)) == comment.response:
            return comment
        if seen and seen != version_token(comment.response):
            raise Stale(f"{comment.responded_by} has since written {which}. Save again to replace it.")
        if sent and comment.responded_at and comment.responded_at <= sent:
            raise Refused(f"The directors were sent {which} with the decision. Send that back to rewrite it.")
        check_names(response, "a response", about=f"comment {comment.pk}")
        comment.response, comment.responded_by, comment.responded_at = response, actor, now
        comment.save()
    return comment


def respond_to_several(
    consultation: Consultation, responses: Mapping[int, Response], *, actor: User, now: datetime
) -> None:
    """By the comment's id. All are saved, or none."""
    with act(actor=actor, now=now, reason="Comments answered"):
        if not (comments := consultation.comments.filter(pk__in=responses).order_by("pk")):
            raise Refused("No response was written or changed.")
        for comment in comments:
            respond(
                comment, responses[comment.pk].text, seen=responses[comment.pk].seen, actor=actor, now=now
            )


def withhold(comment: Comment, reason: str, *, actor: User, now: datetime) -> Comment:
    """Make it and its copies confidential, as its author asks or the law requires, even after the decision.

    It is for compliance or a director, so that a proposal's authors cannot bury criticism of it.
    """
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason="Comment made confidential"):
        require(actor, *WITHHOLDERS, scope=Scope(comment.consultation.methodology))
        copies = copies_of(comment)
        if all(copy.confidential for copy in copies):
            raise Refused("It is already confidential.")
        make_confidential(copies, reason, now)
    return Comment.objects.get(pk=comment.pk)


def require_responses(consultation: Consultation) -> None:
    if waiting := consultation.comments.filter(response="").order_by("pk"):
        raise Refused("Each comment needs a response first:", (f"Receipt {row.receipt}" for row in waiting))


def tell_authors(consultation: Consultation, summary: str, now: datetime) -> None:
    """Mail the outcome to the comments' authors. A confidential one gets its response in no other way."""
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
