"""Durable writes in the desk's folder."""

import os
import tempfile
from pathlib import Path

from django.conf import settings

from ledger.errors import RecordError


def home() -> Path:
    return Path(settings.PRICEDESK_HOME)


def write_atomically(path: Path, content: bytes) -> None:
    """After a crash the file is whole or as it was. Only its owner can read it."""
    try:
        _make_folder(path.parent)
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".writing-")
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
        _sync_folder(path.parent)
    except OSError as error:
        where = path.relative_to(home()).as_posix()
        raise RecordError(f"Cannot write {where} in the desk's folder: {error.strerror}.") from error


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    """A new name is durable only once its folder is. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
