"""Complaints, and the everyday price queries that are kept apart from them."""

import secrets
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import AnonymousUser, User

from accounts.errors import Forbidden, Refused
from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import Rights, require_other, system_user
from assessments.access.models import INSPECTORS, OFFICERS
from assessments.access.services import holders_of
from assessments.public_text.services import check_names
from assessments.sources.services.policy import current_policy
from compliance.registers.models import Complaint, PriceQuery
from compliance.registers.services.complaint_rules import (
    appeal_by,
    appeal_until,
    assigned_at,
    business_days_after,
    involvement_in,
)
from compliance.registers.services.entries import enter, independent_officers, officers
from compliance.registers.services.involvement import Involvement
from compliance.registers.services.kinds import WORKERS, Register, Step, anyone, not_future

SENT = ("name", "email", "text")
MAY_BE_SENT = ("organisation", "market", "day")
_ANSWERERS = (Role.REPORTER, Role.EDITOR, *OFFICERS)
_INVESTIGATORS = (Role.EDITOR, *OFFICERS)


class AlreadyReceived(Refused):
    """The same words from the same sender still wait for an answer. The message holds no receipt."""

    def __init__(self, row: Any) -> None:
        self.receipt = row.receipt
        super().__init__(
            f"We already have this {row._meta.verbose_name}, and have not recorded it again. "
            "We will write to its email address, with a link at which to follow it."
        )


def sender(user: User | AnonymousUser) -> User:
    """Whom the record names for an act by the public form: the system, unless someone is signed in."""
    return user if isinstance(user, User) else system_user()


def by_receipt(receipt: str) -> Any:
    return (
        Complaint.objects.filter(receipt=receipt).first()
        or PriceQuery.objects.filter(receipt=receipt).first()
    )


def _hides_receipt(row: Any, rights: Rights) -> bool:
    """With a receipt one can act as the sender. Only an officer who entered it for them is shown it."""
    return not (rights.everywhere(*OFFICERS) and row.entered_by_id == rights.user.pk)


def _refuse_repeat(row: Any) -> None:
    def sent(entry: Any) -> list[str]:
        return [" ".join(str(getattr(entry, name)).casefold().split()) for name in (*SENT, *MAY_BE_SENT)]

    for earlier in type(row).objects.filter(state__in=("received", "acknowledged"), email__iexact=row.email):
        if sent(earlier) == sent(row):
            raise AlreadyReceived(earlier)


def _receive(row: Any, actor: User, now: datetime) -> None:
    _refuse_repeat(row)
    row.receipt, row.received_on = secrets.token_hex(12), row.received_on or now.date()
    not_future(now, day_of_the_price=row.day, day_of_receipt=row.received_on)


def _start_clocks(row: Complaint, actor: User, now: datetime) -> None:
    _receive(row, actor, now)
    policy = current_policy()
    row.acknowledge_by = business_days_after(row.received_on, policy.acknowledge_days)
    row.answer_by = row.received_on + timedelta(policy.answer_days)


def _tell_officers(row: Complaint, actor: User, now: datetime) -> None:
    if row.investigator and row.state != "appealed":
        told = [row.investigator]
    else:
        told = _uninvolved_officers(row, involvement_in(row)) or independent_officers(row, now)
    notify(
        told,
        key=f"complaint:{row.pk}:{row.state}",
        subject=f"Complaint {row.pk} is {row.state}",
        body=f"Its next step is due by {COMPLAINTS.due(row)}.",
        route="register-entry",
        args=[COMPLAINTS.code, row.pk],
        now=now,
    )


def _write_to_sender(row: Any, actor: User, now: datetime) -> None:
    """No mail goes until staff have taken a step, so the public form cannot be used to write to strangers."""
    if row.state == "acknowledged":
        body = f"We have your complaint, and will answer it in writing by {row.answer_by}."
    elif row.state == "appealed":
        body = (
            f"We have an appeal in your name, and will decide it by {appeal_by(row)}. "
            "If you did not send it, someone else has your receipt: please tell us by a new complaint."
        )
    else:
        body = row.appeal_answer if row.state == "decided" else row.answer
    if isinstance(row, Complaint) and row.state == "answered":
        body += f"\n\nYou may appeal until {appeal_until(row)}."
    noun = row._meta.verbose_name
    notify(
        [row.email],
        key=f"{noun}:{row.pk}:{row.state}:sender",
        subject=f"Your {noun} has been {row.state}",
        body=body,
        route="complaint-receipt",
        args=[row.receipt],
        now=now,
    )


def _objection(row: Complaint, user: User, behind: Involvement, since: datetime | None = None) -> str:
    """Why this person may not rule on it, if so. Their corrections `since` they took it up do not count."""
    if did := behind.of(user.pk, corrections_until=since):
        return f"{user} had a hand in the prices complained of, or an interest in them: {user} {did}."
    return f"The complaint names {user}." if row.is_about(user) else ""


def _require_independent(row: Complaint, user: User, since: datetime | None = None) -> None:
    if objection := _objection(row, user, involvement_in(row), since):
        raise Forbidden(f"{objection} It needs someone independent.")


def _investigators(row: Complaint, actor: User) -> list[User]:
    behind, others = involvement_in(row), (u for u in holders_of(*_INVESTIGATORS) if u != row.investigator)
    return [user for user in others if not _objection(row, user, behind)]


def _uninvolved_officers(row: Complaint, behind: Involvement) -> list[User]:
    return [user for user in officers(*OFFICERS) if not _objection(row, user, behind)]


