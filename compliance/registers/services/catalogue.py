"""Every register, and what waits in them for one person."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Max, Min, Model
from django.urls import reverse

from accounts.errors import Refused
from accounts.models import STAFF, Grant
from accounts.rights import Rights
from assessments.cases.models import Case
from assessments.methodologies.impact import months_after
from compliance.registers.models import ArchivedNote, Attestation
from compliance.registers.services import complaints, conduct, oversight, simulations
from compliance.registers.services.entries import may_take, readable
from compliance.registers.services.kinds import WORKERS, Register, Step

# More than this in one register are one piece of work, not many.
_LISTED = 4


def _attach(row: ArchivedNote, actor: User, now: datetime) -> None:
    deal = row.submission or (row.case.submission if row.case else None)
    if deal is None or (row.case and row.case.submission_id != deal.pk):
        raise Refused("Give a submission's number or a case's. If both, they must be of the same deal.")
    row.submission, row.case, row.market = deal, Case.objects.filter(submission=deal).first(), deal.market


NOTES = Register(
    code="notes",
    model=ArchivedNote,
    title="Archived notes",
    about="Notes, emails and chat logs, kept with the submission or case that they bear on.",
    columns=("entered_at", "market", "submission", "channel", "text", "filename"),
    readers=STAFF,
    filters=("submission",),
    opening=Step(
        name="enter",
        label="Archive a note",
        done="Note archived",
        roles=WORKERS,
        fields=("channel", "text"),
        optional=("submission", "case", "file"),
        to="archived",
        apply=_attach,
    ),
)

REGISTERS = {
    register.code: register
    for register in (
        *(oversight.FINDINGS, complaints.COMPLAINTS, complaints.PRICE_QUERIES, conduct.PRESSURE),
        *(conduct.INTERESTS, conduct.RECUSALS, conduct.GIFTS, conduct.ATTESTATIONS, conduct.AUTHORISATIONS),
        *(oversight.SPOT_CHECKS, simulations.SIMULATIONS, oversight.EXTERNAL_AUDITS, NOTES),
    )
}


def register_of(record: Model) -> Register | None:
    return next((each for each in REGISTERS.values() if isinstance(record, each.model)), None)


def is_open_to(register: Register, rights: Rights) -> bool:
    return rights.has(*register.readers, *(register.opening.roles if register.opening else ()))


class Waiting(NamedTuple):
    label: str
    words: str
    url: str
    day: date | None

    @property
    def due(self) -> datetime | None:
        return datetime.combine(self.day, time(23, 59), UTC) if self.day else None


def waiting_for(rights: Rights, now: datetime) -> Iterator[Waiting]:
    user = rights.user
    if not isinstance(user, User) or not rights.has(*WORKERS):
        return
    for register in REGISTERS.values():
        for step in register.steps:
            if not (step.waits and rights.has(*step.roles)):
                continue
            rows = readable(register, rights).filter(state__in=step.after).order_by("pk")
            own = [row for row in rows if step.waits(row, user) and may_take(step, row, rights)]
            label = register.noun.capitalize()
            if len(own) > _LISTED:
                url = f"{reverse('register', args=[register.code])}?state={step.after[0]}"
                first = min(filter(None, map(step.due, own)), default=None)
                yield Waiting(label, f"{step.label}: {len(own):,} {register.title.lower()}.", url, first)
                continue
            for row in own:
                url = reverse("register-entry", args=[register.code, row.pk])
                yield Waiting(label, f"{step.label}: {row}.", url, step.due(row))
    yield from _attestation(user, now)


def _attestation(user: User, now: datetime) -> Iterator[Waiting]:
    last = Attestation.objects.filter(entered_by=user).aggregate(at=Max("entered_at"))["at"]
    if last:
        due = months_after(last.date(), 12)
    else:
        joined = Grant.history.filter(user=user, role__in=WORKERS).aggregate(at=Min("history_date"))["at"]
        due = (joined or now).date() + conduct.FIRST_ATTESTATION
    if due - conduct.FIRST_ATTESTATION <= now.date():
        url = reverse("register-new", args=[conduct.ATTESTATIONS.code])
        yield Waiting("Attestation", "Make your yearly attestation on conflicts of interest.", url, due)
