"""Simulations, in which assessors price the same past day blind."""

from collections.abc import Iterator
from datetime import datetime
from statistics import median

from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused
from accounts.models import Role
from accounts.rights import Rights
from assessments.access.models import INSPECTORS, OFFICERS
from assessments.core.numbers import text
from assessments.core.units import symbol
from assessments.runs.models import Price
from assessments.runs.services.days import Day
from compliance.registers.models import SimulatedPrice, Simulation
from compliance.registers.services.kinds import Register, RegisterTable, Step, anyone

LEAST_ANSWERS = 2
_ASSESSORS = (Role.REPORTER, Role.EDITOR)
_SETTERS = (Role.EDITOR, *OFFICERS)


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


def _exercise(row: Simulation, rights: Rights) -> Iterator[RegisterTable]:
    price = _published(row)
    assert price and price.value is not None
    answers = list(row.answers.select_related("entered_by").order_by("pk"))
    if row.state == "closed":
        values = [answer.value for answer in answers]
        figures = (price.value, min(values), median(values), max(values), max(values) - min(values))
        header = ("Published", "Lowest", "Median", "Highest", "Spread")
        yield RegisterTable(
            f"The spread, in {symbol(price.unit)}", header, [[text(each) for each in figures]], header
        )
        lines = [
            (str(a.entered_by), text(a.value), f"{a.value - price.value:+f}", a.reasoning) for a in answers
        ]
        yield RegisterTable(
            "Answers",
            ("Assessor", "Price", "From published", "Reasoning"),
            lines,
            ("Price", "From published"),
        )
    elif answers:
        own = [
            (str(a.entered_by), text(a.value) if a.entered_by == rights.user else "Sealed") for a in answers
        ]
        yield RegisterTable("Answers so far", ("Assessor", "Price"), own, ("Price",))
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
    yield RegisterTable(title, ("Time", "Kind", "Price", "Volume", "Doubts"), data, ("Price", "Volume"))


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
