"""Storing files that the reader has understood."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import PurePath
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Forbidden
from accounts.rights import Rights, require
from assessments.core.facts import name_key
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.models import Import, Party, SavedLayout
from assessments.services import parties, submissions, values
from assessments.services.changes import Changes
from ledger.files import store_file
from ledger.recording import act


def sender_of(actor: User, named: str, layout: Layout) -> str:
    """Whose layout a file is in: the source named, the one that `--set` gives, or a contributor's own."""
    named = named or next((value for field, value in layout.set if field.casefold() == "source"), "")
    if Rights(actor).has(*parties.KEEPERS):
        return named
    own = parties.source_of(actor)
    if own and named and name_key(named) != own.key:
        raise Forbidden(f"{actor} may submit only for {own}.")
    return own.name if own else ""


def saved_layout(sender: str) -> Layout:
    saved = SavedLayout.objects.filter(party__key=name_key(sender)).first()
    return Layout.from_json(saved.options) if saved else Layout()


def preview(batch: Batch, *, actor: User, now: datetime) -> Changes[Any, Any]:
    """What importing the file would do, with the same checks. Nothing is written."""
    if batch.kind == "submissions":
        return submissions.plan_submissions(batch.submissions, actor=actor, now=now)
    if batch.kind == "values":
        return values.plan_values(batch.values, actor=actor)
    require(actor, *parties.KEEPERS)
    return parties.plan_memberships(batch.memberships)


def import_batches(
    batches: Sequence[Batch],
    *,
    sender: str = "",
    actor: User,
    now: datetime,
    progress: Callable[[int, int], None] | None = None,
) -> list[Changes[Any, Any]]:
    """Store every file or none. A file that changes nothing leaves no trace, so repeating one is harmless."""
    with act(actor=actor, now=now, reason="Import"):
        return [_import(batch, sender, actor, now, progress) for batch in batches]


def _import(
    batch: Batch, sender: str, actor: User, now: datetime, progress: Callable[[int, int], None] | None
) -> Changes[Any, Any]:
    name = PurePath(batch.name).name or "upload"
    reason = f"Imported from {name}"
    with act(actor=actor, now=now, reason=reason):
        changes = preview(batch, actor=actor, now=now)
        _save_layout(batch, sender)
        if not (changes.new or changes.amended):
            return changes
        imported = Import.objects.create(
            file=store_file(batch.content, name=name, kind="import"),
            name=name,
            kind=batch.kind,
            layout=batch.layout.to_json(),
            new=len(changes.new),
            amended=len(changes.amended),
            unchanged=changes.unchanged,
            imported_by=actor,
            imported_at=now,
        )
        if batch.kind == "submissions":
            submissions.write_submissions(
                changes, imported, reason=reason, actor=actor, now=now, progress=progress
            )
        elif batch.kind == "values":
            values.write_values(changes, imported, provider=sender or name, actor=actor, now=now)
        else:
            parties.record_memberships(batch.memberships, reason=reason, actor=actor, now=now)
    return changes


def _save_layout(batch: Batch, sender: str) -> None:
    sources = {row.source for row in batch.submissions}
    sender = sender or (sources.pop() if len(sources) == 1 else "")
    # Which of a repeated hour's times was meant is a fact about one file, not about its sender.
    options = replace(batch.layout, repeated_hour="").to_json()
    if sender and options:
        party = parties.by_name(Party, [sender])[name_key(sender)]
        saved = SavedLayout.objects.filter(party=party).first() or SavedLayout(party=party)
        if saved.options != options:
            saved.options = options
            saved.save()
