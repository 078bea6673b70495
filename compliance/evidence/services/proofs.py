"""Proofs from the ledger: of entries, of one price, and between two checkpoints. None writes anything."""

from typing import Any

from accounts.errors import NOT_YOUR_SERIES, Forbidden, Refused
from accounts.models import READERS
from accounts.rights import Rights
from assessments.common.changes import in_batches
from assessments.runs.models import Price
from compliance.corrections.services.requests import scope_of_price
from compliance.evidence.packs import layout
from compliance.evidence.packs.layout import Proven
from compliance.evidence.packs.proofs import stated_price
from ledger import tree
from ledger.checkpoints import desk_keyring, handovers, latest_checkpoint
from ledger.errors import DamagedRecordError
from ledger.models import Checkpoint, Entry, recorded_models


def proven(indexes: list[int], size: int) -> list[Proven]:
    """These entries, each with its proof in the tree of that size.

    A leaf is proved whole or not at all, so one of a model with a secret field is left out.
    """
    leaves: dict[int, Any] = {}
    secret = {model._meta.label_lower for model in recorded_models() if model.secret_fields}
    withheld: set[int] = set()
    for batch in in_batches(indexes):
        for index, label, leaf in Entry.objects.filter(index__in=batch).values_list("index", "model", "leaf"):
            leaves[index] = leaf
            if label in secret:
                withheld.add(index)
    indexes = [index for index in indexes if index not in withheld]
    found = []
    for index, proof in zip(indexes, tree.inclusion_proofs(indexes, size), strict=True):
        try:
            found.append(Proven.of(index, bytes(leaves[index]), proof))
        except (KeyError, ValueError):
            raise DamagedRecordError(
                f"Ledger entry {index} is missing or damaged. Run `pricedesk verify`."
            ) from None
    return found


def receipt_for(price: Price, rights: Rights) -> bytes:
    """It holds one leaf, the price's own. The hashes of the others are salted, and so say nothing."""
    if not rights.has(*READERS, scope=scope_of_price(price)):
        raise Forbidden(NOT_YOUR_SERIES)
    index = Price.history.filter(id=price.pk).values_list("history_id", flat=True).first()
    checkpoint = latest_checkpoint()
    if index is None or checkpoint is None or checkpoint.size <= index:
        raise Refused("No checkpoint covers this price yet.")
    [entry] = proven([index], checkpoint.size)
    return _signed(layout.RECEIPT, checkpoint, price=stated_price(entry), entry=entry.written())


def checkpoint_at(size: int | None) -> Checkpoint:
    """With no size, the latest."""
    found = latest_checkpoint() if size is None else Checkpoint.objects.filter(size=size).first()
    if found is None:
        raise Refused(f"We have signed no checkpoint at {size or 0:,} entries. Its size is its second line.")
    return found


def consistency_between(earlier: Checkpoint, later: Checkpoint) -> bytes:
    if earlier.size > later.size:
        raise Refused("Give the earlier checkpoint first.")
    proof = layout.hashes_out(tree.consistency_proof(earlier.size, later.size))
    return _signed(layout.CONSISTENCY, later, earlier=earlier.note, proof=proof)


def _signed(form: str, checkpoint: Checkpoint, **parts: Any) -> bytes:
    keys = {"keys": str(desk_keyring()).splitlines(), "handovers": handovers()}
    return layout.as_json({"format": form, "checkpoint": checkpoint.note, **keys, **parts})
