from typing import Any

from django.apps import AppConfig
from django.core import checks
from django.db.models.signals import post_migrate


class LedgerConfig(AppConfig):
    name = "ledger"

    def ready(self) -> None:
        from ledger.checks import check_models

        checks.register(check_models, checks.Tags.models)
        post_migrate.connect(_install_guards, sender=self)


def _install_guards(**kwargs: Any) -> None:
    """After every migration: new tables need guards, and SQLite drops those of a table it rebuilds."""
    from ledger.guards import install_guards

    install_guards()
