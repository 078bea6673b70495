"""Signing the tree."""

import re
import secrets
from datetime import datetime
from functools import partial

from django.db import models, transaction

from ledger import keys, merkle, pending, tree
from ledger.database import fetch, lock_ledger, quote, raw
from ledger.errors import DamagedRecordError, NoteError, SigningKeyError
from ledger.keyring import SUCCESSOR, Key, Keyring
from ledger.models import Checkpoint, SigningKey
from ledger.notes import Signer, Verifier
from ledger.recording import current_act
from ledger.tables import tables_of
from ledger.values import moment_text


def create_signing_key(origin: str) -> SigningKey:
    """Make the desk's key and record its public half, in the open act.

    `origin` names the log in every checkpoint: example.com/prices, say.
    """
    current_act()
    if SigningKey.objects.exists():
        raise SigningKeyError("This desk already has a signing key.")
    signer = Signer(origin, secrets.token_bytes(32))
    _save_new_key(signer)
    return SigningKey.objects.create(verifier_key=str(signer.verifier))


def rotate_signing_key(*, lost: bool = False) -> SigningKey:
    """Retire the key in use and sign with a new one, in the open act.

    The old key signs a handover to the new, unless it is `lost`. Its secret half is then destroyed.
    """
    now, old = current_act().now, Verifier.parse(verifier_key())
    signer, handover = Signer(old.origin, secrets.token_bytes(32)), ""
    edge = _checked_frontier(latest_checkpoint())
    if not lost:
        handover = keys.load_signer(old).checkpoint(edge.size, edge.root(), f"{SUCCESSOR}{signer.verifier}")
    _save_new_key(signer)
    key = SigningKey.objects.create(verifier_key=str(signer.verifier), handover=handover)
    sign_checkpoint(now=now)
    return key


def _save_new_key(signer: Signer) -> None:
    key_id = signer.verifier.key_id.hex()
    pending.write_pending_marker(pending.KEY, key_id)
    keys.save_key(signer)
    # A failure here is raised: whoever rotates a key must be told if the old secret is still there.
    transaction.on_commit(partial(settle_key, key_id))


def settle_key(key_id: str) -> None:
    """Once the act that made a key has ended, destroy the secrets that it retired, or else the key itself."""
    recorded = [Verifier.parse(key.verifier_key) for key in SigningKey.objects.order_by("pk")]
    ids = [verifier.key_id.hex() for verifier in recorded]
    if key_id in ids:
        for retired in recorded[: ids.index(key_id)]:
            keys.destroy_signer(retired)
    elif re.fullmatch(r"[0-9a-f]{8}", key_id):
        keys.discard_key(bytes.fromhex(key_id))
    pending.slip(pending.KEY, key_id).unlink(missing_ok=True)


def recorded_keys() -> dict[int, Verifier | None]:
    """By row, oldest first; None for one that the desk's folder does not vouch for."""
    found: dict[int, Verifier | None] = {}
    for pk, text in fetch(f"SELECT id, {raw('verifier_key')} FROM {SigningKey._meta.db_table} ORDER BY id"):
        try:
            verifier = Verifier.parse(str(text))
            found[pk] = verifier if keys.is_desks(verifier) else None
        except NoteError:
            found[pk] = None
    return found


def desk_keyring() -> Keyring:
    """Every key that the desk has had. Each was retired at the entry that records the next."""
    vouched = {pk: verifier for pk, verifier in recorded_keys().items() if verifier}
    history = quote(tables_of(SigningKey).history)
    entries = dict(fetch(f"SELECT id, MIN(history_id) FROM {history} GROUP BY id"))
    ends = [*map(entries.get, list(vouched)[1:]), None]
    return Keyring(tuple(map(Key, vouched.values(), ends)))


def handovers() -> list[str]:
    return list(SigningKey.objects.exclude(handover="").order_by("pk").values_list("handover", flat=True))


def key_that_signed(note: str) -> str:
    """The verifier key of one of the desk's checkpoints, however old."""
    return str(desk_keyring().signer_of(note) or verifier_key())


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
        verifier, latest = Verifier.parse(verifier_key()), latest_checkpoint()
        edge = _checked_frontier(latest)
        if latest and latest.size == edge.size:
            if keys.kept_checkpoint() != latest.note:  # its signer died before it could keep it
                pending.after_commit(partial(keys.keep_checkpoint, latest.note))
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
        pending.after_commit(partial(keys.keep_checkpoint, note))
        return checkpoint


def row_message(pk: int, signed_at: object, note: str) -> bytes:
    """What a checkpoint's `row_signature` signs. No note starts with NUL, so it cannot pass for one."""
    return f"\x00checkpoint {pk} {signed_at}\n{note}".encode(errors="replace")


def _checked_frontier(latest: Checkpoint | None) -> merkle.Frontier:
    edge, keyring = tree.frontier(), desk_keyring()
    for earlier in {latest.note if latest else None, keys.kept_checkpoint()}:
        if earlier and not _extends(edge, earlier, keyring):
            raise DamagedRecordError(
                "The ledger does not extend its last checkpoint, so it was not signed. "
                "Run `pricedesk verify`."
            )
    return edge


def _extends(edge: merkle.Frontier, note: str, keyring: Keyring) -> bool:
    try:
        old = keyring.open(note)
    except NoteError:
        return False
    return old.size <= edge.size and merkle.proves_consistency(
        tree.consistency_proof(old.size, edge.size),
        old_size=old.size,
        old_root=old.root,
        size=edge.size,
        root=edge.root(),
    )
