"""Files that wait between their preview and their import. They are no part of the record until then."""

import json
import secrets
import shutil
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.former_access import lost_access
from accounts.rights import Rights
from assessments.intake import limits
from assessments.intake.problems import printable
from ledger.disk import home, write_atomically
from ledger.errors import StorageError

KEPT_FOR = timedelta(hours=12)
# So that previews which are never confirmed cannot fill the disk.
KEPT_EACH = 10


@dataclass(frozen=True)
class Upload:
    token: str
    name: str
    sender: str
    folder: Path
    options: dict[str, str]  # as they were typed for the faulty file that this one replaces

    def content(self) -> bytes:
        return (self.folder / "content").read_bytes()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def hold(
    content: bytes,
    name: str,
    sender: str,
    options: dict[str, str] | None = None,
    *,
    actor: User,
    now: datetime,
) -> Upload:
    if len(content) > limits.MAX_BYTES:
        raise Refused(limits.TOO_LARGE)
    _clear_out(actor, now)
    token, name = secrets.token_hex(16), printable(name)
    folder = _folder(actor, token, int(now.timestamp()))
    upload = Upload(token, name, sender, folder, options or {})
    try:
        write_atomically(folder / "content", content)
        write_atomically(folder / "about", json.dumps([name, sender, upload.options]).encode())
    except StorageError:
        upload.discard()
        raise
    return upload


def held(token: str, *, actor: User) -> Upload | None:
    """Only whoever sent a file can find it, and not after losing a role or a company."""
    lost = lost_access(Rights(actor))
    for folder in _folders():
        if lost and int(folder.name.partition("-")[0]) < int(lost.time.timestamp()):
            continue
        # A crash while it was being held or discarded leaves only one of its files.
        if folder.name.split("-")[1:] == [str(actor.pk), token] and all(
            (folder / part).exists() for part in ("content", "about")
        ):
            name, sender, options = json.loads((folder / "about").read_bytes())
            return Upload(token, name, sender, folder, options)
    return None


def _folder(actor: User, token: str, second: int) -> Path:
    return home() / "uploads" / f"{second}-{actor.pk}-{token}"


def _folders() -> list[Path]:
    return sorted((home() / "uploads").glob("[0-9]*-*-*"), reverse=True)


def _clear_out(actor: User, now: datetime) -> None:
    own = 0
    for folder in _folders():
        second, owner, _ = folder.name.split("-", 2)
        is_own = owner == str(actor.pk)
        own += is_own
        if int(second) < (now - KEPT_FOR).timestamp() or (is_own and own >= KEPT_EACH):
            shutil.rmtree(folder, ignore_errors=True)
