"""The service behind every register: who may read an entry, make one, and take its next step."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db.models import CharField, Q, QuerySet, TextField

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import STAFF, Grant
from accounts.rights import SYSTEM, Rights
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.registers.services.contributions import markets_of
from compliance.registers.services.kinds import Register, Step
from compliance.registers.services.values import fill
from ledger.recording import act


def officers(*roles: str) -> list[User]:
    """Those who hold one of the roles in every market."""
    grants = Grant.objects.filter(role__in=roles, active=True, user__is_active=True).select_related("user")
    return list(dict.fromkeys(grant.user for grant in grants.order_by("pk") if not grant.markets))


def markets_within(rights: Rights, roles: tuple[str, ...]) -> list[str]:
    if not rights.has(*roles):
        return []
    known = markets_of(desk_catalogue())
    return [code for code, market in known.items() if rights.has(*roles, scope=market.scope)]


def readable(register: Register, rights: Rights) -> QuerySet[Any]:
    """An entry that names no market is for those who cover them all."""
    people = [field.name for field in register.shown if field.related_model is User]
    rows = register.model.objects.select_related(*people)
    if rights.everywhere(*register.readers):
        return rows
    allowed = Q(pk__in=[])
    for name in register.own if rights.has(*STAFF) else ():
        allowed |= Q(**{name: rights.user.pk})
    if hasattr(register.model, "market"):
        allowed |= Q(market__in=markets_within(rights, register.readers))
    return rows.filter(allowed)


def _require(step: Step, row: Any, rights: Rights, actor: User) -> None:
    if not (step.public and actor.username == SYSTEM):
        rights.require(*step.roles)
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


def enter(register: Register, values: Mapping[str, Any], *, actor: User, now: datetime) -> Any:
    step, rights = register.opening, Rights(actor)
    assert step, "Only the system makes its entries."
    with act(actor=actor, now=now, reason=step.done):
        if not (step.public and actor.username == SYSTEM):
            rights.require(*step.roles)
        row = register.model(state=step.to, entered_by=actor, entered_at=now)
        _fill(register, step, row, values)
        if step.apply:
            step.apply(row, actor, now)
        # Only now is its market known.
        _require(step, row, rights, actor)
        row.save()
        if step.then:
            step.then(row, actor, now)
    return row


def take_step(
    register: Register, pk: int, name: str, values: Mapping[str, Any], *, actor: User, now: datetime
) -> Any:
    step = register.step(name)
    with act(actor=actor, now=now, reason=step.done):
        row = register.model.objects.get(pk=pk)
        _require(step, row, Rights(actor), actor)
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
