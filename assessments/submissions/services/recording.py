"""Recording, amending and withdrawing deals, orders and indications."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import Role
from accounts.rights import Rights, Scope
from accounts.texts import clean_text
from assessments.access.restriction import source_of
from assessments.access.services import recusal_check
from assessments.common.changes import Changes, differences, in_batches
from assessments.common.due_days import is_published, mark_due
from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.facts import COMPANIES, name_key
from assessments.core.methodology import Series
from assessments.core.words import counted
from assessments.intake.problems import shortened
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.sources.models.parties import Party
from assessments.sources.services.parties import MAX_NAME, by_name
from assessments.submissions.models import Amendment, Import, Submission, columns_of
from ledger.base import CHUNK
from ledger.recording import act

ENTERERS = (Role.REPORTER, Role.EDITOR, Role.ADMIN)
SENDERS = (*ENTERERS, Role.CONTRIBUTOR)
_CLOCK_DRIFT = timedelta(minutes=5)
_REPEAT_WITHIN = timedelta(minutes=10)

SubmissionChanges = Changes[facts.Submission, Submission]


class RefTaken(Refused):
    def __init__(self, known: Submission) -> None:
        self.known = known
        super().__init__(
            f"{known.source} already has the ref {shortened(known.ref)}. Amend that one, or give another ref."
        )


class _Markets:
    """Where submissions belong: their methodology, series and day."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._on, self._described = cache(self._look_up), cache(catalogue.describe)

    def _look_up(self, market: str, day: date) -> tuple[Scope, Series, date]:
        series, holder = self._catalogue.market(market, day), self._catalogue.holder_of(market, day)
        assert holder is not None
        return scope_of(holder, series), series, day

    def place(self, row: facts.Submission) -> tuple[Scope, date]:
        described = self._described(row.market, row.time.date())
        scope, series, day = self._on(row.market, described.day_of(row.time))
        return scope, day if series is described else series.day_of(row.time)


def plan_submissions(rows: Sequence[facts.Submission], *, actor: User, now: datetime) -> SubmissionChanges:
    """What recording these would do. Of rows with one source and ref, the last stands."""
    latest, markets = {row.key: row for row in rows}, _Markets(desk_catalogue())
    check = _right_to_enter(actor)
    places = {key: markets.place(row) for key, row in latest.items()}
    for source, scope in {(source, scope) for (source, _), (scope, _) in places.items()}:
        check(source, scope)
    for _, ref in latest:
        if len(ref) > MAX_NAME:
            clean_text(ref, "a ref", limit=MAX_NAME)
    for name in set(_companies(latest.values())):
        clean_text(name, "a name", required=False, limit=MAX_NAME)
    stored, changes, days = _stored(latest), SubmissionChanges(), set()
    for key, row in latest.items():
        if key not in stored:
            changes.new.append(row)
        elif differences(before := stored[key].as_fact(), row):
            check(key[0], markets.place(before)[0])
            changes.amended.append((stored[key], row))
        else:
            continue
        days.add((places[key][0].methodology, places[key][1]))
    written = [*changes.new, *(row for _, row in changes.amended)]
    changes.unchanged = len(latest) - len(written)
    if repeats := len(rows) - len(latest):
        changes.warnings.append(
            f"{counted(repeats, 'row')} gave way to a later one with the same source and ref."
        )
    soon = now + _CLOCK_DRIFT
    if early := sum(row.time > soon for row in written):
        changes.warnings.append(f"Timed in the future: {counted(early, 'row')}. Check the date and zone.")
    if late := sorted({str(day) for methodology, day in days if is_published(methodology, day)}):
        changes.warnings.append(f"Already published, and so not assessed again: {', '.join(late[:10])}.")
    return changes


def _companies(rows: Iterable[facts.Submission]) -> Iterator[str]:
    return chain.from_iterable(map(attrgetter(*COMPANIES), rows))


def _stored(latest: dict[tuple[str, str], facts.Submission]) -> dict[tuple[str, str], Submission]:
    ids = []
    for keys in in_batches(sorted(latest)):
        sources, refs = map(set, zip(*keys, strict=True))
        known = Submission.objects.filter(source__key__in=sources, ref__in=refs)
        ids += [
            pk for pk, source, ref in known.values_list("pk", "source__key", "ref") if (source, ref) in latest
        ]
    rows = Submission.objects.with_parties()
    return {row.key: row for batch in in_batches(ids) for row in rows.filter(pk__in=batch)}


def _right_to_enter(actor: User) -> Callable[[str, Scope], None]:
    """Staff enter any source's data in their markets; a contributor, only their own company's."""
    rights = Rights(actor)
    rights.require(*SENDERS)
    own, unrecused = source_of(actor), recusal_check(actor)

    def check(source: str, scope: Scope) -> None:
        rights.require(*SENDERS, scope=scope)
        unrecused([scope])
        if not rights.has(*ENTERERS, scope=scope) and not (own and own.key == source):
            raise Forbidden(f"{actor} may submit only for {own or 'a source, and is linked to none'}.")

    return check


