"""Checkpoints as C2SP signed notes, with Ed25519 keys in the text form that Go's sumdb/note uses."""

import re
from base64 import b64decode, b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import sha256

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ledger.errors import NoteError

_ED25519 = b"\x01"
_PRIVATE = "PRIVATE+KEY+"
_BODY = re.compile(r"([^\n]+)\n(0|[1-9][0-9]{0,18})\n([A-Za-z0-9+/]{43}=)\n(?:[^\n]+\n)*")
_SIGNATURE = re.compile(r"— ([^\s+]+) ([A-Za-z0-9+/=]+)")


@dataclass(frozen=True)
class TreeHead:
    """What a checkpoint says: this log had this root at this size."""

    origin: str
    size: int
    root: bytes

    def text(self) -> str:
        return f"{self.origin}\n{self.size}\n{b64encode(self.root).decode()}\n"


@dataclass(frozen=True)
class Verifier:
    """A public key. `str()` gives the verifier key, `<origin>+<key id>+<key>`."""

    origin: str
    public_key: bytes

    @classmethod
    def parse(cls, text: str) -> "Verifier":
        origin, key_id, key = _key_parts(text, "verifier key")
        verifier = cls(origin, key)
        if verifier.key_id.hex() != key_id:
            raise NoteError("The verifier key does not match its own key id.")
        return verifier

    @property
    def key_id(self) -> bytes:
        return sha256(self.origin.encode() + b"\n" + _ED25519 + self.public_key).digest()[:4]

    def accepts(self, message: bytes, signature: bytes) -> bool:
        try:
            Ed25519PublicKey.from_public_bytes(self.public_key).verify(signature, message)
        except InvalidSignature:
            return False
        return True

    def __str__(self) -> str:
        return f"{self.origin}+{self.key_id.hex()}+{b64encode(_ED25519 + self.public_key).decode()}"


@dataclass(frozen=True)
class Signer:
    """A private key, from its 32-byte seed."""

    origin: str
    seed: bytes = field(repr=False)

    def __post_init__(self) -> None:
        if not _is_origin(self.origin):
            raise NoteError("A log's origin is a name such as example.com/prices, with no spaces or '+'.")

    @classmethod
    def parse(cls, text: str) -> "Signer":
        origin, _, seed = _key_parts(text.removeprefix(_PRIVATE), "signing key")
        return cls(origin, seed)

    def export(self) -> str:
        key = b64encode(_ED25519 + self.seed).decode()
        return f"{_PRIVATE}{self.origin}+{self.verifier.key_id.hex()}+{key}"

    @property
    def verifier(self) -> Verifier:
        public = Ed25519PrivateKey.from_private_bytes(self.seed).public_key()
        return Verifier(self.origin, public.public_bytes_raw())

    def signature(self, message: bytes) -> bytes:
        return Ed25519PrivateKey.from_private_bytes(self.seed).sign(message)

    def checkpoint(self, size: int, root: bytes, *extension_lines: str) -> str:
        """The signed note for a tree."""
        text = TreeHead(self.origin, size, root).text() + "".join(f"{line}\n" for line in extension_lines)
        signature = b64encode(self.verifier.key_id + self.signature(text.encode())).decode()
        return f"{text}\n— {self.origin} {signature}\n"


def open_checkpoint(note: str, verifiers: Iterable[Verifier]) -> TreeHead:
    """What a checkpoint says, if one of these keys signed it. Other signatures on it are ignored.

    A note that has been through mail or an editor may have other line endings, and blank space around it.
    """
    head, text, signatures = _parts(note)
    keys = {key.key_id: key for key in verifiers if key.origin == head.origin}
    for name, signature in signatures:
        key = keys.get(signature[:4])
        if key and name == key.origin:
            if not key.accepts(text.encode(), signature[4:]):
                raise NoteError("The checkpoint does not match its signature.")
            return head
    raise NoteError("The checkpoint is not signed by this desk's key.")


def claimed_head(note: str) -> TreeHead:
    """What a checkpoint says, unchecked."""
    return _parts(note)[0]


def signed_by(note: str) -> list[tuple[str, bytes]]:
    """The name and key id on each of a checkpoint's signatures, unchecked."""
    return [(name, signature[:4]) for name, signature in _parts(note)[2]]


def is_as_signed(note: str) -> bool:
    """Whether a checkpoint has one signature, and not a byte that its signer would not have written."""
    _, text, [(name, signature), *_] = _parts(note)
    return note == f"{text}\n— {name} {b64encode(signature).decode()}\n"


def _parts(note: str) -> tuple[TreeHead, str, list[tuple[str, bytes]]]:
    text, _, lines = note.lstrip("\ufeff").replace("\r\n", "\n").strip().rpartition("\n\n")
    text += "\n"
    body = _BODY.fullmatch(text)
    found = [_SIGNATURE.fullmatch(line) for line in lines.split("\n")]
    if not body or not all(found) or not text.replace("\n", "").isprintable():
        raise NoteError(
            "This is not a checkpoint: expected origin, size, root, a blank line and a signature."
        )
    signatures = [(line[1], _decode(line[2], "checkpoint's signature")) for line in filter(None, found)]
    return TreeHead(body[1], int(body[2]), b64decode(body[3])), text, signatures


def _is_origin(name: str) -> bool:
    return bool(re.fullmatch(r"[^\s+]+", name)) and name.isprintable()


def _key_parts(text: str, what: str) -> tuple[str, str, bytes]:
    parts = text.strip().split("+", 2)
    if len(parts) == 3 and _is_origin(parts[0]):
        key = _decode(parts[2], what)
        if len(key) == 33 and key.startswith(_ED25519):
            return parts[0], parts[1], key[1:]
    raise NoteError(f"This is not an Ed25519 {what}: expected <origin>+<key id>+<key>.")


def _decode(text: str, what: str) -> bytes:
    try:
        return b64decode(text, validate=True)
    except ValueError:
        raise NoteError(f"The {what} is not valid base64.") from None
