"""Whose an imported file is. It is read from sealed history, so it holds for files of any age."""

from typing import Any

from django.db.models import Q

from accounts.former_access import lost_access, versions_of
from accounts.models import STAFF, Grant
from accounts.rights import Rights
from assessments.access.restriction import own_company
from assessments.sources.models.parties import Contact, Party


def own_files(rights: Rights) -> Q:
    """A condition on the history of imports.

    A file may hold rows that were not stored: unchanged ones, or those that `--where` left out. So it is
    judged by what its sender was then allowed to send, and not only by the rows that point to it.
    """
    found = _sent_for(company) if (company := own_company(rights)) else Q(pk__in=[])
    if rights.has(*STAFF):
        lost = lost_access(rights)
        found |= Q(history_user=rights.user.pk, history_id__gt=lost.ledger_index if lost else -1)
    return found


def _sent_for(company: Party) -> Q:
    """Sent by one of its logins which, at that moment, could send no other company's rows."""
    contacts = Contact.history.filter(id__in=company.contacts.values("pk"))
    logins = [(row, end) for row, end in versions_of(contacts) if row.user_id and row.active]
    roles = Grant.objects.filter(user__in={row.user_id for row, _ in logins}, role__in=STAFF)
    found = Q(pk__in=[])
    for login, end in logins:
        found |= _sent_during(login, end)
    for grant, end in versions_of(Grant.history.filter(id__in=roles.values("pk"))):
        if grant.active:
            found &= ~_sent_during(grant, end)
    return found & Q(history_user__is_superuser=False)


def _sent_during(version: Any, end: Any) -> Q:
    since = Q(history_user=version.user_id, history_id__gt=version.history_id)
    return since & Q(history_id__lt=end.history_id) if end else since
