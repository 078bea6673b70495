"""Changing the key that signs checkpoints."""

from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Forbidden
from accounts.models import Role
from accounts.rights import Rights
from accounts.texts import clean_text
from ledger.checkpoints import rotate_signing_key
from ledger.models import SigningKey
from ledger.recording import act


def rotate_key(*, reason: str, lost: bool = False, actor: User, now: datetime) -> SigningKey:
    """What the old key signed still verifies, and nothing that it signs from now on does."""
    done = "Replaced a lost signing key" if lost else "Rotated the signing key"
    with act(actor=actor, now=now, reason=f"{done}: {clean_text(reason, 'a reason')}"):
        rights = Rights(actor)
        rights.require(Role.ADMIN)
        if not rights.manages_users:
            raise Forbidden(f"{actor} is an admin of some markets only, and may not change the desk's key.")
        return rotate_signing_key(lost=lost)
