"""Files that belong to the record: imports as they came, and reports as they were issued."""

import hashlib
import re
from collections.abc import Collection
from functools import partial
from pathlib import Path

from django.db import models, transaction

from ledger import pending
from ledger.database import lock_ledger
from ledger.disk import folder_lock, home, move, write_atomically, writing
from ledger.errors import DamagedRecordError, WriteRefusedError
from ledger.models import FileCopy, StoredFile
from ledger.recording import current_act

_MISSING = "is missing"


def store_file(content: bytes, *, name: str, kind: str) -> StoredFile:
    """Keep a file, in the open act. The same content again returns the row it already has."""
    current_act()
    digest = hashlib.sha256(content).hexdigest()
    path = stored_path(digest)
    # The bytes go first: a file with no row is harmless, and a row with no file is not.
    if file_problem(path, digest):
        slip = pending.write_pending_marker(pending.FILE, digest)
        write_atomically(path, content, drafts=path.parent.parent)
        pending.after_commit(partial(slip.unlink, missing_ok=True))
    existing = StoredFile.objects.filter(sha256=digest).first()
    return existing or StoredFile.objects.create(sha256=digest, size=len(content), name=name, kind=kind)


def settle_file(digest: str) -> None:
    """Under the ledger's lock, remove a file whose act was never committed: a report never issued, say."""
    if _is_hash(digest) and not StoredFile.objects.filter(sha256=digest).exists():
        stored_path(digest).unlink(missing_ok=True)
    pending.slip(pending.FILE, digest).unlink(missing_ok=True)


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

    The copy is written in `pending/`, so that a full disk undoes the act, and takes its name only after the
    commit, so that no report looks issued before it is.
    """
    current_act()
    path = copy_path(filename)
    copy = current_copies().filter(filename=filename, stored=stored).first()
    copy = copy or FileCopy.objects.create(stored=stored, filename=filename)
    write_atomically(pending.slip(pending.COPY, copy.pk), read_file(stored))
    pending.after_commit(partial(settle_copy, str(copy.pk)))
    return path


def settle_copy(pk: str) -> None:
    """Once its act has ended, give a waiting copy its name. Drop one that was rolled back or overtaken."""
    waiting = pending.slip(pending.COPY, pk)
    with writing(waiting), folder_lock():
        copy = current_copies().filter(pk=pk).select_related("stored").first() if pk.isdecimal() else None
        if copy and not file_problem(waiting, copy.stored.sha256):
            with writing(path := copy_path(copy.filename)):
                move(waiting, path)
        else:
            waiting.unlink(missing_ok=True)


def copy_problem(pk: object, path: Path, digest: object, earlier: Collection[object] = ()) -> str | None:
    """What is wrong with a copy, if anything. `earlier` has the hashes of those that had its name before."""
    # The waiting one is read first, since it may take its name at any moment.
    is_waiting = not file_problem(pending.slip(pending.COPY, pk), digest)
    problem = file_problem(path, digest)
    if not (problem and is_waiting):
        return problem
    as_it_was = problem == _MISSING or any(not file_problem(path, each) for each in (*earlier, digest))
    return None if as_it_was else problem


def restore_copies() -> list[Path]:
    """Write each lost or altered copy again from its stored file. Returns those written; needs no act."""
    written = []
    with transaction.atomic():
        lock_ledger()
        for copy in current_copies().select_related("stored"):
            if file_problem(path := copy_path(copy.filename), copy.stored.sha256):
                with writing(path), folder_lock():
                    write_atomically(path, read_file(copy.stored))
                written.append(path)
    return written


def current_copies() -> "models.QuerySet[FileCopy]":
    newer = FileCopy.objects.filter(filename=models.OuterRef("filename"), pk__gt=models.OuterRef("pk"))
    return FileCopy.objects.filter(~models.Exists(newer)).order_by("pk")


def stored_path(digest: object) -> Path:
    if not isinstance(digest, str) or not _is_hash(digest):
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
    return _MISSING if isinstance(error, FileNotFoundError) else f"cannot be read ({error.strerror})"


def _is_hash(digest: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-f]{64}", digest))
