"""Checking a pack: its seal, every file against the seal, and every entry against the checkpoint."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

from compliance.evidence.packs import layout, manifest
from compliance.evidence.packs.archive import PackReader, UnreadableError
from compliance.evidence.packs.editions import EditionCheck
from compliance.evidence.packs.layout import MALFORMED, Proven
from compliance.evidence.packs.verdict import Verdict
from ledger.keyring import Keyring
from ledger.notes import TreeHead, is_as_signed


def seal_file(export: Proven, note: str, consistency: list[bytes]) -> bytes:
    """Return the seal file, which the export's entry cannot list. It has only one valid form."""
    proof = layout.hashes_out(consistency)
    return layout.as_json(
        {"format": layout.PACK, "export": export.written(), "checkpoint": note, "consistency": proof}
    )


def check_pack(path: Path, supplied: Keyring | None = None) -> Verdict:
    """Raises InputError if the file is no pack at all."""
    verdict = Verdict("pack", supplied)
    with path.open("rb") as file:
        pack = PackReader(file, path)
        verdict.faults += pack.faults
        keys, head, export = _keys(pack, verdict), None, None
        with verdict.reading(layout.CHECKPOINT):
            head = verdict.open(layout.CHECKPOINT, pack.read(layout.CHECKPOINT).decode(), keys)
        with verdict.reading(layout.SEAL):
            export = _check_seal(pack, verdict, keys, head)
            _check_files(pack, verdict, export["files"])
        if head:
            _check_contents(pack, verdict, head, export)
    return verdict


def _keys(pack: PackReader, verdict: Verdict) -> Keyring:
    carried, keys = Keyring(), verdict.supplied
    with verdict.reading(layout.KEYS):
        carried = Keyring.parse(pack.read(layout.KEYS).decode())
    with verdict.reading(layout.HANDOVERS):
        keys = verdict.trusted(carried, json.loads(pack.read(layout.HANDOVERS)))
    return keys or carried


def _check_seal(
    pack: PackReader, verdict: Verdict, keys: Keyring, earlier: TreeHead | None
) -> dict[str, Any]:
    content = pack.read(layout.SEAL)
    seal = json.loads(content)
    export, note, proof = Proven.read(seal["export"]), seal["checkpoint"], seal["consistency"]
    head = verdict.open(layout.SEAL, note, keys)
    if content != seal_file(export, note, layout.hashes_in(proof)) or not is_as_signed(note):
        verdict.fault(f"{layout.SEAL} was changed.")
    if export.model != layout.EXPORT_MODEL or head.size != export.index + 1 or not export.is_in(head):
        verdict.fault(f"{layout.SEAL} was changed: the export that it describes is not in the signed ledger.")
    if earlier and not layout.extends(head, earlier, proof):
        verdict.fault(f"{layout.SEAL} and {layout.CHECKPOINT} are not shown to be of the same ledger.")
    about = export.fields
    days = " to ".join(dict.fromkeys((about["first_day"], about["last_day"])))
    verdict.checked.append(
        f"Evidence pack {about['id']} of {head.origin}, for {days} ({about['methodologies']}), "
        f"exported by {export.content['username']} at {about['exported_at'][:19]}Z."
    )
    return about


def _check_files(pack: PackReader, verdict: Verdict, sealed: dict[str, str]) -> None:
    for name in sorted(pack.members.keys() - sealed.keys() - {layout.SEAL}):
        verdict.fault(f"{name} was added: the seal does not list it.")
    for name in sorted(sealed.keys() - pack.refused):
        with verdict.reading(name):
            if sha256(content := pack.read(name)).hexdigest() != sealed[name]:
                where = "; ".join(_differences(pack, name, content))
                verdict.fault(f"{name} was changed" + (f": {where}." if where else "."))


def _differences(pack: PackReader, name: str, content: bytes) -> list[str]:
    try:
        return manifest.differences(json.loads(pack.read(layout.MANIFEST))["files"][name], content)
    except (UnreadableError, *MALFORMED):
        return []


def _check_contents(
    pack: PackReader, verdict: Verdict, head: TreeHead, export: dict[str, Any] | None
) -> None:
    standing = _entries(pack, verdict, layout.STANDING, head)
    proven, prices = {entry.index for entry in standing}, 0
    names = sorted(name for name in pack.members if name.endswith(f"/{layout.ENTRIES}"))
    for name in names:
        folder, entries = name.removesuffix(layout.ENTRIES), _entries(pack, verdict, name, head)
        proven.update(entry.index for entry in entries)
        with verdict.reading(name):
            prices += EditionCheck(pack, verdict, folder, entries, standing).run(head)
    found = {"editions": len(names), "entries": len(proven), "prices": prices}
    for what, count in found.items():
        if export and not verdict.faults and export.get(what) != count:
            verdict.fault(f"The seal counts {export.get(what)} {what}, but the pack has {count}.")
    verdict.checked.append(
        f"Checked {len(pack.members):,} files and {len(proven):,} inclusion proofs against the checkpoint at "
        f"{head.size:,} entries, and recomputed {prices:,} prices."
    )


def _entries(pack: PackReader, verdict: Verdict, name: str, head: TreeHead) -> list[Proven]:
    """Those whose proofs hold."""
    found = []
    with verdict.reading(name):
        for number, line in enumerate(pack.read(name).splitlines(), 1):
            entry = None
            with verdict.reading(f"{name}, line {number},"):
                entry = Proven.read(json.loads(line))
            if entry is None:
                break
            if entry.is_in(head):
                found.append(entry)
            else:
                verdict.fault(f"{name}: {entry} is not in the signed ledger.")
    return found
