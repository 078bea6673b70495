"""What the desk's folder knows that the database does not: the keys, and the latest checkpoint.

Someone who can write only to the database can record a key of their own, or cut the log short along
with its checkpoints. These files are what shows it.
"""

from contextlib import suppress
from pathlib import Path

from ledger.disk import folder_lock, home, write_atomically
from ledger.errors import NoteError, SigningKeyError
from ledger.notes import Signer, Verifier, claimed_head

KEPT_CHECKPOINT = "keys/latest.checkpoint"


def save_key(signer: Signer) -> None:
    # Named by key id, so that a new key never overwrites an old one.
    write_atomically(_key_path(signer.verifier, "key"), f"{signer.export()}\n".encode())
    write_atomically(_key_path(signer.verifier, "pub"), f"{signer.verifier}\n".encode())


def load_signer(verifier: Verifier) -> Signer:
    path = _key_path(verifier, "key")
    try:
        signer = Signer.parse(_read(path))
    except NoteError:
        signer = None
    if signer is None or signer.verifier != verifier:
        raise SigningKeyError(
            f"The signing key keys/{path.name} is missing or damaged. Restore it from a backup."
        )
    return signer


def destroy_signer(verifier: Verifier) -> None:
    """The public half stays, to check what the key signed."""
    _key_path(verifier, "key").unlink(missing_ok=True)


def discard_key(key_id: bytes) -> None:
    """Both halves of a key that was never recorded."""
    for suffix in ("key", "pub"):
        _path(key_id, suffix).unlink(missing_ok=True)


def is_desks(verifier: Verifier) -> bool:
    """Whether the folder vouches for a key. The public half is enough, so an auditor needs no secret."""
    return _read(_key_path(verifier, "pub")).strip() == str(verifier)


def keep_checkpoint(note: str) -> None:
    """Never in place of a later one: processes commit in turn, but may get here in any order."""
    with folder_lock():
        with suppress(NoteError):
            if claimed_head(kept_checkpoint() or "").size >= claimed_head(note).size:
                return
        write_atomically(home() / KEPT_CHECKPOINT, note.encode())


def kept_checkpoint() -> str | None:
    return _read(home() / KEPT_CHECKPOINT) or None


def _key_path(verifier: Verifier, suffix: str) -> Path:
    return _path(verifier.key_id, suffix)


def _path(key_id: bytes, suffix: str) -> Path:
    return home() / "keys" / f"ledger-{key_id.hex()}.{suffix}"


def _read(path: Path) -> str:
    try:
        return path.read_bytes().decode(errors="replace")
    except OSError:
        return ""
