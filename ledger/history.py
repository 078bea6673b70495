"""django-simple-history, ordered by the ledger: a history row's id is its ledger index.

The library orders by time, which cannot tell apart two changes made in one act.
"""

from typing import Any, NoReturn

from django.conf import settings
from django.db import models
from simple_history.manager import HistoricalQuerySet
from simple_history.models import HistoricalRecords

from ledger.errors import WriteRefusedError


class HistoryRow(models.Model):
    history_id: int

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError("History is written only by the ledger.")

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError("History is never deleted.")

    @property
    def ledger_index(self) -> int:
        return self.history_id


class HistoryQuerySet(HistoricalQuerySet):
    def latest_of_each(self) -> "HistoryQuerySet":
        later = self.filter(id=models.OuterRef("id"), history_id__gt=models.OuterRef("history_id"))
        return self.filter(~models.Exists(later))


class SealedHistory(HistoricalRecords):
    """Declares each history model. Its rows are written by `ledger.writing`, not by signals."""

    def __init__(self) -> None:
        super().__init__(
            inherit=True,
            bases=(HistoryRow,),
            historical_queryset=HistoryQuerySet,
            history_id_field=models.BigAutoField(),
        )

    def add_extra_methods(self, cls: type[models.Model]) -> None:
        """Leave out `save_without_historical_record`."""

    def finalize(self, sender: type[models.Model], **kwargs: Any) -> None:
        super().finalize(sender, **kwargs)
        if issubclass(sender, self.cls):
            models.signals.pre_save.connect(_refuse_plain_save, sender=sender)

    def copy_fields(self, model: type[models.Model]) -> dict[str, Any]:
        """History is looked up by row, time and actor. Any other index would only slow each write."""
        fields = super().copy_fields(model)
        for name, field in fields.items():
            field.db_index = name == "id"
        return fields

    def get_extra_fields(self, model: type[models.Model], fields: dict[str, Any]) -> dict[str, Any]:
        return super().get_extra_fields(model, fields) | {
            "history_change_reason": models.TextField(),
            "history_user": models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+"),
            "prev_record": property(lambda row: _versions(row).filter(history_id__lt=row.pk).first()),
            "next_record": property(lambda row: _versions(row).filter(history_id__gt=row.pk).last()),
        }

    def get_meta_options(self, model: type[models.Model]) -> dict[str, Any]:
        return super().get_meta_options(model) | {
            "app_label": model._meta.app_label,
            "ordering": ("-history_id",),
            "get_latest_by": "history_id",
        }


def _versions(row: Any) -> "models.QuerySet[Any]":
    return row.instance_type.history.filter(id=row.id)


def _refuse_plain_save(sender: type[models.Model], **kwargs: Any) -> NoReturn:
    """`Recorded.save` sends no signal, so this is a way round it, such as `loaddata`."""
    raise WriteRefusedError(f"A {sender._meta.verbose_name} is written only by its own save(), in an act.")
