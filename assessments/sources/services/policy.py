"""Reading and changing the clocks and thresholds."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import Role
from accounts.rights import Rights
from accounts.texts import clean_text
from assessments.sources.models.policy import PARAMETERS, Policy
from ledger.recording import act

SETTERS = (Role.DIRECTOR, Role.COMPLIANCE)


def current_policy() -> Policy:
    return Policy.objects.order_by("pk").last() or Policy()


def may_set_policy(rights: Rights) -> bool:
    """It binds every market, so a role that is limited to some is not enough."""
    return rights.everywhere(*SETTERS)


def require_setter(actor: User) -> None:
    if not may_set_policy(Rights(actor)):
        raise Forbidden("This needs a director or compliance officer who covers every market.")


def set_policy(
    changes: Mapping[str, int | Decimal], *, reason: str, seen: int | None = None, actor: User, now: datetime
) -> Policy:
    """`seen` is the id of the policy that the person was looking at: 0 for the defaults."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require_setter(actor)
        current = current_policy()
        if seen not in (None, current.pk or 0):
            raise Stale("The policy has been changed since you opened it. Load it again.")
        if unknown := sorted(set(changes) - set(PARAMETERS)):
            raise Refused("There are no such parameters:", unknown)
        before = {name: getattr(current, name) for name in PARAMETERS}
        policy = Policy(**before | dict(changes), reason=reason, set_by=actor, set_at=now)
        try:
            policy.clean_fields()
        except ValidationError as error:
            faults = (f"{name}: {' '.join(words)}" for name, words in error.message_dict.items())
            raise Refused("These are out of range:", faults) from None
        if policy.director_minutes > policy.editor_minutes:
            raise Refused("A case must reach the editors no later than the directors.")
        if all(getattr(policy, name) == value for name, value in before.items()):
            raise Refused("Nothing was changed.")
        policy.save()
    return policy
