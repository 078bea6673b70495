"""Checks on the desk's work: spot checks, simulations, external audits, and the audits' findings."""

import secrets
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from statistics import median

from django.contrib.auth.models import User
from django.urls import reverse

from accounts.errors import Forbidden, Refused
from accounts.models import Role
from accounts.rights import Rights, require_other
from assessments.core.numbers import text
from assessments.core.results import ORIGINS
from assessments.core.units import symbol
from assessments.methodologies.impact import months_after
from assessments.models import Price
from assessments.models.registers import INSPECTORS, OFFICERS
from assessments.services.runs import Day
from compliance.models import AuditFinding, ExternalAudit, SignOff, SimulatedPrice, Simulation, SpotCheck
from compliance.registers.entries import everywhere
from compliance.registers.kinds import Register, Step, Table, anyone, not_future
from compliance.services.sampling import draw

LEAST_ANSWERS = 2
PUBLISH_MONTHS = 3
_LARGEST_SAMPLE = 200
_ASSESSORS = (Role.REPORTER, Role.EDITOR)
_SETTERS = (Role.EDITOR, *OFFICERS)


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


def _sample(row: SpotCheck, rights: Rights) -> Iterator[Table]:
    prices = list(Price.objects.filter(pk__in=row.sample).order_by("day", "pk"))
    yield Table(
        "The sample",
        ("Series", "Day", "Period", "Price", "Set by"),
        [
            (p.series, str(p.day), p.period, text(p.value or Decimal(0)), ORIGINS.get(p.origin, ""))
            for p in prices
        ],
        ("Price",),
        [f"{reverse('price', args=[p.methodology, p.day, p.series])}?period={p.period}" for p in prices],
    )


def _published(row: Simulation) -> Price | None:
    """The front price, as it first went out."""
    found = Price.objects.filter(series=row.market, day=row.day, revision=1).exclude(value=None)
    return found.select_related("run").order_by("pk").first()


def _set(row: Simulation, actor: User, now: datetime) -> None:
    price = _published(row)
    if not price or not any(outcome.market == row.market for outcome in Day(price.run).assessment.outcomes):
        raise Refused("Choose one series, and a day on which it had market data and a published price.")
    if row.due_on < now.date():
        raise Refused("The day to answer by has passed.")


def _takes_part(row: Simulation, actor: User) -> None:
    if actor.pk == row.entered_by_id:
        raise Forbidden("You set this simulation, so it would not be blind.")
    if row.answers.filter(entered_by=actor).exists():
        raise Refused("You have already answered.")


def _enough(row: Simulation, actor: User) -> None:
    if actor.pk != row.entered_by_id and not Rights(actor).has(*OFFICERS):
        raise Forbidden("It is closed by whoever set it, a director or a compliance officer.")
    if row.answers.count() < LEAST_ANSWERS:
        raise Refused(f"It takes {LEAST_ANSWERS} answers to show a spread.")


def _blind(row: Simulation, rights: Rights) -> bool:
    return row.state == "open" and rights.user.pk != row.entered_by_id


def _exercise(row: Simulation, rights: Rights) -> Iterator[Table]:
    price = _published(row)
    assert price and price.value is not None
    answers = list(row.answers.select_related("entered_by").order_by("pk"))
    if row.state == "closed":
        values = [answer.value for answer in answers]
        figures = (price.value, min(values), median(values), max(values), max(values) - min(values))
        header = ("Published", "Lowest", "Median", "Highest", "Spread")
        yield Table(
            f"The spread, in {symbol(price.unit)}", header, [[text(each) for each in figures]], header
        )
        lines = [
            (str(a.entered_by), text(a.value), f"{a.value - price.value:+f}", a.reasoning) for a in answers
        ]
        yield Table(
            "Answers",
            ("Assessor", "Price", "From published", "Reasoning"),
            lines,
            ("Price", "From published"),
        )
    elif answers:
        own = [
            (str(a.entered_by), text(a.value) if a.entered_by == rights.user else "Sealed") for a in answers
        ]
        yield Table("Answers so far", ("Assessor", "Price"), own, ("Price",))
    day, period = Day(price.run), price.period
    series, data = day.series(row.market), []
    for each in sorted((s for s in day.facts.submissions if s.market == row.market), key=lambda s: s.time):
        outcome = day.outcomes.get(each.key)
        if (
            outcome
            and outcome.outright is not None
            and outcome.outcome != "merged"
            and str(outcome.period) == period
        ):
            volume = "" if outcome.volume is None else text(outcome.volume)
            doubts = ", ".join(outcome.reasons)
            data.append(
                (
                    f"{each.time.astimezone(series.zone):%H:%M}",
                    each.kind,
                    text(outcome.outright),
                    volume,
                    doubts,
                )
            )
    title = f"Market data for the front period, in {symbol(price.unit)}"
    yield Table(title, ("Time", "Kind", "Price", "Volume", "Doubts"), data, ("Price", "Volume"))


def _dated(row: ExternalAudit, actor: User, now: datetime) -> None:
    not_future(now, day_of_completion=row.completed_on, day_of_publication=row.published_on)
    if not row.first <= row.last <= row.completed_on <= (row.published_on or row.completed_on):
        raise Refused("The days must run in order: first covered, last covered, completed, published.")


def _owner_fits(row: AuditFinding, actor: User, now: datetime) -> None:
    if not row.owner or not everywhere(Rights(row.owner), OFFICERS):
        raise Refused("Its owner must be a compliance officer or director who covers every market.")


def _not_about_them(row: AuditFinding, actor: User) -> None:
    if row.record == f"auth.user {actor.pk}":
        raise Forbidden("This finding is about you, so someone else must resolve it.")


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

SIMULATIONS = Register(
    code="simulations",
    model=Simulation,
    title="Simulations",
    about="Assessors price the same past day blind, and their spread is shown.",
    columns=("market", "due_on", "entered_by"),
    readers=(*_ASSESSORS, *INSPECTORS),
    hidden=("day",),
    hides=_blind,
    tables=_exercise,
    opening=Step(
        name="enter",
        label="Set a simulation",
        done="Simulation set",
        roles=_SETTERS,
        fields=("market", "day", "due_on"),
        to="open",
        apply=_set,
    ),
    steps=(
        Step(
            name="answer",
            label="Give your price",
            done="Simulation answered",
            roles=_ASSESSORS,
            child=SimulatedPrice,
            fields=("value", "reasoning"),
            after=("open",),
            who=_takes_part,
            waits=anyone,
            due=lambda row: row.due_on,
        ),
        Step(
            name="close",
            label="Close and show the spread",
            done="Simulation closed",
            roles=_SETTERS,
            optional=("review",),
            after=("open",),
            to="closed",
            stamp="reviewed",
            who=_enough,
            waits=lambda row, user: row.entered_by_id == user.pk,
            due=lambda row: row.due_on,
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
            apply=_owner_fits,
        ),
    ),
)
