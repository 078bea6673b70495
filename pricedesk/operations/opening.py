"""Setting up an empty desk."""

from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from accounts.services import open_agency
from assessments.core.methodology import Methodology
from assessments.methodologies import builtin_versions
from assessments.rulebooks.services.versions import record_version
from ledger.checkpoints import sign_checkpoint
from ledger.recording import act
from pricedesk import home
from pricedesk.operations import schema


def prepare_database() -> None:
    home.prepare(settings.PRICEDESK_HOME)
    # Settings were read before the folder had a key, and sessions must outlive this process.
    settings.SECRET_KEY = home.secret_key(settings.PRICEDESK_HOME)
    schema.migrate()


def open_desk(
    *,
    agency: str,
    origin: str = "",
    admin: str,
    password: str,
    now: datetime,
    demo: bool = False,
    versions: Sequence[Methodology] = (),
) -> User:
    """The agency, its key, its first admin and its methodologies (by default the built-in ones), or none."""
    origin = origin or f"pricedesk/{slugify(agency)[:30] or 'desk'}"
    with transaction.atomic():
        user = open_agency(name=agency, origin=origin, admin=admin, password=password, now=now, demo=demo)
        for version in versions or builtin_versions():
            with act(actor=user, now=now, reason=f"Adopted {version.code} {version.version}"):
                record_version(version)
        sign_checkpoint(now=now)
    return user
