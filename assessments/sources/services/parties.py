"""Companies and their groups."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import TypeVar

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.models import Role
from accounts.rights import require
from accounts.texts import clean_text
from accounts.tokens import live_tokens, revoke_token
from assessments.access.restriction import source_of
from assessments.common.changes import Changes, differences, in_batches
from assessments.common.due_days import mark_open_days_due
from assessments.core import facts
from assessments.core.facts import name_key
from assessments.sources.models.parties import Contact, Group, Membership, Party, Suspension
from ledger.recording import act

Named = TypeVar("Named", Party, Group)

KEEPERS = (Role.REPORTER, Role.EDITOR, Role.COMPLIANCE, Role.ADMIN)
# A longer name would not fit in an index entry on PostgreSQL.
MAX_NAME = 300


def by_name(model: type[Named], names: Iterable[str], *, create: bool = True) -> dict[str, Named]:
    """Rows by name key. New ones are recorded, in the open act, under the spelling that came first."""
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        if name:
            spellings.setdefault(name_key(name), clean_text(" ".join(name.split()), "a name", limit=MAX_NAME))
    found = {row.key: row for keys in in_batches(spellings) for row in model.objects.filter(key__in=keys)}
    new = [model(key=key, name=name) for key, name in spellings.items() if key not in found]
    if create:
        model.objects.record_many(new)
    return found | {row.key: row for row in new}


def link_contributor(user: User, company: str, *, actor: User, now: datetime) -> Contact:
    with act(actor=actor, now=now, reason="Login given to a source"):
        require(actor, Role.ADMIN)
        if known := source_of(user):
            raise Refused(f"{user} already submits for {known}.")
        party = by_name(Party, [clean_text(company, "the source's name")])[name_key(company)]
        if Contact.history.filter(user=user).exclude(party=party).exists():
            # A token that an admin issued is in the old company's systems, and would read the new one's.
            for token in live_tokens(now).filter(user=user).exclude(issued_by=user):
                revoke_token(token, actor=actor, now=now)
        return Contact.objects.create(party=party, name=user.username, user=user)


def set_short_names(party: Party, short_names: str, *, actor: User, now: datetime) -> Party:
    """One a line. The check of public text looks for them, as well as for those that it can guess."""
    with act(actor=actor, now=now, reason="Short names set"):
        require(actor, *KEEPERS)
        lines = clean_text(short_names, "the short names", required=False, limit=2000).splitlines()
        names = "\n".join(dict.fromkeys(" ".join(line.split()) for line in lines if line.strip()))
        party = Party.objects.get(pk=party.pk)
        if party.short_names != names:
            party.short_names = names
            party.save()
    return party


def plan_memberships(rows: Sequence[facts.Membership]) -> Changes[facts.Membership, Membership]:
    """A row with the company and start of an earlier one amends it."""
    stored = {row.as_fact().key: row for row in Membership.objects.select_related("party", "group")}
    changes = Changes[facts.Membership, Membership]()
    for row in {row.key: row for row in rows}.values():
        known = stored.get(row.key)
        if known is None:
            changes.new.append(row)
        elif differences(known.as_fact(), row):
            changes.amended.append((known, row))
    changes.unchanged = len(rows) - len(changes.new) - len(changes.amended)
    return changes


def record_memberships(
    rows: Sequence[facts.Membership], *, reason: str, actor: User, now: datetime
) -> Changes[facts.Membership, Membership]:
    with act(actor=actor, now=now, reason=reason):
        require(actor, *KEEPERS)
        changes = plan_memberships(rows)
        written = [*changes.new, *(row for _, row in changes.amended)]
        parties = by_name(Party, (row.name for row in written))
        groups = by_name(Group, (row.group for row in written))
        Membership.objects.record_many(
            Membership(
                party=parties[name_key(row.name)],
                group=groups.get(name_key(row.group)),
                start=row.start,
                end=row.end,
            )
            for row in changes.new
        )
        for known, row in changes.amended:
            known.group, known.end = groups.get(name_key(row.group)), row.end
            known.save()
        if written:
            mark_open_days_due(now)
    return changes


def suspended_on(day: date) -> list[str]:
    return sorted(set(Suspension.objects.holding_on(day).values_list("party__name", flat=True)))
