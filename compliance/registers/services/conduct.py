"""What staff declare, and what they are allowed to assess."""

from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused
from accounts.models import STAFF, Role
from accounts.notifications.services import notify
from accounts.rights import Rights, require_other
from assessments.access.models import OFFICERS, Recusal
from assessments.access.services import holders_of
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.services.policy import current_policy
from compliance.registers.models import Attestation, Authorisation, Gift, Interest, Pressure
from compliance.registers.services.contributions import markets_of
from compliance.registers.services.entries import enter, independent_officers, markets_within
from compliance.registers.services.kinds import WORKERS, Register, Step, anyone, not_future

ATTESTERS = WORKERS
_DEPUTIES = (Role.REPORTER, Role.EDITOR)
FIRST_ATTESTATION = timedelta(days=30)
STATEMENT = (
    "I have read the agency's conflicts policy and have kept to it. I have declared every interest, gift and "
    "hospitality that bears on my work, and have reported any pressure to change a price."
)


def _second_person(row: Any, actor: User) -> None:
    require_other(actor, [row.entered_by_id], "review their own entry")


def _not_their_own(row: Any, actor: User) -> None:
    require_other(actor, [row.user_id], f"do this for their own {row._meta.verbose_name}")


def _review(done: str, **options: Any) -> Step:
    usual: dict[str, Any] = {
        "name": "review",
        "waits": anyone,
        "label": "Review",
        "to": "reviewed",
        "after": ("declared",),
        "due": lambda row: row.due_on,
    }
    return Step(
        done=done,
        roles=OFFICERS,
        fields=("review",),
        stamp="reviewed",
        who=_second_person,
        **(usual | options),
    )


def _time_review(row: Any, actor: User, now: datetime) -> None:
    not_future(now, day=getattr(row, "day", None))
    row.due_on = now.date() + timedelta(current_policy().review_days)


def _clear(row: Interest, actor: User, now: datetime) -> None:
    row.cleared = True


def _recuse(row: Interest, actor: User, now: datetime) -> None:
    if not Recusal.objects.filter(user=row.entered_by, market=row.market, lifted_at=None).exists():
        values = {"user": row.entered_by.username, "market": row.market, "reason": f"See {row}."}
        enter(RECUSALS, values, actor=actor, now=now)


def _may_recuse(row: Recusal, actor: User) -> None:
    if row.user_id != actor.pk and row.market not in markets_within(Rights(actor), OFFICERS):
        raise Forbidden(
            "You may recuse yourself. Recusing someone else takes a compliance officer or director."
        )


def _recusable(row: None, actor: User) -> list[User]:
    return holders_of(*WORKERS) if Rights(actor).has(*OFFICERS) else [actor]


def _colleagues(row: None, actor: User) -> list[User]:
    return [user for user in holders_of(*STAFF) if user != actor]


def _holders_under(actor: User, *roles: str) -> list[User]:
    """Those who hold one of the roles in a market for which this officer answers."""
    known = markets_of(desk_catalogue())
    scopes = [known[code].scope for code in markets_within(Rights(actor), OFFICERS)]
    everyone = ((user, Rights(user)) for user in holders_of(*roles))
    return [user for user, rights in everyone if any(rights.has(*roles, scope=scope) for scope in scopes)]


def _assessors(row: None, actor: User) -> list[User]:
    return [user for user in _holders_under(actor, *_DEPUTIES, Role.ADMIN) if user != actor]


def _deputies(row: None, actor: User) -> list[User]:
    return _holders_under(actor, *_DEPUTIES)


def _tell_recused(row: Recusal, actor: User, now: datetime) -> None:
    notify(
        [row.user] * (row.user_id != actor.pk),
        key=f"recusal:{row.pk}:{row.state}",
        subject=f"Your recusal is {row.state}",
        body=f"It covers {row.market}.",
        route="register-entry",
        args=[RECUSALS.code, row.pk],
        now=now,
    )


def _attest(row: Attestation, actor: User, now: datetime) -> None:
    row.statement = STATEMENT


def _authorise(row: Authorisation, actor: User, now: datetime) -> None:
    scope = markets_of(desk_catalogue())[row.market].scope
    if not Rights(row.user).has(*_DEPUTIES, Role.ADMIN, scope=scope):
        raise Refused(f"{row.user} holds no role that assesses {row.market}. An admin grants one.")
    if row.deputy_id == row.user_id or not Rights(row.deputy).has(*_DEPUTIES, scope=scope):
        raise Refused(f"The deputy must be another reporter or editor of {row.market}.")
    if row.until and row.until < now.date():
        raise Refused("It would already have ended.")


def _time_pressure(row: Pressure, actor: User, now: datetime) -> None:
    not_future(now, day=row.day)
    row.due_on = now.date() + timedelta(current_policy().pressure_days)


