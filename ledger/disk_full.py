"""Telling a full disk from a database's other failures, so that the user can be told which it is."""

import shutil
from contextlib import suppress
from pathlib import Path

from django.db import connection

from ledger.errors import StorageError

_FULL = "The database cannot be written: no space is left on its disk. Make room, then try again."
_POSTGRESQL_FULL = "53100"
# Less than SQLite needs for the files that it keeps beside the database.
_NO_ROOM = 64 * 1024


def storage_error(error: BaseException | None) -> StorageError | None:
    """The error in words for a user, if it comes from a disk that is full or will not take a file."""
    if isinstance(error, StorageError):
        return error
    # On a full disk SQLite rolls back by itself, and Django then fails to find its savepoint.
    while error is not None:
        if _is_full(error):
            return StorageError(_FULL)
        error = error.__context__
    return None


def _is_full(error: BaseException) -> bool:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_IOERR", "SQLITE_CANTOPEN")):
        with suppress(OSError):
            return shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free < _NO_ROOM
    return name == "SQLITE_FULL" or getattr(error, "sqlstate", None) == _POSTGRESQL_FULL
