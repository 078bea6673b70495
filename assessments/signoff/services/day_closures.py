"""Closing a day without publishing it, so that later days need not wait for it."""

from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Role
from accounts.rights import Scope, require
from accounts.texts import clean_text
from assessments.access.services import require_unrecused_throughout
from assessments.common.due_days import is_published
from assessments.common.stale import require_unchanged
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import DayState
from assessments.runs.services.running import run_day
from assessments.runs.services.unpublished_days import data_version, standing_closure
from assessments.signoff.models import DayClosure, SignOff
from assessments.signoff.services.signing import standing_sign_offs
from assessments.signoff.services.supervisors import require_supervisor
from ledger.recording import act


def check_closing(methodology: str, day: date, *, actor: User, now: datetime) -> None:
    """Raises Refused, saying why, unless this person may now close the day."""
    require(actor, Role.EDITOR, scope=Scope(methodology))
    rules = desk_catalogue().in_force(methodology, day)
    require_supervisor(actor, methodology)
    for region in rules.regions:
        require_unrecused_throughout(actor, rules, region)
    if is_published(methodology, day):
        raise Refused(f"{methodology} is already published for {day}.")
    if not (due := Schedule(rules, closures_around(day)).due(day)):
        raise Refused(f"{day} is not a publication day of {methodology}.")
    if now < max(series.closes_at(day) for series in due):
        raise Refused(f"{day} has a timestamp still to come, so it cannot be closed yet.")


def close_day(
    methodology: str, day: date, *, reason: str, seen: str | None = None, actor: User, now: datetime
) -> DayClosure:
    """`seen` is the day's `data_version` as the supervisor saw it. Closing twice closes once."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        check_closing(methodology, day, actor=actor, now=now)
        key, version = {"methodology": methodology, "day": day}, data_version(methodology, day)
        require_unchanged(seen, version, f"The market data of {day}")
        if closure := standing_closure(methodology, day):
            return closure
        if SignOff.objects.filter(**key).exists():
            assessed = run_day(methodology, day, now=now)
            if standing_sign_offs(assessed).keys() >= assessed.closes.keys():
                raise Refused(f"Every region of {day} is signed off, so its report is to be published.")
        DayState.objects.filter(**key).delete()
        enqueue_on_commit("reports.publish_due")  # a later day may be signed off, and waiting only for this
        return DayClosure.objects.create(
            **key, reason=reason, data_version=version, closed_by=actor, closed_at=now
        )
