"""Stored files and their copies, against the hashes that were sealed."""

from collections.abc import Collection
from typing import Any

from ledger.database import fetch, raw
from ledger.errors import RecordError
from ledger.files import copy_path, copy_problem, file_problem, stored_path
from ledger.models import FileCopy, StoredFile
from ledger.verification.reading import chunks
from ledger.verification.results import Verification

_FILES, _COPIES = StoredFile._meta.db_table, FileCopy._meta.db_table


def check_stored_files(result: Verification) -> None:
    for chunk in chunks(_FILES, "id", [raw("sha256")]):
        for pk, digest in chunk:
            result.files += 1
            try:
                problem = file_problem(stored_path(digest), digest)
            except RecordError:
                problem = "cannot be found, as its sha256 is not a hash"
            if problem:
                result.add(StoredFile._meta.label_lower, pk, f"the file {problem}")


def suspect_copies(result: Verification) -> list[int]:
    """The ids of the copies that look wrong."""
    copies = _current_copies()
    result.copies = len(copies)
    return [pk for pk, *copy in copies if _copy_problem(pk, *copy)]


def check_copies(result: Verification, ids: Collection[int]) -> None:
    for pk, *copy in _current_copies():
        if pk in ids and (problem := _copy_problem(pk, *copy)):
            result.add(FileCopy._meta.label_lower, pk, problem)


def _current_copies() -> list[tuple[Any, ...]]:
    """The id, name and hash of the newest copy of each name, and the hashes of those before it."""
    by_name: dict[object, list[tuple[Any, Any]]] = {}
    for pk, filename, digest in fetch(
        f"SELECT c.id, {raw('filename')}, {raw('sha256')} FROM {_COPIES} c "
        f"LEFT JOIN {_FILES} f ON f.id = c.stored_id ORDER BY c.id"
    ):
        by_name.setdefault(filename, []).append((pk, digest))
    return [
        (pk, filename, digest, [each for _, each in earlier])
        for filename, (*earlier, (pk, digest)) in by_name.items()
    ]


def _copy_problem(pk: object, filename: object, digest: object, earlier: list[object]) -> str | None:
    try:
        path = copy_path(filename)
    except RecordError:
        return "its filename is not a plain file name"
    problem = copy_problem(pk, path, digest, earlier)
    # The one value that a fault quotes: anyone who can list the folder sees it, and it is what to look for.
    return problem and f"the copy {path.name} {problem}"