def _tell_of_pressure(row: Pressure, actor: User, now: datetime) -> None:
    notify(
        [user for user in independent_officers(row, now) if user != actor],
        key=f"pressure:{row.pk}",
        subject="Pressure on an assessor has been reported",
        body=f"Look into it by {row.due_on}.",
        route="register-entry",
        args=[PRESSURE.code, row.pk],
        now=now,
    )


def _own(label: str, done: str, to: str, **options: Any) -> Step:
    return Step(name="enter", label=label, done=done, roles=WORKERS, personal=True, to=to, **options)


INTERESTS = Register(
    code="interests",
    model=Interest,
    title="Interests",
    about="Holdings, posts and ties that touch a market. Keep off that market until yours is reviewed.",
    columns=("entered_by", "market", "text"),
    own=("entered_by",),
    opening=_own(
        "Declare an interest", "Interest declared", "declared", fields=("market", "text"), apply=_time_review
    ),
    steps=(
        _review(
            "Interest is a conflict", name="recuse", label="Review and recuse", to="conflict", then=_recuse
        ),
        _review(
            "Interest is no conflict",
            name="clear",
            label="Find no conflict",
            to="cleared",
            apply=_clear,
            waits=None,
        ),
        Step(
            name="end",
            label="Record its end",
            done="Interest ended",
            roles=OFFICERS,
            fields=("ended_because",),
            after=("conflict", "cleared"),
            to="ended",
            stamp="ended",
            who=_second_person,
        ),
    ),
)

RECUSALS = Register(
    code="recusals",
    model=Recusal,
    title="Recusals",
    about="Until it is lifted, the person cannot enter data, judge, decide or sign in that market.",
    columns=("user", "market", "reason"),
    own=("user",),
    opening=_own(
        "Enter a recusal",
        "Recused",
        "in force",
        fields=("user", "market", "reason"),
        people={"user": _recusable},
        who=_may_recuse,
        then=_tell_recused,
    ),
    steps=(
        Step(
            name="lift",
            label="Lift",
            done="Recusal lifted",
            roles=OFFICERS,
            fields=("lifted_because",),
            after=("in force",),
            to="lifted",
            stamp="lifted",
            who=_not_their_own,
            then=_tell_recused,
        ),
    ),
)

GIFTS = Register(
    code="gifts",
    model=Gift,
    title="Gifts",
    about="Gifts and hospitality, whether taken, declined or given.",
    columns=("day", "entered_by", "company", "text", "worth", "fate"),
    own=("entered_by",),
    opening=_own(
        "Declare a gift",
        "Gift declared",
        "declared",
        fields=("company", "day", "worth", "fate", "text"),
        apply=_time_review,
    ),
    steps=(_review("Gift reviewed"),),
)

ATTESTATIONS = Register(
    code="attestations",
    model=Attestation,
    title="Attestations",
    about=f"Each member of staff attests every year: “{STATEMENT}”",
    columns=("entered_at", "entered_by", "exceptions"),
    own=("entered_by",),
    opening=_own("Attest", "Attested", "made", optional=("exceptions",), apply=_attest),
)

AUTHORISATIONS = Register(
    code="authorisations",
    model=Authorisation,
    title="Authorisations",
    about="Who is trained and authorised to assess each market, and who stands in for them.",
    columns=("user", "market", "deputy", "until", "basis"),
    readers=STAFF,
    own=("user", "deputy"),
    opening=Step(
        name="enter",
        label="Authorise an assessor",
        done="Assessor authorised",
        roles=OFFICERS,
        fields=("user", "market", "deputy", "basis"),
        optional=("until",),
        to="granted",
        who=_not_their_own,
        people={"user": _assessors, "deputy": _deputies},
        apply=_authorise,
    ),
    steps=(
        Step(
            name="end",
            label="End",
            done="Authorisation ended",
            roles=OFFICERS,
            fields=("ended_because",),
            after=("granted",),
            to="ended",
            stamp="ended",
        ),
    ),
)

PRESSURE = Register(
    code="pressure",
    model=Pressure,
    title="Reports of pressure",
    about=(
        "Any attempt to influence a price. Only compliance, directors and auditors read your report, "
        "and never the person accused."
    ),
    columns=("day", "entered_by", "company", "market", "text"),
    own=("entered_by",),
    opening=_own(
        "Report pressure",
        "Pressure reported",
        "open",
        fields=("company", "day", "text"),
        optional=("about", "market"),
        people={"about": _colleagues},
        apply=_time_pressure,
        then=_tell_of_pressure,
    ),
    steps=(_review("Report of pressure closed", name="close", label="Close", after=("open",), to="closed"),),
)
