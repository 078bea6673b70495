"""What a pack's files are called, and how a proven entry is written."""

import json
import re
from base64 import b64decode, b64encode
from dataclasses import dataclass
from datetime import date
from typing import Any

from ledger import leaves, merkle
from ledger.notes import TreeHead

PACK, RECEIPT, CONSISTENCY = "pricedesk-pack/1", "pricedesk-receipt/1", "pricedesk-consistency/1"

README, SEAL, MANIFEST, CHECKPOINT = "README.txt", "seal.json", "manifest.json", "checkpoint.txt"
KEYS, HANDOVERS, STANDING = "verifier-keys.txt", "key-handovers.json", "standing-entries.jsonl"
# In each edition's folder.
ENTRIES, REPORT, REPORT_PROOF = "entries.jsonl", "report.pdf", "report-consistency.json"

EXPORT_MODEL = "reports.evidencepack"

# What reading a file of any shape at all can raise.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


def edition_folder(methodology: str, day: date | str) -> str:
    return f"editions/{methodology}/{day}/"


def run_file(run: int, part: str) -> str:
    return f"run-{run}-{part}.json.gz"


def methodology_file(version: dict[str, Any]) -> str:
    return f"methodologies/{version['code']}-{_plain(version['version'])}.toml"


def original_file(imported: dict[str, Any]) -> str:
    return f"originals/{imported['id']}-{_plain(imported['name'])}"


def attached_file(note: dict[str, Any]) -> str:
    return f"attachments/{note['id']}-{_plain(note['filename'])}"


def notice_file(pk: int) -> str:
    return f"notices/{pk}.pdf"


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9.-]+", "_", name)[-80:].rstrip(".")


def as_json(data: Any) -> bytes:
    return json.dumps(data, indent=1, sort_keys=True).encode() + b"\n"


def hashes_out(proof: list[bytes]) -> list[str]:
    return [b64encode(node).decode() for node in proof]


def hashes_in(proof: list[str]) -> list[bytes]:
    return [b64decode(node, validate=True) for node in proof]


def extends(head: TreeHead, old: TreeHead, proof: list[str]) -> bool:
    return old.origin == head.origin and merkle.proves_consistency(
        hashes_in(proof), old_size=old.size, old_root=old.root, size=head.size, root=head.root
    )


@dataclass(frozen=True)
class Proven:
    """A ledger entry: its leaf, what the leaf says, and its inclusion proof."""

    index: int
    leaf: bytes
    proof: list[bytes]
    content: dict[str, Any]

    @classmethod
    def of(cls, index: int, leaf: bytes, proof: list[bytes]) -> "Proven":
        content = leaves.decode(leaf)
        if content is None or type(index) is not int or not isinstance(content["fields"].get("id"), int):
            raise ValueError("This is not a ledger entry.")
        return cls(index, leaf, proof, content)

    @classmethod
    def read(cls, data: Any) -> "Proven":
        return cls.of(data["index"], data["leaf"].encode(), hashes_in(data["proof"]))

    def written(self) -> dict[str, Any]:
        return {"index": self.index, "leaf": self.leaf.decode(), "proof": hashes_out(self.proof)}

    @property
    def model(self) -> str:
        return str(self.content.get("model"))

    @property
    def fields(self) -> dict[str, Any]:
        return self.content["fields"]

    def is_in(self, head: TreeHead) -> bool:
        return merkle.proves_inclusion(
            self.proof, leaf=self.leaf, index=self.index, size=head.size, root=head.root
        )

    def __str__(self) -> str:
        return f"entry {self.index} ({self.model} {self.fields['id']})"


def latest(entries: list[Proven], model: str, before: int | None = None) -> dict[int, dict[str, Any]]:
    """Each record of a model by id, as its last entry has it, or its last before an index."""
    found = (e for e in entries if e.model == model and (before is None or e.index < before))
    return {entry.fields["id"]: entry.fields for entry in sorted(found, key=lambda entry: entry.index)}
