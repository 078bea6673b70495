"""Where a restore goes. Until its last step it has made nothing that passes for a desk."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction

from ledger import disk
from ledger.database import execute, fetch, is_sqlite, lock_ledger, quote
from pricedesk.operations.backups.archive import BackupError
from pricedesk.operations.backups.dumping import desk_table_names

_DRAFT = ".restoring"
# In the draft folder while its contents are being moved out of it.
_MOVING = ".moving"
# `migrate`, or a server with no desk, puts rows in these.
_FILLED_WITHOUT_A_DESK = {"django_migrations", "django_content_type", "auth_permission", "accounts_tally"}


def _table_names() -> list[str]:
    # Merely asking SQLite would create an empty database.
    return [] if is_sqlite() and not _database_file().exists() else list(desk_table_names())


def database_holds_data() -> bool:
    tables = set(_table_names()) - _FILLED_WITHOUT_A_DESK
    return any(fetch(f"SELECT 1 FROM {quote(table)} LIMIT 1") for table in sorted(tables))


@contextmanager
def new_desk() -> Iterator[Path]:
    """Within the block, the desk's folder and database are drafts. They become the desk if it succeeds."""
    home: Path = settings.PRICEDESK_HOME
    draft = home / _DRAFT
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    with _alone_in(home):
        _refuse_a_full_database()
        if not (draft / _MOVING).exists():
            _refuse_a_full_folder(home)
        draft.mkdir(mode=0o700, exist_ok=True)
        _empty(draft)
        try:
            with _draft_file() if is_sqlite() else _one_transaction():
                settings.PRICEDESK_HOME = draft
                try:
                    yield draft
                finally:
                    settings.PRICEDESK_HOME = home
                _refuse_other_keys(home, draft)
                (draft / _MOVING).touch()
                _sync(draft)
                _move(draft, home)
            (draft / _MOVING).unlink()
        finally:
            _empty(draft)
            with suppress(OSError):
                draft.rmdir()


def _sync(path: Path) -> None:
    """Windows cannot open a folder, and has no need to."""
    if os.name == "posix" or path.is_file():
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _refuse_a_full_database() -> None:
    if database_holds_data():
        raise BackupError(
            f"The database {connection.settings_dict['NAME']} already holds a desk, or other data. "
            "Restore into an empty one."
        )
    tables = _table_names()
    if "django_migrations" in tables and "ledger_entry" not in tables:
        raise BackupError("The database holds another application's tables. Restore into an empty one.")


def _refuse_a_full_folder(home: Path) -> None:
    signs = ("keys/ledger-*", "keys/latest.checkpoint", "files/*", "desk.sqlite3")
    for path in (path for sign in signs for path in home.glob(sign)):
        if not is_sqlite() or path != _database_file():
            raise BackupError(
                f"{home} already holds a desk, or part of one ({path.relative_to(home)}). "
                "Set PRICEDESK_HOME to an empty folder."
            )


def _refuse_other_keys(home: Path, draft: Path) -> None:
    """Keys left by a restore that was killed as it moved them are written over only by the very same."""
    for path in (*home.glob("keys/ledger-*"), *home.glob("keys/latest.checkpoint")):
        ours = draft / path.relative_to(home)
        if not ours.exists() or ours.read_bytes() != path.read_bytes():
            raise BackupError(f"{home} holds keys that are not this backup's. Use an empty folder.")


@contextmanager
def _alone_in(home: Path) -> Iterator[None]:
    if os.name != "posix":
        yield
        return
    import fcntl

    descriptor = os.open(home, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BackupError(f"Another restore is running in {home}.") from None
        yield
    finally:
        os.close(descriptor)


@contextmanager
def _one_transaction() -> Iterator[None]:
    with transaction.atomic():
        execute("SET LOCAL statement_timeout = 0; SET LOCAL jit = off")
        lock_ledger()
        _refuse_a_full_database()
        if empty := desk_table_names():
            execute(f"DROP TABLE {', '.join(map(quote, empty))}")
        yield


@contextmanager
def _draft_file() -> Iterator[None]:
    final = _database_file()
    draft = final.with_name(f"{_DRAFT}-{final.name}")
    connection.close()
    _remove_database(draft)
    draft.touch(mode=0o600)
    connection.settings_dict["NAME"] = draft
    try:
        # A draft that is cut short is thrown away, so it needs no journal on disk.
        for pragma in ("journal_mode = MEMORY", "synchronous = OFF", "cache_size = -64000"):
            fetch(f"PRAGMA {pragma}")
        yield
        fetch("PRAGMA journal_mode = WAL")
        connection.close()
        _sync(draft)
        connection.settings_dict["NAME"] = final
        _refuse_a_full_database()
        connection.close()
        _remove_database(final)
        disk.move(draft, final)
    finally:
        connection.close()
        connection.settings_dict["NAME"] = final
        _remove_database(draft)


def _database_file() -> Path:
    return Path(connection.settings_dict["NAME"]).resolve()


def _remove_database(path: Path) -> None:
    for ending in ("", "-wal", "-shm"):
        Path(f"{path}{ending}").unlink(missing_ok=True)


def _move(draft: Path, folder: Path) -> None:
    for path in draft.iterdir():
        if path.is_dir():
            (folder / path.name).mkdir(mode=0o700, exist_ok=True)
            _move(path, folder / path.name)
        elif path.name != _MOVING:
            # Not a plain rename: files/ may be a volume of its own.
            shutil.move(path, folder / path.name)
    _sync(folder)


def _empty(draft: Path) -> None:
    for path in draft.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name != _MOVING:
            path.unlink()
