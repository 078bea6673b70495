"""The second factor: an authenticator app (TOTP), with recovery codes for when it is lost."""

import hashlib
import re
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.errors import Refused
from accounts.events import Kind, note
from accounts.models import Agency, RecoveryCode
from accounts.passwords import readable_secret
from accounts.rights import require_user_manager
from ledger.recording import act

RECOVERY_CODES = 10


def device_id(user: User) -> int | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).values_list("pk", flat=True).first()


def is_required() -> bool:
    return Agency.objects.filter(requires_second_factor=True).exists()


def set_required(required: bool, *, actor: User, now: datetime) -> None:
    with act(actor=actor, now=now, reason="Second factor " + ("required" if required else "made optional")):
        require_user_manager(actor)
        agency = Agency.objects.get()
        if agency.requires_second_factor != required:
            agency.requires_second_factor = required
            agency.save()
            note(actor, Kind.POLICY, "Required of everyone" if required else "Optional")


def enrol(key: str, code: str, *, actor: User, now: datetime) -> list[str]:
    """`code` shows that the app holds `key`, which is hexadecimal. Returns the recovery codes."""
    with act(actor=actor, now=now, reason="Second factor set up"):
        if device_id(actor):
            raise Refused("You already have a second factor.")
        totp, code = TOTP(bytes.fromhex(key)), _plain(code)
        if not (_is_app_code(code) and totp.verify(int(code), tolerance=1)):
            raise Refused("That is not the code for this key. Check the clock on your phone, and try again.")
        TOTPDevice.objects.create(user=actor, name="app", key=key, last_t=totp.t(), confirmed=True)
        note(actor, Kind.FACTOR_ADDED, tell=True)
        return _new_codes(actor)


def renew_recovery_codes(*, actor: User, now: datetime) -> list[str]:
    with act(actor=actor, now=now, reason="Recovery codes renewed"):
        if not device_id(actor):
            raise Refused("Set up a second factor first.")
        note(actor, Kind.CODES_RENEWED, tell=True)
        return _new_codes(actor)


def remove_own(*, actor: User, now: datetime) -> None:
    """Remove the user's own second factor. If the desk requires one, they must then set up another."""
    with act(actor=actor, now=now, reason="Second factor removed"):
        _remove(actor)


def reset(user: User, *, actor: User, now: datetime) -> None:
    """For someone who has lost both the app and the codes. It ends the sessions that they opened with it."""
    with act(actor=actor, now=now, reason="Second factor reset"):
        require_user_manager(actor, user)
        _remove(user)


def accepts(user: User, code: str, *, now: datetime) -> bool:
    """Whether it is the app's code or a recovery code. Either works once."""
    code = _plain(code)
    if _is_app_code(code):
        with transaction.atomic():
            device = TOTPDevice.objects.select_for_update().filter(user=user, confirmed=True).first()
            if device and not device.verify_is_allowed()[0]:
                # The pause doubles with each wrong code, from whatever address they come.
                raise Refused("That was too soon after a wrong code. Wait a little, or use a recovery code.")
            return bool(device and device.verify_token(code))
    with act(actor=user, now=now, reason="Recovery code used"):
        used, _ = RecoveryCode.objects.filter(user=user, digest=_digest(code)).delete()
        if used:
            forgive_wrong_codes(user)
            note(user, Kind.CODE_USED, f"{codes_left(user)} left", tell=True)
        return bool(used)


def forgive_wrong_codes(user: User) -> None:
    TOTPDevice.objects.filter(user=user).update(throttling_failure_count=0, throttling_failure_timestamp=None)


def codes_left(user: User) -> int:
    return RecoveryCode.objects.filter(user=user).count()


def _remove(user: User) -> None:
    if not TOTPDevice.objects.filter(user=user).delete()[0]:
        raise Refused(f"{user} has no second factor.")
    RecoveryCode.objects.filter(user=user).delete()
    note(user, Kind.FACTOR_REMOVED, tell=True)


def _new_codes(user: User) -> list[str]:
    codes = [readable_secret() for _ in range(RECOVERY_CODES)]
    RecoveryCode.objects.filter(user=user).delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(user=user, digest=_digest(_plain(code))) for code in codes)
    return codes


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _is_app_code(code: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{6}", code))


def _digest(code: str) -> str:
    # A code has 79 random bits, so a quick hash is enough.
    return hashlib.sha256(code.encode(errors="replace")).hexdigest()
