"""What a user could once read, from the sealed history of roles. Nobody keeps what an old role gave them."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User

from accounts.models import STAFF, AccountEvent, Grant, Role
from accounts.rights import Rights

_OVERSEERS = (Role.COMPLIANCE, Role.DIRECTOR, Role.AUDITOR)


class Change(NamedTuple):
    ledger_index: int
    time: datetime


def versions_of(history: Any) -> Iterator[tuple[Any, Any]]:
    """Each history row, with the next version of the same record, or None."""
    later: dict[int, Any] = {}
    for row in history.order_by("-history_id"):
        yield row, later.get(row.id)
        later[row.id] = row


def lost_access(rights: Rights) -> Change | None:
    """The latest change by which this user lost sight of something: a role, a market or a company."""
    user = rights.user
    assert isinstance(user, User)
    if rights.everywhere(*_OVERSEERS):
        return None
    grants = Grant.history.filter(id__in=Grant.objects.filter(user=user).values("pk"))
    ends = [end for grant, end in versions_of(grants) if end and grant.active and not _kept(grant, rights)]
    if not rights.everywhere(*STAFF):
        events = AccountEvent.objects.filter(user=user)
        # A first company, given as the user was added, took nothing away.
        added = events.filter(kind=AccountEvent.Kind.ADDED).values("done_at")
        moves = events.filter(kind=AccountEvent.Kind.COMPANY).exclude(done_at__in=added)
        ends += AccountEvent.history.filter(id__in=moves.values("pk"))[:1]
    return max((Change(end.history_id, end.history_date) for end in ends), default=None)


def _kept(grant: Any, rights: Rights) -> bool:
    """Whether the present roles read all that this earlier grant did."""
    if grant.role not in STAFF:
        return grant.role == Role.SUBSCRIBER or rights.has(grant.role) or rights.everywhere(*STAFF)
    roles = _OVERSEERS if grant.role in _OVERSEERS else STAFF
    held = {market for role in roles for market in rights.markets.get(role, ())}
    is_within = all({market, market.partition("/")[0]} & held for market in grant.markets)
    return rights.everywhere(*roles) or (bool(grant.markets) and is_within)
