from django.utils import timezone

from accounts import lockout
from accounts.models import AccountEvent, Role
from assessments.common.filters import At, Filters, Is, OneOf, Only, Rows, Search, Whether

_STATES = {
    "active": "Active",
    "deactivated": "Deactivated",
    "locked": "Locked out",
    "no-factor": "No second factor",
}


class UserFilters(Filters):
    boxes = ("q", "role", "state")

    username = Is("username")
    is_active = Whether("is_active")
    role = OneOf(
        "grants__role",
        dict(Role.choices),
        method=lambda rows, _, role: rows.filter(grants__role=role, grants__active=True),
    )
    state = OneOf(None, _STATES, method="in_state")
    q = Search("username", "email", "contact__party__name")

    def in_state(self, rows: Rows, _: str, state: str) -> Rows:
        if state == "locked":
            return rows.filter(username__in=lockout.locked_names(timezone.now()))
        rows = rows.filter(is_active=state != "deactivated")
        return rows.filter(has_factor=False) if state == "no-factor" else rows


class EventFilters(Filters):
    boxes = ("q", "kind:What", "notable:Only those to check")

    user = Is("user__username")
    done_by = Is("done_by__username")
    kind = OneOf("kind", dict(AccountEvent.Kind.choices))
    since = At("done_at", "gte")
    notable = Only(AccountEvent.NOTABLE)
    q = Search("user__username", "done_by__username", "detail")
