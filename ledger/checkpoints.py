"""Signing the tree."""

import secrets
from datetime import datetime

from django.db import models, transaction

from ledger import keys, merkle, tree
from ledger.database import lock_ledger
from ledger.errors import DamagedRecordError, NoteError, SigningKeyError
from ledger.models import Checkpoint, SigningKey
from ledger.notes import Signer, Verifier, open_checkpoint
from ledger.recording import current_act
from ledger.values import moment_text


def create_signing_key(origin: str) -> SigningKey:
    """Make the desk's key and record its public half, in the open act.

    `origin` names the log in every checkpoint: example.com/prices, say.
    """
    current_act()
    if SigningKey.objects.exists():
        raise SigningKeyError("This desk already has a signing key.")
    signer = Signer(origin, secrets.token_bytes(32))
    keys.save_key(signer)
    return SigningKey.objects.create(verifier_key=str(signer.verifier))


def verifier_key() -> str:
    """The public key that checks new checkpoints, as `<origin>+<key id>+<key>`."""
    key = SigningKey.objects.order_by("pk").last()
    if key is None:
        raise SigningKeyError("This desk has no signing key. Run `pricedesk init`.")
    return key.verifier_key


def latest_checkpoint() -> Checkpoint | None:
    return Checkpoint.objects.last()


def sign_checkpoint(*, now: datetime) -> Checkpoint:
    """Sign all that is in the ledger, an open act's entries included.

    Returns the latest checkpoint if the tree has not grown since. Refuses to sign a tree that does
    not extend the one last signed.
    """
    with transaction.atomic():
        lock_ledger()
        verifier, latest, edge = Verifier.parse(verifier_key()), latest_checkpoint(), tree.frontier()
        for earlier in {latest.note if latest else None, keys.kept_checkpoint()}:
            if earlier and not _extends(edge, earlier):
                raise DamagedRecordError(
                    "The ledger does not extend its last checkpoint, so it was not signed. "
                    "Run `pricedesk verify`."
                )
        if latest and latest.size == edge.size:
            return latest
        signer, pk = keys.load_signer(verifier), latest.pk + 1 if latest else 1
        note = signer.checkpoint(edge.size, edge.root())
        checkpoint = Checkpoint(
            pk=pk,
            size=edge.size,
            root=edge.root().hex(),
            note=note,
            signed_at=now,
            row_signature=signer.signature(row_message(pk, moment_text(now), note)).hex(),
        )
        models.Model.save(checkpoint, force_insert=True)
        # Only after the commit, or the folder would vouch for entries that were rolled back. If the
        # write fails, the act has still happened, and the folder keeps the checkpoint before.
        transaction.on_commit(lambda: keys.keep_checkpoint(note), robust=True)
        return checkpoint


def row_message(pk: int, signed_at: object, note: str) -> bytes:
    """What a checkpoint's `row_signature` signs. No note starts with NUL, so it cannot pass for one."""
    return f"\x00checkpoint {pk} {signed_at}\n{note}".encode(errors="replace")


def _extends(edge: merkle.Frontier, note: str) -> bool:
    try:
        recorded = map(Verifier.parse, SigningKey.objects.values_list("verifier_key", flat=True))
        old = open_checkpoint(note, filter(keys.is_desks, recorded))
    except NoteError:
        return False
    return old.size <= edge.size and merkle.proves_consistency(
        tree.consistency_proof(old.size, edge.size),
        old_size=old.size,
        old_root=old.root,
        size=edge.size,
        root=edge.root(),
    )
