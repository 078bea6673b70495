from typing import Any

from django.apps import AppConfig
from django.core import checks
from django.core.management import CommandError
from django.db.models.signals import post_migrate, pre_migrate

from ledger.errors import RecordError


class LedgerConfig(AppConfig):
    name = "ledger"

    def ready(self) -> None:
        from ledger.checks import check_models

        checks.register(check_models, checks.Tags.models)
        pre_migrate.connect(_require_owner, sender=self)
        post_migrate.connect(_install_guards, sender=self)


def _install_guards(**kwargs: Any) -> None:
    """After every migration: new tables need guards, and SQLite drops those of a table it rebuilds."""
    from ledger.guards import install_guards
    from ledger.guards.roles import renew_grants

    install_guards()
    renew_grants()


def _require_owner(**kwargs: Any) -> None:
    from ledger.guards.roles import require_owner

    try:
        require_owner()
    except RecordError as error:
        raise CommandError(error, returncode=2) from None
