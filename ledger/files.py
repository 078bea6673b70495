"""Files that belong to the record: imports as they came, and reports as they were issued."""

import hashlib
import re
from functools import partial
from pathlib import Path

from django.db import models, transaction

from ledger.database import lock_ledger
from ledger.disk import home, write_atomically
from ledger.errors import DamagedRecordError, WriteRefusedError
from ledger.models import FileCopy, StoredFile
from ledger.recording import before_commit, current_act


def store_file(content: bytes, *, name: str, kind: str) -> StoredFile:
    """Keep a file, in the open act. The same content again returns the row it already has."""
    current_act()
    digest = hashlib.sha256(content).hexdigest()
    path = stored_path(digest)
    # The bytes go first: a file with no row is harmless, and a row with no file is not.
    if file_problem(path, digest):
        write_atomically(path, content)
    existing = StoredFile.objects.filter(sha256=digest).first()
    return existing or StoredFile.objects.create(sha256=digest, size=len(content), name=name, kind=kind)


def read_file(stored: StoredFile) -> bytes:
    """A stored file's bytes. Raises DamagedRecordError unless they are the ones that were stored."""
    try:
        content = stored_path(stored.sha256).read_bytes()
    except OSError as error:
        problem = _unreadable(error)
    else:
        if hashlib.sha256(content).hexdigest() == stored.sha256:
            return content
        problem = "has been altered"
    raise DamagedRecordError(f"Stored file {stored.pk} {problem}. Restore it from a backup.")


def place_copy(stored: StoredFile, filename: str) -> Path:
    """Record that a copy lies in the desk's folder under this name, in place of any earlier one.

    The copy is written as the outermost act ends, so an act that fails leaves none.
    """
    path = copy_path(filename)
    before_commit(partial(_write_copy, filename))
    if not current_copies().filter(filename=filename, stored=stored).exists():
        FileCopy.objects.create(stored=stored, filename=filename)
    return path


def restore_copies() -> list[Path]:
    """Write each lost or altered copy again from its stored file. Returns those written; needs no act."""
    with transaction.atomic():
        lock_ledger()
        names = current_copies().values_list("filename", flat=True)
        return [copy_path(name) for name in names if _write_copy(name)]


def current_copies() -> "models.QuerySet[FileCopy]":
    newer = FileCopy.objects.filter(filename=models.OuterRef("filename"), pk__gt=models.OuterRef("pk"))
    return FileCopy.objects.filter(~models.Exists(newer)).order_by("pk")


def stored_path(digest: object) -> Path:
    if not isinstance(digest, str) or not re.fullmatch(r"[0-9a-f]{64}", digest):
        raise DamagedRecordError("A stored file's sha256 is not a hash. Run `pricedesk verify`.")
    return home() / "files" / digest[:2] / digest


def copy_path(filename: object) -> Path:
    # An extension sets a copy apart from the folders beside it.
    plain = isinstance(filename, str) and re.fullmatch(r"\w[\w .+-]*\.\w+", filename)
    if not plain or ".sqlite" in plain[0].lower():
        raise WriteRefusedError("A copy needs a plain file name, such as intl-lpg-daily-2019-07-01.pdf.")
    return home() / plain[0]


def file_problem(path: Path, digest: object) -> str | None:
    """What is wrong with a file that should have this hash, if anything."""
    try:
        with path.open("rb") as file:
            return None if hashlib.file_digest(file, "sha256").hexdigest() == digest else "has been altered"
    except OSError as error:
        return _unreadable(error)


def _unreadable(error: OSError) -> str:
    return "is missing" if isinstance(error, FileNotFoundError) else f"cannot be read ({error.strerror})"


def _write_copy(filename: str) -> bool:
    copy = current_copies().filter(filename=filename).select_related("stored").first()
    if copy is None or not file_problem(copy_path(filename), copy.stored.sha256):
        return False
    write_atomically(copy_path(filename), read_file(copy.stored))
    return True
