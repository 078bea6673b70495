"""The record of what was done to each account, and word of it to those who should know."""

from django.contrib.auth.models import User

from accounts.models import AccountEvent, Agency, Role
from accounts.notifications.services import notify
from ledger.recording import current_act

Kind = AccountEvent.Kind


def note(user: User, kind: Kind, detail: str = "", *, tell: bool = False) -> AccountEvent:
    """Record an account event in the open act.

    With `tell`, the owner is emailed, in case it was not their wish. Compliance officers hear of anything
    that could let one person act as two.
    """
    this = current_act()
    event = AccountEvent.objects.create(
        user=user, kind=kind, detail=detail, done_by=this.actor, done_at=this.now
    )
    addresses = {user.email} if tell else set()
    if event.concern:
        officers = User.objects.filter(is_active=True, grants__role=Role.COMPLIANCE, grants__active=True)
        addresses.update(officers.values_list("email", flat=True))
    if addresses := addresses - {""}:
        _tell(sorted(addresses), event)
    return event


def _tell(addresses: list[str], event: AccountEvent) -> None:
    what = event.get_kind_display()
    body = (
        f"The account '{event.user}' at {Agency.objects.first()} was changed by {event.done_by}"
        f" on {event.done_at:%d %b %Y at %H:%M %Z}.\n\n{what}{': ' if event.detail else ''}{event.detail}\n\n"
        "If its owner did not expect this, the agency's compliance officer should look into it."
    )
    subject = f"Account {event.user}: {what.lower()}"
    notify(addresses, key=f"account:{event.pk}", subject=subject, body=body, now=event.done_at)
