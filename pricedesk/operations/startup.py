"""What a command needs before it can touch a desk."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection

from accounts.errors import Refused
from assessments.core.errors import InputError
from ledger.disk_full import storage_error
from ledger.errors import RecordError
from pricedesk.home import demo_home, prepare, secret_key
from pricedesk.operations import schema


def set_up_django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricedesk.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from None


@contextmanager
def desk_errors() -> Iterator[None]:
    """Turn what a user can mend into a message."""
    try:
        yield
    except (Refused, RecordError) as error:
        raise InputError(str(error)) from None
    except DatabaseError as error:
        if full := storage_error(error):
            raise InputError(str(full)) from None
        raise InputError(f"The database could not be used: {str(error).strip().splitlines()[0]}") from None


def has_desk() -> bool:
    from accounts.models import Agency

    # Merely asking SQLite would create an empty database.
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return False
    return Agency._meta.db_table in connection.introspection.table_names() and Agency.objects.exists()


def require_desk() -> None:
    if not has_desk():
        hint = ""
        if (demo_home() / "keys").is_dir() and demo_home() != settings.PRICEDESK_HOME:
            hint = f" For the demo's desk, set PRICEDESK_HOME={demo_home()}"
        raise InputError(
            f"There is no desk in {settings.PRICEDESK_HOME}. Run `pricedesk init` to set one up.{hint}"
        )
    if schema.is_behind():
        raise InputError(
            "This desk was made by an earlier release. Back it up, then run `pricedesk migrate`."
        )


def require_folder() -> None:
    """For a process that stays up. In another folder, it would store files that no other could find."""
    folder = settings.PRICEDESK_HOME
    if not any(folder.glob("keys/ledger-*.pub")):
        raise InputError(
            f"The database holds a desk, but its keys are not in {folder}. "
            "Every process needs the desk's one folder as its PRICEDESK_HOME."
        )
    # A folder that was restored without its session key would otherwise run on a throwaway one.
    prepare(folder)
    settings.SECRET_KEY = secret_key(folder)
