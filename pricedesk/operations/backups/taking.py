"""Taking a backup while the desk works. It copies what is there, and neither checks nor mends the record."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from ledger.database import snapshot
from ledger.disk import home
from ledger.keys import KEPT_CHECKPOINT
from ledger.values import moment_text
from pricedesk.operations.backups import archive, dumping
from pricedesk.operations.backups.archive import BackupError
from pricedesk.operations.backups.files import add_files, count_missing, current_copies, inside

# The header lists the migrations. A session that was ended must not come back with a restore.
_LEFT_OUT = ("django_migrations", "django_session")
_TRIES = 10


@dataclass
class Contents:
    rows: int = 0
    entries: int = 0
    files: int = 0
    # What a reader of the summary must be told.
    warnings: list[str] = field(default_factory=list)


def take_backup(
    out: IO[bytes], *, now: datetime, signing_key: bool = True, progress: Callable[[Contents], None]
) -> Contents:
    contents = Contents()
    with archive.writing(out, int(now.timestamp())) as writer:
        with _snapshot_and_keys() as keys:
            tables = [table for table in dumping.desk_tables() if table.name not in _LEFT_OUT]
            writer.add_header(
                {
                    "made": moment_text(now),
                    "database": connection.vendor,
                    "migrations": sorted(MigrationRecorder(connection).applied_migrations()),
                    "tables": {table.name: list(table.columns) for table in tables},
                    "jsonb": [f"{t.name}.{c}" for t in tables for c in t.columns if t.columns[c] == "jsonb"],
                }
            )
            if not any(name.endswith(".pub") for name in keys):
                contents.warnings.append(f"{home()} has none of the desk's keys. Is PRICEDESK_HOME right?")
            for name, content in keys.items():
                if signing_key or not re.fullmatch(r"keys/ledger-.*\.key", name):
                    writer.add(name, content)
            for table in tables:
                for number, (count, part) in enumerate(dumping.dump(table), 1):
                    writer.add(f"tables/{table.name}/{number:06}.json", part)
                    contents.rows += count
                    contents.entries += count * (table.name == "ledger_entry")
                    progress(contents)
            copies = current_copies()
            if missing := count_missing():
                contents.warnings.append(f"Stored files missing from {home()}: {missing:,}.")
        # Stored files never change, and each was written before its row, so they need no snapshot.
        for problem in add_files(writer, copies):
            if problem:
                contents.warnings.append(problem)
            else:
                contents.files += 1
            progress(contents)
    return contents


@contextmanager
def _snapshot_and_keys() -> Iterator[dict[str, bytes]]:
    """A snapshot, and the keys folder as it stood when the snapshot began."""
    for _ in range(_TRIES):
        # Read first, the kept checkpoint cannot be newer than the log, which would look cut short.
        before = _keys()
        with snapshot():
            connection.introspection.table_names()  # A snapshot begins at its first read.
            # If the key was rotated meanwhile, there is no telling which one the snapshot needs.
            if _keys() | {KEPT_CHECKPOINT: b""} == before | {KEPT_CHECKPOINT: b""}:
                yield before
                return
    raise BackupError("The desk's keys keep changing. Try again.")


def _keys() -> dict[str, bytes]:
    found = {}
    for path in inside(home() / "keys"):
        if re.fullmatch(archive.KEY_NAME, path.name) and path.is_file():
            with suppress(FileNotFoundError):
                found[f"keys/{path.name}"] = path.read_bytes()
    return found