def _may_assign(row: Complaint, actor: User) -> None:
    """No one picks who looks into their own work, unless no other officer could."""
    behind = involvement_in(row)
    if (objection := _objection(row, actor, behind)) and (others := _uninvolved_officers(row, behind)):
        raise Forbidden(f"{objection} Ask {' or '.join(map(str, others))} to name its investigator.")


def _assign(row: Complaint, actor: User, now: datetime) -> None:
    assert row.investigator
    if not Rights(row.investigator).has(*_INVESTIGATORS):
        raise Refused("An investigator must be an editor, a director or a compliance officer.")
    _require_independent(row, row.investigator)


def _investigator(row: Complaint, actor: User) -> None:
    if actor.pk != row.investigator_id:
        raise Forbidden("Only its investigator may answer a complaint.")
    _require_independent(row, actor, assigned_at(row))


def _fit_to_send(row: Any, actor: User, now: datetime) -> None:
    check_names(getattr(row, "appeal_answer", "") or row.answer, "the answer", about=str(row))


def _in_time(row: Complaint, actor: User, now: datetime) -> None:
    if now.date() > appeal_until(row):
        raise Refused(f"The time for an appeal ended on {appeal_until(row)}.")


def _second_opinion(row: Complaint, actor: User) -> None:
    require_other(actor, [row.answered_by_id], "decide an appeal against their own answer")
    _require_independent(row, actor, row.appealed_at)


def _tell_sender_and_officers(row: Complaint, actor: User, now: datetime) -> None:
    _write_to_sender(row, actor, now)
    _tell_officers(row, actor, now)


def _escalate(row: PriceQuery, actor: User, now: datetime) -> None:
    # The complaint's clocks start today, when it became one.
    sent = {name: getattr(row, name) for name in (*SENT, *MAY_BE_SENT)}
    row.complaint = enter(COMPLAINTS, sent, actor=actor, now=now)


def _opening(noun: str, **hooks: Any) -> Step:
    return Step(
        name="enter",
        label=f"Enter a {noun}",
        done=f"{noun.capitalize()} received",
        roles=WORKERS,
        personal=True,
        public=True,
        fields=SENT,
        optional=(*MAY_BE_SENT, "received_on"),
        to="received",
        **hooks,
    )


COMPLAINTS = Register(
    code="complaints",
    model=Complaint,
    title="Complaints",
    about="Formal complaints, each answered in writing by someone who was not involved.",
    columns=("received_on", "name", "market", "text", "investigator"),
    own=("investigator", "entered_by"),
    hidden=("receipt",),
    hides=_hides_receipt,
    opening=_opening("complaint", apply=_start_clocks, then=_tell_officers),
    steps=(
        Step(
            name="acknowledge",
            label="Acknowledge and assign",
            done="Complaint acknowledged",
            roles=OFFICERS,
            fields=("investigator",),
            after=("received",),
            to="acknowledged",
            stamp="acknowledged",
            who=_may_assign,
            people={"investigator": _investigators},
            apply=_assign,
            then=_tell_sender_and_officers,
            waits=anyone,
            due=lambda row: row.acknowledge_by,
        ),
        Step(
            name="answer",
            label="Send the answer",
            done="Complaint answered",
            roles=_INVESTIGATORS,
            personal=True,
            fields=("outcome", "answer"),
            optional=("correction",),
            after=("acknowledged",),
            to="answered",
            stamp="answered",
            who=_investigator,
            apply=_fit_to_send,
            then=_write_to_sender,
            waits=anyone,
            due=lambda row: row.answer_by,
        ),
        Step(
            name="reassign",
            label="Reassign",
            done="Investigator changed",
            roles=OFFICERS,
            fields=("investigator",),
            after=("acknowledged",),
            who=_may_assign,
            people={"investigator": _investigators},
            apply=_assign,
            then=_tell_officers,
        ),
        Step(
            name="appeal",
            label="Enter an appeal",
            done="Appeal received",
            roles=OFFICERS,
            public=True,
            fields=("appeal",),
            after=("answered",),
            to="appealed",
            stamp="appealed",
            apply=_in_time,
            then=_tell_sender_and_officers,
        ),
        Step(
            name="decide",
            label="Decide the appeal",
            done="Appeal decided",
            roles=OFFICERS,
            fields=("appeal_outcome", "appeal_answer"),
            after=("appealed",),
            to="decided",
            stamp="decided",
            who=_second_opinion,
            apply=_fit_to_send,
            then=_write_to_sender,
            waits=anyone,
            due=appeal_by,
        ),
        Step(
            name="link",
            label="Link a correction",
            done="Correction linked",
            roles=OFFICERS,
            fields=("correction",),
            after=("answered", "appealed", "decided"),
        ),
    ),
)

PRICE_QUERIES = Register(
    code="price-queries",
    model=PriceQuery,
    title="Price queries",
    about="Everyday questions about a price. They are not complaints, but can be made into one.",
    columns=("received_on", "name", "market", "text"),
    readers=(Role.REPORTER, Role.EDITOR, *INSPECTORS),
    own=("entered_by",),
    hidden=("receipt",),
    hides=_hides_receipt,
    opening=_opening("price query", apply=_receive),
    steps=(
        Step(
            name="answer",
            label="Send the answer",
            done="Price query answered",
            roles=_ANSWERERS,
            fields=("answer",),
            after=("received",),
            to="answered",
            stamp="answered",
            apply=_fit_to_send,
            then=_write_to_sender,
            waits=anyone,
        ),
        Step(
            name="escalate",
            label="Make it a complaint",
            done="Made a complaint",
            roles=_ANSWERERS,
            after=("received", "answered"),
            to="escalated",
            apply=_escalate,
        ),
    ),
)
