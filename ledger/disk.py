"""Durable writes in the desk's folder."""

import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from django.conf import settings

from ledger.errors import StorageError

DRAFT = ".writing-"

_threads = threading.Lock()


def home() -> Path:
    return Path(settings.PRICEDESK_HOME)


def write_atomically(path: Path, content: bytes, *, drafts: Path | None = None) -> None:
    """After a crash the file is whole or as it was. Only its owner can read it.

    It is drafted beside itself, or in `drafts`, which is a folder above it.
    """
    with writing(path):
        make_folder(path.parent)
        descriptor, name = tempfile.mkstemp(dir=drafts or path.parent, prefix=DRAFT)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            move(Path(name), path)
        except BaseException:
            Path(name).unlink(missing_ok=True)
            raise


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write this file into words."""
    try:
        yield
    except OSError as error:
        where = path.relative_to(home()).as_posix()
        raise StorageError(f"Cannot write {where} in the desk's folder: {error.strerror}.") from error


def move(source: Path, target: Path) -> None:
    source.replace(target)
    _sync_folder(target.parent)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        _sync_folder(folder.parent)


def remove_drafts(*, before: datetime) -> None:
    """Those in the desk's folder and the folders in it that were last written before this time."""
    for draft in (*home().glob(f"{DRAFT}*"), *home().glob(f"*/{DRAFT}*")):
        with suppress(FileNotFoundError):
            if draft.stat().st_mtime < before.timestamp():
                draft.unlink()


@contextmanager
def folder_lock() -> Iterator[None]:
    """Orders the brief steps that follow commits, which must not queue behind a long act for the ledger.

    It dies with its process. On Windows it orders one process's threads only.
    """
    with _threads:
        descriptor = os.open(home() / ".lock", os.O_RDWR | os.O_CREAT, 0o600)
        try:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
        finally:
            os.close(descriptor)


def _sync_folder(folder: Path) -> None:
    """A new name is durable only once its folder is. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
