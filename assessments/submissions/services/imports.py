"""Storing files that the reader has understood."""

from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from pathlib import PurePath
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F

from accounts.errors import Forbidden, Stale
from accounts.rights import Rights, require
from assessments.common.changes import Changes, differences, in_batches
from assessments.core.facts import name_key
from assessments.core.words import counted
from assessments.intake.batch import Batch, Progress
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError, Problem
from assessments.intake.questions import TENFOLD_VALUES, lasting
from assessments.sources.models.parties import Party, SavedLayout
from assessments.sources.services import parties
from assessments.submissions.models import Amendment, Import
from assessments.submissions.services import recording as submissions
from assessments.submissions.services import values
from assessments.submissions.services.tenfold_values import TenfoldValues
from assessments.submissions.services.withdrawals import plan_batch
from ledger.files import store_file
from ledger.recording import act, current_act

DESCRIBED = 50


def sender_of(actor: User, named: str, layout: Layout) -> str:
    """Whose layout a file is in: the source named, the one that `--set` gives, or a contributor's own."""
    named = named or next((value for field, value in layout.set if field.casefold() == "source"), "")
    if Rights(actor).has(*parties.KEEPERS):
        return named
    own = parties.source_of(actor)
    if named and not (own and name_key(named) == own.key):
        raise Forbidden(f"{actor} may submit only for {own or 'a source, and is linked to none'}.")
    return own.name if own else ""


def saved_layout(sender: str) -> Layout:
    saved = SavedLayout.objects.filter(party__key=name_key(sender)).first()
    return Layout.from_json(saved.options) if saved else Layout()


def preview(batch: Batch, *, actor: User, now: datetime) -> Changes[Any, Any]:
    """What importing the file would do, with the same checks. Nothing is written."""
    changes: Changes[Any, Any]
    if batch.kind == "submissions":
        changes = plan_batch(batch, actor=actor, now=now)
        if undone := _changed_since_imported([stored.pk for stored, _ in changes.amended]):
            changes.warnings.append(
                f"This overwrites {counted(undone, 'row')} last changed by hand or by the API."
            )
    elif batch.kind == "values":
        changes = values.plan_values(batch.values, actor=actor)
        _query_values(batch, changes)
    else:
        require(actor, *parties.KEEPERS)
        changes = parties.plan_memberships(batch.memberships)
    changes.described = [
        (str(stored), differences(stored.as_fact(), row)) for stored, row in changes.amended[:DESCRIBED]
    ]
    return changes


def _query_values(batch: Batch, changes: values.ValueChanges) -> None:
    try:
        values.query_values(changes, confirmed=bool(TENFOLD_VALUES.answer(batch.layout)))
    except TenfoldValues as error:
        asked = TENFOLD_VALUES.ask(error.message)
        doubts = [Problem(file=batch.name, expected=doubt) for doubt in error.items]
        raise IntakeError(
            [*doubts, Problem(file=batch.name, expected=str(asked), remedies=asked.remedies)]
        ) from None


def _changed_since_imported(ids: list[int]) -> int:
    """An old file sent again would undo these amendments and withdrawals."""
    latest = Amendment.objects.filter(imported=None, revision=F("submission__revision"))
    return sum(latest.filter(submission__in=batch).count() for batch in in_batches(ids))


def preview_together(batches: Sequence[Batch], *, actor: User, now: datetime) -> list[Changes[Any, Any]]:
    """What importing the files in turn would do. Nothing is kept."""
    kinds = [batch.kind for batch in batches]
    if len(set(kinds)) == len(kinds):
        return [preview(batch, actor=actor, now=now) for batch in batches]
    # A file may repeat or amend an earlier one, so that one is written and then rolled back.
    results = []
    with act(actor=actor, now=now, reason="Dry run"):
        for at, batch in enumerate(batches):
            results.append(preview(batch, actor=actor, now=now))
            if batch.kind in kinds[at + 1 :]:
                _write(batch, results[-1], None, "Dry run", None)
        transaction.set_rollback(True)
    return results


def import_batches(
    batches: Sequence[Batch],
    *,
    sender: str = "",
    remember: bool = True,
    replacing: Layout | None = None,
    previewed: Sequence[str] | None = None,
    may_be_retry: bool = False,
    actor: User,
    now: datetime,
    progress: Progress | None = None,
) -> list[Changes[Any, Any]]:
    """Store every file or none. A file that changes nothing leaves no trace, so repeating one is harmless.

    With `remember`, the options that read a file are added to its sender's saved layout, or `replacing`
    takes that layout's place. `previewed` holds the fingerprint of each plan that the person was shown.
    `may_be_retry` says that a program sent the file, and may be repeating one whose receipt it lost.
    """
    results = []
    with act(actor=actor, now=now, reason="Import"):
        sender = sender_of(actor, sender, Layout())
        for at, batch in enumerate(batches):
            name = PurePath(batch.name).name or "upload"
            with act(actor=actor, now=now, reason=f"Imported from {name}"):
                changes = preview(batch, actor=actor, now=now)
                if changes.new or changes.amended:
                    if previewed is not None and previewed[at] != changes.fingerprint():
                        raise Stale("The record has changed since this preview. Look at it again.")
                    if may_be_retry and previewed is None and changes.amended:
                        _refuse_repeat(batch, actor)
                    _write(batch, changes, _record(batch, name, changes), sender or name, progress)
                if remember:
                    _save_layout(batch, sender, replacing)
            results.append(changes)
    return results


def _refuse_repeat(batch: Batch, actor: User) -> None:
    """A late retry would undo whatever has been amended or withdrawn since the first try."""
    earlier = Import.objects.filter(file__sha256=sha256(batch.content).hexdigest(), imported_by=actor)
    if any(each.layout == batch.layout.to_json() for each in earlier):
        raise Stale(
            "This file is already imported, and some of its rows have been changed since. "
            "To undo those changes, send it with the fingerprint of a dry run."
        )


def _record(batch: Batch, name: str, changes: Changes[Any, Any]) -> Import:
    return Import.objects.create(
        file=store_file(batch.content, name=name, kind="import"),
        name=name,
        kind=batch.kind,
        layout=batch.layout.to_json(),
        new=len(changes.new),
        amended=len(changes.amended),
        unchanged=changes.unchanged,
        imported_by=current_act().actor,
        imported_at=current_act().now,
    )


def _write(
    batch: Batch,
    changes: Changes[Any, Any],
    imported: Import | None,
    provider: str,
    progress: Progress | None,
) -> None:
    this = current_act()
    if batch.kind == "submissions":
        submissions.write_submissions(
            changes, imported, reason=this.reason, actor=this.actor, now=this.now, progress=progress
        )
    elif batch.kind == "values":
        values.write_values(changes, imported, provider=provider, actor=this.actor, now=this.now)
    else:
        parties.record_memberships(batch.memberships, reason=this.reason, actor=this.actor, now=this.now)


def _save_layout(batch: Batch, sender: str, replacing: Layout | None) -> None:
    if not sender:
        sources = {name_key(row.source): row.source for row in batch.submissions}
        if len(sources) != 1:
            return
        # Its saved layout was not consulted, so none of it is given up.
        sender, replacing = sources.popitem()[1], None
    before = saved_layout(sender)
    layout = lasting(batch.layout.over(before) if replacing is None else replacing)
    if layout != before:
        party = parties.by_name(Party, [sender])[name_key(sender)]
        saved = SavedLayout.objects.filter(party=party).first() or SavedLayout(party=party)
        saved.options = layout.to_json()
        saved.save()
