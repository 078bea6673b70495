"""The keys that someone trusts, and how far each may sign. It needs no Django."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ledger.errors import NoteError
from ledger.notes import TreeHead, Verifier, open_checkpoint, signed_by

# A handover is a key's last checkpoint, with one more line that names the next key.
SUCCESSOR = "successor "

_LINE = re.compile(r"(\S+)(?: +retired-at +([0-9]{1,19}))?")


@dataclass(frozen=True)
class Key:
    verifier: Verifier
    retired_at: int | None = None  # the size of the largest tree that it may sign

    def __str__(self) -> str:
        return str(self.verifier) + ("" if self.retired_at is None else f" retired-at {self.retired_at}")


@dataclass(frozen=True)
class Keyring:
    """Oldest first. `str()` gives one key a line, which `parse` reads."""

    keys: tuple[Key, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Keyring":
        lines = [_LINE.fullmatch(line.strip()) for line in text.splitlines() if line.strip()]
        if not lines or not all(lines):
            raise NoteError("This is not a verifier key: expected <origin>+<key id>+<key>.")
        return cls(
            tuple(
                Key(Verifier.parse(line[1]), int(line[2]) if line[2] else None)
                for line in filter(None, lines)
            )
        )

    @property
    def verifiers(self) -> list[Verifier]:
        return [key.verifier for key in self.keys]

    def signer_of(self, note: str) -> Verifier | None:
        """The key that a note names. Only `open` checks the signature."""
        named = signed_by(note)
        return next((key for key in self.verifiers if (key.origin, key.key_id) in named), None)

    def open(self, note: str) -> TreeHead:
        """What a checkpoint says, if one of these keys signed it before it was retired."""
        head = open_checkpoint(note, self.verifiers)
        spent = {k.verifier for k in self.keys if k.retired_at is not None and k.retired_at < head.size}
        if not spent:
            return head
        try:
            return open_checkpoint(note, (key for key in self.verifiers if key not in spent))
        except NoteError:
            raise NoteError("The checkpoint is signed by a key that had been retired.") from None

    def following(self, handovers: Iterable[str]) -> "Keyring":
        """With each key that a trusted one handed over to. A key known to be retired vouches for no other."""
        keys = list(self.keys)
        for note in handovers:
            retired = {key.verifier for key in keys if key.retired_at is not None}
            live = Keyring(tuple(key for key in keys if key.verifier not in retired))
            try:
                head, successor = live.open(note), _successor(note)
            except NoteError:
                continue
            keys += [Key(live.signer_of(note) or successor, head.size), Key(successor)]
        return Keyring(tuple(keys))

    def __str__(self) -> str:
        return "".join(f"{key}\n" for key in self.keys)


def _successor(note: str) -> Verifier:
    lines = note.strip().split("\n")
    if len(lines) != 6 or not lines[3].startswith(SUCCESSOR):
        raise NoteError("This checkpoint names no successor.")
    return Verifier.parse(lines[3].removeprefix(SUCCESSOR))
