"""What an act has begun in the desk's folder, which no transaction can take back.

An act leaves a slip in `pending/` before it writes a file, and clears it after its commit. So a slip that is
found under the ledger's lock is from an act that has ended, and the database says how. Only files with a slip
are ever removed: a database restored alone lacks the rows of many files that must be kept.
"""

import logging
from collections.abc import Callable
from pathlib import Path

from django.db import DatabaseError, transaction

from ledger.disk import home, make_folder, writing
from ledger.errors import RecordError

logger = logging.getLogger(__name__)

FILE, COPY, KEY = "file", "copy", "key"


def slip(kind: str, name: object) -> Path:
    return home() / "pending" / f"{kind}-{name}"


def write_pending_marker(kind: str, name: object) -> Path:
    path = slip(kind, name)
    with writing(path):
        make_folder(path.parent)
        path.touch(0o600)
    return path


def slips() -> list[tuple[str, str]]:
    """Return the kind and name of each pending marker."""
    found = (path.name.partition("-") for path in sorted((home() / "pending").glob("*-*")))
    return [(kind, name) for kind, _, name in found if kind in (FILE, COPY, KEY)]


def after_commit(step: Callable[[], object]) -> None:
    """If the step fails, the act has still happened: that is logged, and the step is left to be mended."""

    def attempt() -> None:
        try:
            step()
        except (RecordError, OSError, DatabaseError) as error:
            logger.warning("The act is stored, but the desk's folder is left for the next sweep: %s", error)

    transaction.on_commit(attempt)
