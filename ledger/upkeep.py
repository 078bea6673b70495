"""When the desk was last verified, backed up or swept, for monitoring to read.

Each note is a small file in `upkeep/` in the desk's folder, so that making one needs neither a database
that can be written to nor its lock. They are no part of the record, and a backup need not hold them.
"""

import json
import logging
import os
from datetime import datetime
from typing import NamedTuple

from ledger.disk import home, write_atomically
from ledger.errors import RecordError

log = logging.getLogger(__name__)

FOLDER = "upkeep"
BACKUP, VERIFICATION = "backup", "verification"


class Upkeep(NamedTuple):
    at: datetime
    ok: bool


def note_upkeep(kind: str, *, now: datetime, ok: bool = True) -> None:
    """Replaces the last note of its kind. It never raises: the work was done, whether or not it is noted."""
    path = home() / FOLDER / f"{kind}.json"
    try:
        write_atomically(path, json.dumps({"at": now.isoformat(), "ok": ok}).encode())
        if os.name == "posix" and os.geteuid() == 0:
            # Root's `verify` must not lock the desk's own user out of its notes.
            owner = home().stat()
            for made in (path.parent, path):
                os.chown(made, owner.st_uid, owner.st_gid, follow_symlinks=False)
    except (RecordError, OSError):
        log.warning("The %s could not be noted in %s/ in the desk's folder.", kind, FOLDER)


def last_upkeep(kind: str) -> Upkeep | None:
    """None if there has been none, or its note cannot be read."""
    try:
        note = json.loads((home() / FOLDER / f"{kind}.json").read_bytes())
        at = datetime.fromisoformat(note["at"])
        return Upkeep(at, note["ok"] is True) if at.tzinfo else None
    except (OSError, ValueError, LookupError, TypeError):
        return None
