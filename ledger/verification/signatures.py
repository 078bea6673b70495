"""Checkpoints: that the desk's key signed them, and that the ledger is the tree they describe."""

from collections.abc import Mapping
from typing import NamedTuple

from ledger import keys
from ledger.checkpoints import desk_keyring, recorded_keys, row_message
from ledger.database import raw
from ledger.errors import NoteError
from ledger.keyring import Keyring
from ledger.models import Checkpoint, SigningKey
from ledger.notes import TreeHead
from ledger.tables import tables_of
from ledger.verification.reading import chunks
from ledger.verification.results import Verification

_LABEL = Checkpoint._meta.label_lower


class _Claim(NamedTuple):
    source: str
    row: int | None
    head: TreeHead


class Claims:
    """What the desk's key has said about the tree."""

    def __init__(self, result: Verification) -> None:
        self._result = result
        self._keyring = Keyring()
        self._claims: list[_Claim] = []
        self._next_row = 1

    def read_keys(self) -> None:
        for pk, verifier in recorded_keys().items():
            if verifier is None:
                self._result.add(SigningKey._meta.label_lower, pk, "the key is not in the desk's keys folder")
        self._keyring = desk_keyring()

    def read_checkpoints(self) -> None:
        columns = [*map(raw, ("size", "root", "note", "row_signature")), raw("signed_at", as_text=True)]
        moment = tables_of(SigningKey).moment
        for chunk in chunks(Checkpoint._meta.db_table, "id", columns):
            for pk, size, root, note, signature, signed_at in chunk:
                if pk > self._next_row:
                    self._result.add(_LABEL, self._next_row, "the checkpoint was removed")
                self._next_row = max(self._next_row, pk + 1)
                head = self.add_note(_LABEL, str(note), pk)
                if head and (size, root) != (head.size, head.root.hex()):
                    self._result.add(_LABEL, pk, "its size or root is not the one in its note")
                if head and not self._signed(row_message(pk, moment.read([signed_at])[0], note), signature):
                    self._result.add(_LABEL, pk, "the row does not match its row_signature")

    def add_kept(self, note: str) -> None:
        """The folder's copy of the latest checkpoint. Removing the last row leaves no gap; this shows it."""
        newest = max((claim.head.size for claim in self._claims), default=0)
        head = self.add_note(keys.KEPT_CHECKPOINT, note)
        if head and head.size > newest:
            self._result.add(_LABEL, self._next_row, "the checkpoint was removed")

    def add_note(self, source: str, note: str, row: int | None = None) -> TreeHead | None:
        self._result.checkpoints += row is not None
        try:
            head = self._keyring.open(note)
        except NoteError as error:
            message = str(error)
            self._result.add(source, row, message[0].lower() + message[1:-1])
            return None
        self._claims.append(_Claim(source, row, head))
        return head

    def sizes(self) -> set[int]:
        return {claim.head.size for claim in self._claims}

    def compare(self, roots: Mapping[int, bytes]) -> None:
        """Check each claim against the roots that were computed from the leaves."""
        result, failed = self._result, set()
        for source, row, head in sorted(self._claims, key=lambda claim: claim.head.size):
            if roots.get(head.size) == head.root:
                result.signed_entries = head.size
            # Every checkpoint after a rewritten entry fails; the first says where to look.
            elif source not in failed:
                failed.add(source)
                if head.size not in roots:
                    problem = (
                        f"it signs {head.size} entries, but the ledger has {result.entries}: it was cut short"
                    )
                else:
                    first = result.signed_entries if result.signed_entries < head.size else 0
                    problem = (
                        f"it signs another ledger: an entry from {first} to {head.size - 1} was rewritten"
                    )
                result.add(source, row, problem)

    def _signed(self, message: bytes, signature: object) -> bool:
        try:
            return any(key.accepts(message, bytes.fromhex(str(signature))) for key in self._keyring.verifiers)
        except ValueError:
            return False
