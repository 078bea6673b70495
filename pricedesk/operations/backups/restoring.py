"""Restoring a backup: load it, migrate it, guard it, verify it, and only then let it be seen."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, Any

from django.db import transaction

from ledger import disk, verification
from pricedesk import home
from pricedesk.operations import schema
from pricedesk.operations.backups import archive, target
from pricedesk.operations.backups.archive import BackupError, Member, damaged
from pricedesk.operations.backups.loading import Loader
from pricedesk.operations.backups.taking import Contents


def restore_backup(
    source: IO[bytes],
    *,
    checkpoint: str | None = None,
    progress: Callable[[Contents], None],
    stage: Callable[[str], None],
) -> tuple[Contents, verification.Verification]:
    """A desk whose record has faults is restored as it was, since it may be all that there is."""
    reader, contents = archive.Reader(source), Contents()
    _check_header(reader.header)
    with target.new_desk() as draft:
        stage(f"Restoring the backup of {reader.header['made']!s:.19}Z.")
        loader = Loader(reader.header, contents.warnings.append)
        for member in reader.members():
            if member.name.startswith("tables/"):
                table, count = loader.load(member)
                contents.rows += count
                contents.entries += count * (table == "ledger_entry")
            else:
                _write(member, draft)
                contents.files += not member.name.startswith("keys/")
            progress(contents)
        stage("Building indexes.")
        loader.finish()
        if schema.is_behind():
            stage("Migrating to this release.")
        schema.migrate()
        home.prepare(draft)
        if not any(draft.glob("keys/ledger-*.key")):
            contents.warnings.append(
                "The backup has no signing key, and nothing can be published without one. "
                "Put it in keys/, or run `pricedesk rotate-key --lost`."
            )
        stage("Verifying.")
        # In a transaction, so that it is checked through this connection: no other can see the draft.
        with transaction.atomic():
            result = verification.verify(checkpoint)
    return contents, result


def _check_header(header: dict[str, Any]) -> None:
    try:
        applied = {(str(app), str(name)) for app, name in header["migrations"]}
        sound = (
            header["made"].isprintable()
            and header["database"] in ("sqlite", "postgresql")
            and all(isinstance(name, str) for name in chain(header["jsonb"], *header["tables"].values()))
        )
    except (KeyError, TypeError, ValueError, AttributeError):
        sound = False
    if not sound or not applied:
        raise damaged(f"{archive.HEADER} does not describe a desk")
    if unknown := schema.unknown_migrations(applied):
        raise BackupError(
            f"The backup was made by a later release, which has the migration {'.'.join(min(unknown))!r}. "
            "Upgrade pricedesk, then restore it."
        )


def _write(member: Member, draft: Path) -> None:
    path = draft / member.name.removeprefix("copies/")
    disk.make_folder(path.parent)
    with ExitStack() as stack:
        try:
            if member.content is None:
                stored = draft / archive.stored_name(member.digest)
                member = replace(member, content=stack.enter_context(stored.open("rb")))
            file = stack.enter_context(open(path, "xb", opener=lambda at, how: os.open(at, how, 0o600)))
        except FileNotFoundError:
            raise damaged(f"it lacks the file that {member.name} is a copy of") from None
        except FileExistsError:
            raise damaged(f"it holds {member.name} twice") from None
        member.copy_to(file)
        file.flush()
        os.fsync(file.fileno())
