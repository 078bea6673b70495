"""The service behind every register: who may read an entry, make one, and take its next step."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db.models import CharField, Q, QuerySet, TextField

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import STAFF, Grant, Role
from accounts.notifications.services import notify
from accounts.rights import SYSTEM, Rights
from assessments.access.models import INSPECTORS, OFFICERS
from assessments.access.services import holders_of
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.registers.models import Accusing
from compliance.registers.services.contributions import markets_of
from compliance.registers.services.kinds import Register, Step
from compliance.registers.services.values import fill
from ledger.recording import act


def officers(*roles: str) -> list[User]:
    """Those who hold one of the roles in every market."""
    grants = Grant.objects.filter(role__in=roles, active=True, user__is_active=True).select_related("user")
    return list(dict.fromkeys(grant.user for grant in grants.order_by("pk") if not grant.markets))


def accused_in(row: Accusing) -> list[User]:
    """Those who would read such entries, but not this one."""
    return [user for user in holders_of(*INSPECTORS) if user.pk != row.entered_by_id and row.is_about(user)]


def independent_officers(row: Accusing, now: datetime) -> list[User]:
    """The officers whom the entry is not about. If there is none, the admins are asked to appoint one."""
    able = [user for user in officers(*OFFICERS) if not row.is_about(user)]
    notify(
        [] if able else [user for user in officers(Role.ADMIN) if not row.is_about(user)],
        key=f"no-officer:{row._meta.label_lower}:{row.pk}",
        subject="An entry in the registers has no officer to take it up",
        body="Give the role of compliance officer, in every market, to someone who does not hold it now.",
        route="users",
        now=now,
    )
    return able


def markets_within(rights: Rights, roles: tuple[str, ...]) -> list[str]:
    if not rights.has(*roles):
        return []
    known = markets_of(desk_catalogue())
    return [code for code, market in known.items() if rights.has(*roles, scope=market.scope)]


def readable(register: Register, rights: Rights) -> QuerySet[Any]:
    """An entry that names no market is for those who cover them all. None is for the person accused."""
    people = [field.name for field in register.shown if field.related_model is User]
    rows = register.model.objects.select_related(*people)
    if issubclass(register.model, Accusing) and isinstance(rights.user, User):
        rows = rows.exclude(pk__in=register.model.kept_from(rights.user))
    if rights.everywhere(*register.readers):
        return rows
    allowed = Q(pk__in=[])
    for name in register.own if rights.has(*STAFF) else ():
        allowed |= Q(**{name: rights.user.pk})
    if hasattr(register.model, "market"):
        allowed |= Q(market__in=markets_within(rights, register.readers))
    return rows.filter(allowed)


def _require(step: Step, row: Any, rights: Rights, actor: User, outside: bool = False) -> None:
    if not outside:
        rights.require(*step.roles)
        if row.pk and isinstance(row, Accusing) and row.is_about(actor):
            raise Forbidden(f"This is not open to {actor}.")
        market = getattr(row, "market", "")
        if not (
            step.personal or rights.everywhere(*step.roles) or market in markets_within(rights, step.roles)
        ):
            raise Forbidden(f"{actor} is not authorised for {market or 'every market'}.")
    if step.who:
        step.who(row, actor)


def open_steps(register: Register, row: Any, rights: Rights) -> list[Step]:
    return [step for step in register.steps if may_take(step, row, rights)]


def may_take(step: Step, row: Any, rights: Rights) -> bool:
    if row.state not in step.after or not isinstance(rights.user, User):
        return False
    try:
        _require(step, row, rights, rights.user)
    except Refused:
        return False
    return True


def why_barred(register: Register, row: Any, rights: Rights) -> list[str]:
    """Why the step that an entry waits for is closed to someone whose role would allow it."""
    reasons = []
    for step in register.steps:
        waiting = step.waits and row.state in step.after and rights.has(*step.roles)
        if waiting and step.who and isinstance(rights.user, User):
            try:
                step.who(row, rights.user)
            except Refused as refusal:
                reasons.append(str(refusal))
    return list(dict.fromkeys(reasons))


def _from_outside(step: Step, actor: User, public: bool) -> bool:
    return step.public and (public or actor.username == SYSTEM)


def enter(
    register: Register, values: Mapping[str, Any], *, public: bool = False, actor: User, now: datetime
) -> Any:
    """`public` is for an entry that came by the public form, which needs no role."""
    step, rights = register.opening, Rights(actor)
    assert step, "Only the system makes its entries."
    outside = _from_outside(step, actor, public)
    with act(actor=actor, now=now, reason=step.done):
        if not outside:
            rights.require(*step.roles)
        row = register.model(state=step.to, entered_by=actor, entered_at=now)
        _fill(register, step, row, values)
        if step.apply:
            step.apply(row, actor, now)
        # Only now is its market known.
        _require(step, row, rights, actor, outside)
        row.save()
        if step.then:
            step.then(row, actor, now)
    return row


def take_step(
    register: Register,
    pk: int,
    name: str,
    values: Mapping[str, Any],
    *,
    public: bool = False,
    actor: User,
    now: datetime,
) -> Any:
    """`public` is for a step that the sender takes with their receipt."""
    step = register.step(name)
    with act(actor=actor, now=now, reason=step.done):
        row = register.model.objects.get(pk=pk)
        rights, outside = Rights(actor), _from_outside(step, actor, public)
        if outside and rights.has(*STAFF) and row.entered_by_id != actor.pk:
            raise Forbidden(f"Only its sender may use this receipt. {actor} is a member of staff.")
        _require(step, row, rights, actor, outside)
        if row.state not in step.after:
            raise Stale(f"That cannot be done now: this {register.noun} is {row.state}.")
        written = step.child(entry=row, entered_by=actor, entered_at=now) if step.child else row
        _fill(register, step, written, values)
        if step.stamp:
            setattr(row, f"{step.stamp}_at", now)
            if hasattr(register.model, f"{step.stamp}_by"):
                setattr(row, f"{step.stamp}_by", actor)
        row.state = step.to or row.state
        if step.apply:
            step.apply(written, actor, now)
        written.save()
        if step.then:
            step.then(row, actor, now)
    return row


def _fill(register: Register, step: Step, row: Any, values: Mapping[str, Any]) -> None:
    if unknown := sorted(set(values) - set(step.takes)):
        raise Refused("These are not asked for here:", unknown)
    for name in step.takes:
        fill(row, register.field(step, name), values.get(name), required=name in step.fields)


def history_of(row: Any) -> list[dict[str, Any]]:
    versions = type(row).history.filter(id=row.pk).order_by("history_id")
    columns = ("history_id", "history_date", "history_user__username", "history_change_reason", "state")
    names = ("entry", "at", "by", "what", "state")
    return [dict(zip(names, version, strict=True)) for version in versions.values_list(*columns)]


def searched(register: Register) -> list[str]:
    """The look-ups that a search box tries."""
    words = [
        f.name
        for f in register.shown
        if isinstance(f, CharField | TextField) and f.name not in register.hidden
    ]
    return words + [f"{f.name}__username" for f in register.shown if f.related_model is User]
