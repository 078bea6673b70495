"""Recording reference values, announced prices and imported history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import chain

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import Rights
from accounts.texts import clean_text
from assessments.access.restriction import scopes_of
from assessments.access.services import recusal_check
from assessments.common.changes import Changes
from assessments.common.due_days import mark_open_days_due
from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.core.words import counted
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from assessments.submissions.models import Import, Value
from assessments.submissions.services.tenfold_values import TenfoldValues, tenfold_values
from ledger.recording import act

ENTERERS = (Role.REPORTER, Role.EDITOR, Role.ADMIN)

ValueChanges = Changes[facts.Value, Value]


def plan_values(rows: Sequence[facts.Value], *, actor: User) -> ValueChanges:
    """What recording these would do. History for a day that the desk has published is left out."""
    catalogue, rights, changes = desk_catalogue(), Rights(actor), ValueChanges()
    rights.require(*ENTERERS)
    by_series: dict[str, dict[object, facts.Value]] = {}
    for row in _with_periods(rows, catalogue):
        by_series.setdefault(row.series, {})[row.key] = row
    kept, unrecused = 0, recusal_check(actor)
    for code, latest in by_series.items():
        _require_market(rights, catalogue, code)
        unrecused(scopes_of(catalogue, code))
        span = min(row.day for row in latest.values()), max(row.day for row in latest.values())
        stored = {row.as_fact().key: row for row in Value.objects.filter(series=code, day__range=span)}
        published = set(Price.objects.filter(series=code, day__range=span).values_list("day", flat=True))
        for row in latest.values():
            known = stored.get(row.key)
            if known and known.as_fact() == row:
                changes.unchanged += 1
            elif row.day in published and not catalogue.describe(code, row.day).is_entered:
                kept += 1
            elif known:
                changes.amended.append((known, row))
            else:
                changes.new.append(row)
    if kept:
        changes.warnings.append(f"Left out {counted(kept, 'row')}: history never replaces a published price.")
    return changes


def _with_periods(rows: Sequence[facts.Value], catalogue: Catalogue) -> list[facts.Value]:
    """Name each implied period, so that one value cannot be stored twice under two spellings."""
    if not rows:
        return []
    closures = closures_around(min(row.day for row in rows), max(row.day for row in rows))
    schedules: dict[object, Schedule] = {}

    def implied(code: str, day: date) -> Period | None:
        holder = catalogue.holder_of(code, day)
        if holder is None or holder.series[code].is_prompt:
            return None
        # A period that waits on an announcement is left for the engine, which knows what was announced.
        if any(roll.after_announced for roll in holder.series[code].rolls):
            return None
        if holder not in schedules:
            schedules[holder] = Schedule(holder, closures)
        return schedules[holder].periods(holder.series[code], day)[0]

    return [row if row.period else replace(row, period=implied(row.series, row.day)) for row in rows]


def _require_market(rights: Rights, catalogue: Catalogue, code: str) -> None:
    """A shared value may be entered by anyone authorised in one of the methodologies that read it."""
    scopes = scopes_of(catalogue, code)
    if not any(rights.has(*ENTERERS, scope=scope) for scope in scopes):
        rights.require(*ENTERERS, scope=scopes[0])


def query_values(changes: ValueChanges, *, confirmed: bool) -> None:
    """Refuses values that look like slips until the sender confirms them, and then only warns."""
    doubts = tenfold_values(changes)
    if doubts and not confirmed:
        raise TenfoldValues(doubts)
    changes.warnings += doubts


def record_values(
    rows: Sequence[facts.Value], *, provider: str, confirmed: bool = False, actor: User, now: datetime
) -> ValueChanges:
    """`provider` says where the values came from."""
    provider = clean_text(provider, "the value's source")
    with act(actor=actor, now=now, reason=f"Entered from {provider}"):
        changes = plan_values(rows, actor=actor)
        query_values(changes, confirmed=confirmed)
        write_values(changes, None, provider=provider, actor=actor, now=now)
    return changes


def enter_values(
    sheet: Mapping[str, Sequence[facts.Value]],
    *,
    seen: int,
    confirmed: bool = False,
    actor: User,
    now: datetime,
) -> ValueChanges:
    """Store a day's sheet, which gives each source's values, all or none.

    `seen` is the ledger's last entry when the sheet was opened: a value entered since is not overwritten.
    """
    total = ValueChanges()
    with act(actor=actor, now=now, reason="Values entered"):
        # All at once, so that one confirmation covers only what was shown.
        query_values(plan_values([*chain(*sheet.values())], actor=actor), confirmed=confirmed)
        for provider, rows in sheet.items():
            replaced = [stored.pk for stored, _ in plan_values(rows, actor=actor).amended]
            if newer := Value.history.filter(id__in=replaced, history_id__gt=seen):
                names = sorted({row.series for row in newer})
                raise Stale("Someone has entered these since you opened the sheet. Look at it again:", names)
            # A day ahead is today in Asia.
            if any(row.day > now.date() + timedelta(days=1) for row in rows):
                raise Refused(
                    "A value is dated when it was made or announced, which cannot be in the future."
                )
            changes = record_values(rows, provider=provider, confirmed=True, actor=actor, now=now)
            total.new += changes.new
            total.amended += changes.amended
            total.unchanged += changes.unchanged
            total.warnings += changes.warnings
    return total


def write_values(
    changes: ValueChanges, imported: Import | None, *, provider: str, actor: User, now: datetime
) -> None:
    """Carry out a plan that was made in the open act."""
    catalogue = desk_catalogue()

    def filled(stored: Value, row: facts.Value) -> Value:
        stored.value, stored.low, stored.high = row.value, row.low, row.high
        stored.is_history = not catalogue.describe(row.series, row.day).is_entered
        stored.provider, stored.imported, stored.entered_by, stored.received_at = (
            provider,
            imported,
            actor,
            now,
        )
        return stored

    Value.objects.record_many(
        filled(Value(series=row.series, day=row.day, period=str(row.period or "")), row)
        for row in changes.new
    )
    Value.objects.record_changes(filled(stored, row) for stored, row in changes.amended)
    if changes.new or changes.amended:
        mark_open_days_due(now)