def record_submissions(
    rows: Sequence[facts.Submission], *, reason: str, actor: User, now: datetime
) -> SubmissionChanges:
    """Store new rows and amend known ones, all or none. The same rows again change nothing."""
    with act(actor=actor, now=now, reason=reason):
        changes = plan_submissions(rows, actor=actor, now=now)
        write_submissions(changes, None, reason=reason, actor=actor, now=now)
    return changes


def write_submissions(
    changes: SubmissionChanges,
    imported: Import | None,
    *,
    reason: str,
    actor: User,
    now: datetime,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Carry out a plan that was made in the open act."""
    written = [*changes.new, *(row for _, row in changes.amended)]
    parties = by_name(Party, _companies(written))
    party_id = cache(lambda name: parties[name_key(name)].pk if name else None)
    markets, days = _Markets(desk_catalogue()), set[tuple[str, date]]()

    def columns(rows: Sequence[facts.Submission]) -> dict[str, list[Any]]:
        places = list(map(markets.place, rows))
        days.update((scope.methodology, day) for scope, day in places)
        return {
            **columns_of(rows),
            **{f"{name}_id": list(map(party_id, map(attrgetter(name), rows))) for name in COMPANIES},
            "methodology": [scope.methodology for scope, _ in places],
            "day": [day for _, day in places],
        }

    def new_rows() -> Iterator[dict[str, list[Any]]]:
        receipt = {"revision": 1, "received_at": now, "entered_by_id": actor.pk}
        receipt["imported_id"] = imported and imported.pk
        for at, rows in enumerate(in_batches(changes.new, CHUNK)):
            if progress:
                progress(at * CHUNK, len(written))
            yield columns(rows) | {name: [value] * len(rows) for name, value in receipt.items()}

    Submission.objects.record_columns(new_rows())
    amendments = []
    for stored, row in changes.amended:
        days.add((stored.methodology, stored.day))
        stored.revision += 1
        amendments.append(
            Amendment(
                submission=stored,
                revision=stored.revision,
                changes=differences(stored.as_fact(), row),
                reason=reason,
                amended_by=actor,
                amended_at=now,
                imported=imported,
            )
        )
    for name, column in columns([row for _, row in changes.amended]).items():
        for (stored, _), value in zip(changes.amended, column, strict=True):
            setattr(stored, name, value)
    Submission.objects.record_changes(stored for stored, _ in changes.amended)
    Amendment.objects.record_many(amendments)
    if days:
        mark_due(days, now)
    if progress:
        progress(len(written), len(written))


def enter(
    row: facts.Submission, *, timed_now: bool = False, actor: User, now: datetime
) -> tuple[Submission, SubmissionChanges]:
    """Store one new submission. A known ref is refused, never amended, unless this only repeats it.

    `timed_now` says that the row's time is just that of typing, in which a double submit differs.
    """
    reason = "Entered by hand"
    with act(actor=actor, now=now, reason=reason):
        changes = plan_submissions([row], actor=actor, now=now)
        if changes.amended:
            known = changes.amended[0][0]
            just_typed = timed_now and known.entered_by == actor and now - known.received_at < _REPEAT_WITHIN
            if not just_typed or set(differences(known.as_fact(), row)) != {"time"}:
                raise RefTaken(known)
            changes = SubmissionChanges(unchanged=1)
        write_submissions(changes, None, reason=reason, actor=actor, now=now)
        return _stored({row.key: row})[row.key], changes


def amend(
    submission: Submission, row: facts.Submission, *, revision: int, reason: str, actor: User, now: datetime
) -> Submission:
    """`revision` is the one that the person was looking at."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        current = Submission.objects.with_parties().get(pk=submission.pk)
        if row.key != current.key:
            raise Refused("An amendment keeps the source and ref. Withdraw this one and enter another.")
        changes = plan_submissions([row], actor=actor, now=now)
        if current.revision != revision:
            raise Stale(f"{current.ref} has been amended since you opened it. Look at it again.")
        if not changes.amended:
            raise Refused("Nothing was changed.")
        if row.withdrawn and row.withdrawn < row.time:
            raise Refused("It cannot be withdrawn before it was made.")
        write_submissions(changes, None, reason=reason, actor=actor, now=now)
        return Submission.objects.with_parties().get(pk=submission.pk)


def withdraw(
    submission: Submission,
    *,
    revision: int,
    reason: str,
    at: datetime | None = None,
    actor: User,
    now: datetime,
) -> Submission:
    """It stays on record, and still counts if it was withdrawn after the timestamp."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        current = Submission.objects.with_parties().get(pk=submission.pk)
        row = current.as_fact()
        plan_submissions([row], actor=actor, now=now)  # for the right, before anything is told of its state
        if current.withdrawn and current.revision == revision:
            raise Refused(f"{current.ref} is already withdrawn.")
        # One that was mistimed in the future must still be possible to take back.
        row = replace(row, withdrawn=at or max(now, row.time))
        return amend(current, row, revision=revision, reason=reason, actor=actor, now=now)
