"""What a check found, and whose word it rests on."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from assessments.core.errors import InputError
from compliance.evidence.packs.archive import UnreadableError
from compliance.evidence.packs.layout import MALFORMED
from ledger.errors import NoteError
from ledger.keyring import Keyring
from ledger.notes import TreeHead, Verifier, claimed_head, signed_by


@dataclass
class Verdict:
    kind: str  # pack, receipt or proof
    supplied: Keyring | None
    faults: list[str] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    signer: Verifier | None = None
    # The checkpoints that it shows to be of one ledger.
    heads: list[TreeHead] = field(default_factory=list)

    def fault(self, words: str) -> None:
        self.faults.append(words)

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        """A file may hold anything at all: what stops the block is a fault of that file."""
        try:
            yield
        except UnreadableError as error:
            self.fault(str(error))
        except (NoteError, InputError) as error:
            self.fault(f"{name}: {error}")
        except MALFORMED:
            self.fault(f"{name} is not as the desk writes it, so it cannot be checked.")

    def trusted(self, carried: Keyring, handovers: list[str]) -> Keyring:
        return self.supplied.following(handovers) if self.supplied else carried

    def open(self, name: str, note: str, keys: Keyring) -> TreeHead:
        """What a checkpoint says. It is returned even if its signature fails, so that the rest is checked."""
        head = claimed_head(note)
        try:
            keys.open(note)
            self.signer = self.signer or keys.signer_of(note)
        except NoteError as error:
            if keys.signer_of(note):
                self.fault(f"{name}: {error}")
            else:
                origin, key_id = signed_by(note)[0]
                which = "the key supplied" if self.supplied else f"a key that the {self.kind} lists"
                self.fault(f"{name} is signed by {origin}+{key_id.hex()}, which is not {which}.")
        self.heads.append(head)
        return head

    def compare(self, kept: str) -> None:
        """With a checkpoint that was kept elsewhere."""
        head = claimed_head(kept)
        if head in self.heads:
            self.checked.append(f"It agrees with the checkpoint given, at {head.size:,} entries.")
        elif any((own.origin, own.size) == (head.origin, head.size) for own in self.heads):
            self.fault(
                f"The checkpoint given has another root at {head.size:,} entries: a log was rewritten."
            )
        else:
            self.fault(
                f"The checkpoint given, at {head.size:,} entries, is not one of this {self.kind}'s. "
                "Ask the agency for a consistency proof between the two."
            )

    @property
    def about_the_key(self) -> str:
        if not self.supplied:
            return (
                f"The key was taken from the {self.kind}, not supplied: {self.signer or 'none holds'}\n"
                "Anyone can make a key. Compare this one with a report's, or give it with --key."
            )
        if self.signer is None:
            return (
                f"The key was supplied, and it does not vouch for this {self.kind}. If the agency has since "
                "changed its key, supply its list of keys."
            )
        if self.signer in self.supplied.verifiers:
            return f"The key was supplied: {self.signer}"
        return f"The key was supplied, and signed a handover that leads to the signer: {self.signer}"
