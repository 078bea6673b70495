"""Checks on the desk's work: spot checks, external audits, and the audits' findings."""

import secrets
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.urls import reverse

from accounts.errors import Forbidden, Refused
from accounts.models import Role
from accounts.rights import Rights, require_other
from assessments.access.models import OFFICERS
from assessments.core.numbers import text
from assessments.core.results import ORIGINS
from assessments.methodologies.impact import months_after
from assessments.runs.models import Price
from assessments.signoff.models import SignOff
from compliance.audits.models import AuditFinding
from compliance.registers.models import ExternalAudit, SpotCheck
from compliance.registers.services.entries import officers
from compliance.registers.services.kinds import Register, RegisterTable, Step, anyone, not_future
from compliance.registers.services.sampling import draw

PUBLISH_MONTHS = 3
_LARGEST_SAMPLE = 200


def _draw(row: SpotCheck, actor: User, now: datetime) -> None:
    if not 1 <= row.size <= _LARGEST_SAMPLE:
        raise Refused(f"Draw from 1 to {_LARGEST_SAMPLE} prices.")
    # The desk chooses the seed, and every draw is kept, so no one can draw until the sample suits them.
    row.seed = secrets.token_hex(16)
    row.sample, row.population = draw(row.first, row.last, row.size, row.seed, now)
    if not row.sample:
        raise Refused("No assessed price was published for those days.")


def _not_a_signer(row: SpotCheck, actor: User) -> None:
    signed = SignOff.objects.filter(
        run__methodology__in=Price.objects.filter(pk__in=row.sample).values("methodology")
    )
    days = Price.objects.filter(pk__in=row.sample).values("day")
    require_other(
        actor, signed.filter(day__in=days).values_list("signed_by", flat=True), "check their own sign-offs"
    )


def _sample(row: SpotCheck, rights: Rights) -> Iterator[RegisterTable]:
    prices = list(Price.objects.filter(pk__in=row.sample).order_by("day", "pk"))
    yield RegisterTable(
        "The sample",
        ("Series", "Day", "Period", "Price", "Set by"),
        [
            (p.series, str(p.day), p.period, text(p.value or Decimal(0)), ORIGINS.get(p.origin, ""))
            for p in prices
        ],
        ("Price",),
        [f"{reverse('price', args=[p.methodology, p.day, p.series])}?period={p.period}" for p in prices],
    )


def _dated(row: ExternalAudit, actor: User, now: datetime) -> None:
    not_future(now, day_of_completion=row.completed_on, day_of_publication=row.published_on)
    if not row.first <= row.last <= row.completed_on <= (row.published_on or row.completed_on):
        raise Refused("The days must run in order: first covered, last covered, completed, published.")


def _is_about(row: AuditFinding, user: User) -> bool:
    return row.about_id == user.pk or row.record == f"auth.user {user.pk}"


def owners_for(row: AuditFinding, candidates: Iterable[User]) -> list[User]:
    return [user for user in candidates if not _is_about(row, user)]


def _owner_fits(row: AuditFinding, actor: User, now: datetime) -> None:
    if not row.owner or not Rights(row.owner).everywhere(*OFFICERS):
        raise Refused("Its owner must be a compliance officer or director who covers every market.")
    if _is_about(row, row.owner):
        raise Refused(f"This finding is about {row.owner}, so someone else must own it.")


def _not_about_them(row: AuditFinding, actor: User) -> None:
    if _is_about(row, actor):
        raise Forbidden("This finding is about you, so someone else must resolve or reassign it.")


SPOT_CHECKS = Register(
    code="spot-checks",
    model=SpotCheck,
    title="Spot checks",
    about="A director's check of supervisors' reviews, on a random sample of published prices.",
    columns=("first", "last", "size", "entered_by", "result"),
    tables=_sample,
    opening=Step(
        name="enter",
        label="Draw a sample",
        done="Sample drawn",
        roles=(Role.DIRECTOR,),
        fields=("first", "last", "size"),
        to="drawn",
        apply=_draw,
    ),
    steps=(
        Step(
            name="conclude",
            label="Conclude",
            done="Spot check concluded",
            roles=(Role.DIRECTOR,),
            fields=("result", "review"),
            after=("drawn",),
            to="concluded",
            stamp="reviewed",
            who=_not_a_signer,
            waits=anyone,
        ),
    ),
)

EXTERNAL_AUDITS = Register(
    code="external-audits",
    model=ExternalAudit,
    title="External audits",
    about="Each year's independent audit, and where its report was published.",
    columns=("completed_on", "firm", "opinion", "published_on"),
    opening=Step(
        name="enter",
        label="Record an external audit",
        done="External audit recorded",
        roles=OFFICERS,
        fields=("firm", "first", "last", "completed_on", "opinion"),
        optional=("file",),
        to="completed",
        apply=_dated,
    ),
    steps=(
        Step(
            name="publish",
            label="Record its publication",
            done="External audit published",
            roles=OFFICERS,
            fields=("published_on", "published_where"),
            after=("completed",),
            to="published",
            apply=_dated,
            waits=anyone,
            due=lambda row: months_after(row.completed_on, PUBLISH_MONTHS),
        ),
    ),
)

FINDINGS = Register(
    code="findings",
    model=AuditFinding,
    title="Findings",
    about="Each breach that an audit found. Resolving one does not change what the control reports.",
    columns=("control", "text", "owner"),
    first_state="open",
    filters=("control", "audit"),
    steps=(
        Step(
            name="resolve",
            label="Resolve",
            done="Finding resolved",
            roles=OFFICERS,
            fields=("resolution",),
            after=("open",),
            to="resolved",
            stamp="resolved",
            who=_not_about_them,
            waits=lambda row, user: row.owner_id in (user.pk, None),
            due=lambda row: row.due_on,
        ),
        Step(
            name="assign",
            label="Reassign",
            done="Finding reassigned",
            roles=OFFICERS,
            fields=("owner", "due_on"),
            after=("open",),
            people={"owner": lambda row, actor: owners_for(row, officers(*OFFICERS))},
            who=_not_about_them,
            apply=_owner_fits,
        ),
    ),
)
