"""Setting up an empty desk."""

import secrets
from datetime import datetime

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from accounts.services import open_agency
from assessments.methodologies import builtin_versions
from assessments.services.rulebooks import record_version
from ledger.checkpoints import sign_checkpoint
from ledger.recording import act
from pricedesk import home, schema


def prepare_database() -> None:
    home.prepare(settings.PRICEDESK_HOME)
    # Settings were read before the folder had a key, and sessions must outlive this process.
    settings.SECRET_KEY = home.secret_key(settings.PRICEDESK_HOME)
    schema.migrate()


def new_password() -> str:
    return "-".join(
        "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(4)
    )


def open_desk(
    *, agency: str, origin: str = "", admin: str, password: str, now: datetime, demo: bool = False
) -> User:
    """The agency, its key, its first admin and the built-in methodologies: all of them, or none."""
    origin = origin or f"pricedesk/{slugify(agency)[:30] or 'desk'}"
    with transaction.atomic():
        user = open_agency(name=agency, origin=origin, admin=admin, password=password, now=now, demo=demo)
        for version in builtin_versions():
            with act(actor=user, now=now, reason=f"Adopted {version.code} {version.version}"):
                record_version(version)
        sign_checkpoint(now=now)
    return user
