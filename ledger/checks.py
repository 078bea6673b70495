"""System checks: no business model escapes the ledger, and no sealed model has a way round it."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.apps import AppConfig, apps
from django.core import checks
from django.db import connection, models

from ledger.columns import column_for
from ledger.history import HistoryRow
from ledger.models import Recorded, RecordedQuerySet

BUSINESS_APPS = frozenset({"accounts", "assessments", "compliance", "reports", "ledger"})


def check_models(app_configs: Sequence[AppConfig] | None = None, **kwargs: Any) -> list[checks.Error]:
    configs = apps.get_app_configs() if app_configs is None else app_configs
    return [error for config in configs for model in config.get_models() for error in check_model(model)]


def check_model(model: type[models.Model]) -> Iterator[checks.Error]:
    if issubclass(model, Recorded):
        yield from _check_sealed(model)
        for field in model._meta.fields:
            yield from _check_field(field)
    elif (
        model._meta.app_label in BUSINESS_APPS
        and not issubclass(model, HistoryRow)
        # Not inherited: each exemption is its own decision.
        and not str(vars(model).get("unsealed_because") or "").strip()
    ):
        yield checks.Error(
            "This model is not sealed in the ledger.",
            hint="Inherit from ledger.models.Recorded, or say why not in `unsealed_because`.",
            obj=model,
            id="ledger.E001",
        )


def _check_sealed(model: type[Recorded]) -> Iterator[checks.Error]:
    meta = model._meta
    for field in meta.many_to_many:
        through = field.remote_field.through
        if not (isinstance(through, type) and issubclass(through, Recorded)):
            message = "Changes to this many-to-many field would not be recorded."
            yield checks.Error(message, "Give it a Recorded `through` model.", field, "ledger.E002")
    for name in sorted(set(model.secret_fields) - {field.name for field in meta.fields}):
        yield checks.Error(f"`secret_fields` names '{name}', which is no field.", None, model, "ledger.E008")
    managers = [*meta.managers, meta.base_manager]
    if not all(isinstance(manager.get_queryset(), RecordedQuerySet) for manager in managers):
        message = "A manager of this model allows unrecorded writes."
        yield checks.Error(message, "Build it from ledger.models.RecordedQuerySet.", model, "ledger.E003")
    if meta.parents or not isinstance(meta.pk, models.AutoField) or meta.pk.column != "id":
        message = "A sealed model needs a table of its own with an automatic `id`."
        hint = "Use a unique field for a natural key, and abstract models to share fields."
        yield checks.Error(message, hint, model, "ledger.E004")


def _check_field(field: "models.Field[Any, Any]") -> Iterator[checks.Error]:
    if field.remote_field and field.remote_field.on_delete not in (models.PROTECT, models.RESTRICT):
        message = "Deleting the related row would change, delete or orphan a sealed one."
        yield checks.Error(message, "Use on_delete=PROTECT.", field, "ledger.E005")
    # Django's own check reports a relation to a model that does not exist.
    if not isinstance(field.related_model, str) and column_for(field, connection.vendor) is None:
        message = f"The ledger cannot seal a {type(field).__name__}."
        hint = "Use ledger.fields.ExactDecimalField for decimals, and a StoredFile for a file."
        yield checks.Error(message, hint, field, "ledger.E006")
    if any(getattr(field, name, False) for name in ("auto_now", "auto_now_add")) or (
        field.db_default is not models.NOT_PROVIDED
    ):
        message = "This field's value would come from the clock or the database, not from the act."
        yield checks.Error(message, "Set it in the service, or use `default`.", field, "ledger.E007")
