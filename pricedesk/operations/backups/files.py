"""Adding stored files, and the copies of reports, to a backup."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from django.db import DatabaseError, connection, transaction

from ledger.database import fetch, lock_ledger, raw
from ledger.disk import home
from ledger.errors import RecordError
from ledger.files import copy_path, copy_problem, file_problem
from pricedesk.operations.backups.archive import STORED_FILE, Writer, stored_name


def add_files(writer: Writer, copies: dict[str, str]) -> Iterator[str | None]:
    """Yields None for each file added, or why it was not: one bad file must not cost the whole backup."""
    intact, copied = set(), set(copies.values())
    for path in _stored_files():
        found = _add(writer, stored_name(path.name), path)
        if found == path.name and found in copied:
            intact.add(path.name)
        # The file of an act that failed may be cleared away at any moment.
        if not isinstance(found, FileNotFoundError):
            yield _problem(path, found)
    for name, digest in copies.items():
        if digest in intact and _copy_is_sound(name, digest):
            writer.add_link(f"copies/{name}", digest)
            yield None
        else:
            yield _problem(copy_path(name), _add(writer, f"copies/{name}", copy_path(name)))


def count_missing() -> int:
    """Stored files that have a row and are not there."""
    with suppress(DatabaseError), transaction.atomic(), connection.chunked_cursor() as cursor:
        cursor.execute("SELECT sha256 FROM ledger_storedfile")
        return sum(not (home() / stored_name(str(digest))).exists() for (digest,) in cursor)
    return 0


def current_copies() -> dict[str, str]:
    """The hash that each copy should have. A damaged table, or a name that is no file's, gives none."""
    found = {}
    for _, name, digest in _copies():
        with suppress(RecordError):
            found[copy_path(name).name] = digest
    return found


def inside(folder: Path) -> list[Path]:
    # Not `glob`, which passes over a folder that it may not read.
    return sorted(folder.iterdir()) if folder.is_dir() else []


def _stored_files() -> Iterator[Path]:
    """Those with no row too: where a row was removed, its file is evidence."""
    for folder in inside(home() / "files"):
        for path in inside(folder):
            name = f"files/{folder.name}/{path.name}"
            if name == stored_name(path.name) and re.fullmatch(STORED_FILE, name):
                yield path


def _add(writer: Writer, name: str, path: Path) -> str | OSError:
    """The file's hash, or what kept it from being read. A failure to write is raised."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            return error
        writer.add_file(name, file, digest)
    return digest


def _problem(path: Path, found: str | OSError) -> str | None:
    return f"{path} is not in the backup: {found.strerror}." if isinstance(found, OSError) else None


def _copies(where: str = "", *values: str) -> list[tuple[Any, ...]]:
    with suppress(DatabaseError), transaction.atomic():
        return fetch(
            f"SELECT c.id, {raw('filename')}, {raw('sha256')} FROM ledger_filecopy c "
            f"LEFT JOIN ledger_storedfile f ON f.id = c.stored_id {where} ORDER BY c.id",
            values,
        )
    return []


def _copy_is_sound(name: str, digest: str) -> bool:
    """Whether a copy is as the snapshot says, is about to be, or has since been replaced on the record."""
    if not file_problem(copy_path(name), digest):
        return True
    with transaction.atomic():
        lock_ledger()
        *earlier, (pk, _, newest) = _copies("WHERE filename = %s", name) or [(None, name, None)]
        return not copy_problem(pk, copy_path(name), newest, [each for *_, each in earlier])
