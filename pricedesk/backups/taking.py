"""Taking a backup while the desk works. It copies what is there, and neither checks nor mends the record."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO

from django.db import DatabaseError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from ledger.database import fetch, lock_ledger, raw, snapshot
from ledger.disk import home
from ledger.errors import RecordError
from ledger.files import copy_path, file_problem
from ledger.keys import KEPT_CHECKPOINT
from ledger.values import moment_text
from pricedesk.backups import archive, dumping
from pricedesk.backups.archive import BackupError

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
            copies = _current_copies()
            _note_missing_files(contents)
        # Stored files never change, and each was written before its row, so they need no snapshot.
        intact, copied = set(), set(copies.values())
        for path in _stored_files():
            found = _add(writer, archive.stored_name(path.name), path, contents)
            if found == path.name and found in copied:
                intact.add(path.name)
            progress(contents)
        for name, digest in copies.items():
            if digest in intact and _copy_is_sound(name, digest):
                writer.add_link(f"copies/{name}", digest)
                contents.files += 1
            else:
                _add(writer, f"copies/{name}", copy_path(name), contents)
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
    for path in _inside(home() / "keys"):
        if re.fullmatch(archive.KEY_NAME, path.name) and path.is_file():
            with suppress(FileNotFoundError):
                found[f"keys/{path.name}"] = path.read_bytes()
    return found


def _inside(folder: Path) -> list[Path]:
    # Not `glob`, which passes over a folder that it may not read.
    return sorted(folder.iterdir()) if folder.is_dir() else []


def _stored_files() -> Iterator[Path]:
    """Those with no row too: where a row was removed, its file is evidence."""
    for folder in _inside(home() / "files"):
        for path in _inside(folder):
            name = f"files/{folder.name}/{path.name}"
            if name == archive.stored_name(path.name) and re.fullmatch(archive.STORED_FILE, name):
                yield path


def _add(writer: archive.Writer, name: str, path: Path, contents: Contents) -> str | None:
    """The hash of the file, or None if it could not be read. One bad file must not cost the whole backup."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            contents.warnings.append(f"{path} is not in the backup: {error.strerror}.")
            return None
        writer.add_file(name, file, digest)
    contents.files += 1
    return digest


def _note_missing_files(contents: Contents) -> None:
    with suppress(DatabaseError), transaction.atomic(), connection.chunked_cursor() as cursor:
        cursor.execute("SELECT sha256 FROM ledger_storedfile")
        if missing := sum(not (home() / archive.stored_name(str(digest))).exists() for (digest,) in cursor):
            contents.warnings.append(f"Stored files missing from {home()}: {missing:,}.")


def _current_copies(only: str | None = None) -> dict[str, str]:
    """The hash that each copy should have. A damaged table, or a name that is no file's, gives none."""
    found = {}
    with suppress(DatabaseError), transaction.atomic():
        for name, digest in fetch(
            f"SELECT {raw('filename')}, {raw('sha256')} FROM ledger_filecopy c "
            f"LEFT JOIN ledger_storedfile f ON f.id = c.stored_id {'WHERE filename = %s' if only else ''} "
            "ORDER BY c.id",
            [only] if only else None,
        ):
            with suppress(RecordError):
                found[copy_path(name).name] = digest
    return found


def _copy_is_sound(name: str, digest: str) -> bool:
    """Whether a copy is as the snapshot says, or else has since been replaced on the record."""
    if not file_problem(copy_path(name), digest):
        return True
    with transaction.atomic():
        # A copy is written just before its act commits.
        lock_ledger()
        return not file_problem(copy_path(name), _current_copies(name).get(name))
