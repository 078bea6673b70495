"""Complaints, and the everyday price queries that are kept apart from them."""

import secrets
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused
from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import Rights, require_other
from assessments.access.models import INSPECTORS, OFFICERS
from assessments.judgments.services.rulings import publishable
from assessments.sources.services.policy import current_policy
from compliance.registers.models import Complaint, PriceQuery
from compliance.registers.services.complaint_rules import (
    appeal_by,
    appeal_until,
    business_days_after,
    involved_in,
)
from compliance.registers.services.entries import enter, officers
from compliance.registers.services.kinds import WORKERS, Register, Step, anyone, not_future

SENT = ("name", "email", "text")
MAY_BE_SENT = ("organisation", "market", "day")
_ANSWERERS = (Role.REPORTER, Role.EDITOR, *OFFICERS)
_INVESTIGATORS = (Role.EDITOR, *OFFICERS)


def by_receipt(receipt: str) -> Any:
    return (
        Complaint.objects.filter(receipt=receipt).first()
        or PriceQuery.objects.filter(receipt=receipt).first()
    )


def _no_officer(row: Any, rights: Rights) -> bool:
    """With a receipt, one can act as the sender."""
    return not rights.everywhere(*OFFICERS)


def _receive(row: Any, actor: User, now: datetime) -> None:
    row.receipt, row.received_on = secrets.token_hex(12), row.received_on or now.date()
    not_future(now, day_of_the_price=row.day, day_of_receipt=row.received_on)


def _start_clocks(row: Complaint, actor: User, now: datetime) -> None:
    _receive(row, actor, now)
    policy = current_policy()
    row.acknowledge_by = business_days_after(row.received_on, policy.acknowledge_days)
    row.answer_by = row.received_on + timedelta(policy.answer_days)


def _tell_officers(row: Complaint, actor: User, now: datetime) -> None:
    told = [row.investigator] if row.investigator and row.state != "appealed" else officers(*OFFICERS)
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
    """Only a step by staff sends mail, so the public form cannot be used to write to strangers."""
    if row.state == "acknowledged":
        body = f"We have your complaint, and will answer it in writing by {row.answer_by}."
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


def _uninvolved(row: Complaint, user: User) -> None:
    if user.pk in involved_in(row):
        raise Forbidden(f"{user} had a hand in the prices complained of. It needs someone who had none.")


def _assign(row: Complaint, actor: User, now: datetime) -> None:
    assert row.investigator
    if not Rights(row.investigator).has(*_INVESTIGATORS):
        raise Refused("An investigator must be an editor, a director or a compliance officer.")
    _uninvolved(row, row.investigator)


def _investigator(row: Complaint, actor: User) -> None:
    if actor.pk != row.investigator_id:
        raise Forbidden("Only its investigator may answer a complaint.")
    _uninvolved(row, actor)


def _fit_to_send(row: Any, actor: User, now: datetime) -> None:
    publishable(getattr(row, "appeal_answer", "") or row.answer, "the answer", row.day or row.received_on)


def _in_time(row: Complaint, actor: User, now: datetime) -> None:
    if now.date() > appeal_until(row):
        raise Refused(f"The time for an appeal ended on {appeal_until(row)}.")


def _second_opinion(row: Complaint, actor: User) -> None:
    require_other(actor, [row.answered_by_id], "decide an appeal against their own answer")
    _uninvolved(row, actor)


def _acknowledged(row: Complaint, actor: User, now: datetime) -> None:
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
    hides=_no_officer,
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
            apply=_assign,
            then=_acknowledged,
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
            then=_tell_officers,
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
    hides=_no_officer,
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
