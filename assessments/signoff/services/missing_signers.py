"""Warning that a report, or one region of an open day, has no supervisor to sign it off."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.contrib.auth.models import User

from accounts.models import Role
from accounts.notifications.services import notify
from accounts.rights import Rights, Scope
from assessments.access.services import holders_of
from assessments.access.supervision import MIN_SUPERVISORS, supervisors_of
from assessments.core.words import counted, day_and_month
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import DayState
from assessments.runs.services.days import latest_day
from assessments.runs.services.signers import signers_of
from assessments.signoff.models import Supervisor
from assessments.signoff.services.signing import standing_sign_offs
from assessments.signoff.services.supervisors import APPOINTERS


def _supervised_by(user: User) -> list[str]:
    appointed = Supervisor.objects.filter(user=user, appointed_at__isnull=False, ended_at=None)
    codes = appointed.order_by("methodology").values_list("methodology", flat=True)
    return [code for code in codes if supervisors_of(code).filter(user=user).exists()]


def _report_name(code: str) -> str:
    return desk_catalogue().versions(code)[-1].name


def _unsigned_regions(code: str) -> Iterator[tuple[str, list[User]]]:
    """Each region of the report's open days that waits for sign-off, in words, and who could sign it."""
    for dated in DayState.objects.filter(methodology=code).order_by("day").values_list("day", flat=True):
        if day := latest_day(code, dated):
            signed = standing_sign_offs(day)
            for region in (each for each in day.closes if each not in signed):
                yield f"{day.region(region)} for {day_and_month(dated)}", signers_of(day, region)


def _only_signer(user: User, code: str) -> list[str]:
    return [name for name, able in _unsigned_regions(code) if able == [user]]


def entry_warnings(user: User) -> list[str]:
    """For a supervisor who is about to enter or amend data, in whichever market."""
    codes = _supervised_by(user)
    general = "If you enter or amend data, another supervisor must sign off its region that day."
    return [general] * bool(codes) + [
        f"You are the only supervisor who can still sign off {name}. Have someone else enter its data."
        for code in codes
        for name in _only_signer(user, code)
    ]


def departure_warnings(user: User) -> list[str]:
    """What would follow if this person were deactivated, or stopped being an editor."""
    return [departure_warning(user, code) for code in _supervised_by(user)]


def departure_warning(user: User, code: str) -> str:
    left = supervisors_of(code).exclude(user=user).count()
    words = f"Without {user}, {_report_name(code)} has {counted(left, 'supervisor')}"
    if left < MIN_SUPERVISORS:
        return f"{words}, and cannot be signed off until it has {MIN_SUPERVISORS}."
    if stranded := _only_signer(user, code):
        return f"{words}, and none who can sign off {', '.join(stranded)}."
    return f"{words}."


@contextmanager
def reporting_departure(user: User, now: datetime) -> Iterator[list[str]]:
    """Tell those who appoint supervisors if the block takes one out of office. The list gets the words."""
    before, said = {code: departure_warning(user, code) for code in _supervised_by(user)}, list[str]()
    yield said
    for code in sorted(before.keys() - _supervised_by(user)):
        said.append(before[code])
        notify(
            holders_of(*APPOINTERS, scope=Scope(code)),
            key=f"supervisor-left:{code}:{user.pk}:{now.timestamp():.0f}",
            subject=f"{_report_name(code)} has lost a supervisor",
            body=before[code],
            route="supervisors",
            now=now,
        )


def missing_signers(rights: Rights) -> Iterator[str]:
    """What cannot be signed off until another supervisor is appointed, in the reports of this person."""
    appointed = Supervisor.objects.filter(appointed_at__isnull=False).values_list("methodology", flat=True)
    for code in sorted(set(appointed)):
        if not rights.has(*APPOINTERS, Role.EDITOR, scope=Scope(code)):
            continue
        if (serving := supervisors_of(code).count()) < MIN_SUPERVISORS:
            yield (
                f"{_report_name(code)} has {counted(serving, 'supervisor')}, and cannot be signed off "
                f"until it has {MIN_SUPERVISORS}."
            )
        else:
            yield from unsignable_regions(code)


def unsignable_regions(code: str) -> list[str]:
    if supervisors_of(code).count() < MIN_SUPERVISORS:
        return []
    return [
        f"No supervisor of {_report_name(code)} can sign off {name}. Another must be appointed."
        for name, able in _unsigned_regions(code)
        if not able
    ]
