"""What a day that is published after later ones leaves to be corrected."""

from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.models import STAFF, Role
from accounts.notifications.services import notify, retire
from accounts.rights import Rights
from assessments.access.services import holders_of
from assessments.core.words import counted, long_date
from reports.revisions.services.reassessing import Revision, revisions_for_late_day


def averages_to_correct(methodology: str, day: date, rights: Rights) -> list[Revision]:
    """In this person's markets: the published prices that left the day out, and what each should be."""
    if not rights.has(*STAFF):
        return []
    return [row for row in revisions_for_late_day(methodology, day) if rights.has(*STAFF, scope=row.scope)]


def _occasion(methodology: str, day: date) -> str:
    return f"late-day:{methodology}:{day}"


def ask_for_corrections(methodology: str, day: date, now: datetime) -> None:
    """In the act that published the day. Mail leaves the desk, so it gives no unpublished figure."""
    scopes = {row.scope for row in revisions_for_late_day(methodology, day)}
    users = dict.fromkeys(user for scope in scopes for user in holders_of(*REQUESTERS, scope=scope))
    for user in users:
        _tell(user, methodology, day, now)


def _tell(user: User, methodology: str, day: date, now: datetime) -> None:
    wrong = averages_to_correct(methodology, day, Rights(user))
    names = "; ".join(dict.fromkeys(row.series.name for row in wrong))
    notify(
        [user],
        key=_occasion(methodology, day),
        subject=f"Averages need correcting: {methodology} for {long_date(day)} was published late",
        body=f"It changes {counted(len(wrong), 'published price')}, of: {names}.",
        route="edition",
        args=[methodology, str(day)],
        now=now,
    )


def note_corrected(methodology: str, day: date, now: datetime) -> None:
    retire(_occasion(methodology, day), now)


REQUESTERS = (Role.REPORTER, Role.EDITOR, Role.COMPLIANCE, Role.ADMIN)
