"""Stored files and their copies, against the hashes that were sealed."""

from collections.abc import Collection
from typing import Any

from ledger.database import fetch, raw
from ledger.errors import RecordError
from ledger.files import copy_path, file_problem, stored_path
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
    return [pk for pk, filename, digest in copies if _copy_problem(filename, digest)]


def check_copies(result: Verification, ids: Collection[int]) -> None:
    for pk, filename, digest in _current_copies():
        if pk in ids and (problem := _copy_problem(filename, digest)):
            result.add(FileCopy._meta.label_lower, pk, problem)


def _current_copies() -> list[tuple[Any, ...]]:
    return fetch(
        f"SELECT c.id, {raw('filename')}, {raw('sha256')} FROM {_COPIES} c "
        f"LEFT JOIN {_FILES} f ON f.id = c.stored_id "
        f"WHERE c.id IN (SELECT MAX(id) FROM {_COPIES} GROUP BY filename) ORDER BY c.id"
    )


def _copy_problem(filename: object, digest: object) -> str | None:
    try:
        path = copy_path(filename)
    except RecordError:
        return "its filename is not a plain file name"
    problem = file_problem(path, digest)
    # The one value that a fault quotes: anyone who can list the folder sees it, and it is what to look for.
    return problem and f"the copy {path.name} {problem}"
