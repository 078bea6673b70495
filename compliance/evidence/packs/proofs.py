"""The two small proofs: a receipt for one price, and the consistency of two checkpoints."""

import json
from pathlib import Path
from typing import Any

from assessments.core.errors import InputError
from compliance.evidence.packs import layout
from compliance.evidence.packs.layout import MALFORMED, Proven
from compliance.evidence.packs.verdict import Verdict
from ledger.keyring import Keyring

_MAX_BYTES = 1 << 20
_STATED = (
    "methodology",
    "day",
    "series",
    "period",
    "unit",
    "low",
    "high",
    "value",
    "revision",
    "published_at",
)


def stated_price(entry: Proven) -> dict[str, Any]:
    """A receipt repeats this much of its leaf, for people to read."""
    return {name: entry.fields[name] for name in _STATED}


def check_proof(path: Path, supplied: Keyring | None = None) -> Verdict:
    """Raises InputError if the file is neither."""
    with path.open("rb") as file:
        try:
            data = json.loads(file.read(_MAX_BYTES))
            kind, check = _CHECKS[data["format"]]
        except MALFORMED:
            raise InputError(f"{path} is not an evidence pack, a receipt or a consistency proof.") from None
    verdict = Verdict(kind, supplied)
    with verdict.reading(path.name):
        carried = Keyring.parse("\n".join(data["keys"]))
        head_keys = verdict.trusted(carried, data["handovers"])
        verdict.open("The checkpoint", data["checkpoint"], head_keys)
        check(data, verdict, Keyring(head_keys.keys + carried.keys))
    return verdict


def _receipt(data: Any, verdict: Verdict, _: Keyring) -> None:
    [head], entry = verdict.heads, Proven.read(data["entry"])
    if entry.model != "assessments.price" or not entry.is_in(head):
        verdict.fault(f"The price's entry, {entry.index}, is not in the signed ledger.")
    price = stated_price(entry)
    for name in sorted(price.keys() | data["price"].keys()):
        if data["price"].get(name) != price.get(name):
            verdict.fault(f"The price's {name} is not the one that its entry seals.")
    figure = "not assessed" if price["value"] is None else f"{price['value']} {price['unit']}"
    verdict.checked += [
        f"Receipt for {price['series']} {price['period']} on {price['day']}: {figure}, "
        f"revision {price['revision']}, published at {price['published_at'][:19]}Z.",
        f"Checked entry {entry.index:,} against the checkpoint of {head.origin} at {head.size:,} entries.",
    ]


def _consistency(data: Any, verdict: Verdict, keys: Keyring) -> None:
    # The later checkpoint vouches for the earlier by the proof, so the earlier's key need not be trusted.
    old, head = keys.open(data["earlier"]), verdict.heads[0]
    if layout.extends(head, old, data["proof"]):
        verdict.heads.append(old)
    else:
        verdict.fault("The proof does not show that the later checkpoint extends the earlier.")
    verdict.checked.append(f"Checked the ledger of {head.origin} from {old.size:,} entries to {head.size:,}.")


_CHECKS = {layout.RECEIPT: ("receipt", _receipt), layout.CONSISTENCY: ("proof", _consistency)}
