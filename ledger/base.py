"""The base class of every business model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, ClassVar, NoReturn, TypeVar

from django.apps import apps
from django.db import models, transaction

from ledger import writing
from ledger.errors import WriteRefusedError
from ledger.history import SealedHistory
from ledger.recording import current_act

CHUNK = 2000

_Model = TypeVar("_Model", bound=models.Model, covariant=True)


class GuardedQuerySet(models.QuerySet[_Model]):
    """Refuses Django's own bulk writes, which would leave no history."""

    def update(self, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError("update() would get round the ledger: use save() or record_changes().")

    def bulk_update(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError("bulk_update() would get round the ledger: use record_changes().")

    def bulk_create(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError("bulk_create() would get round the ledger: use record_many().")

    def delete(self) -> NoReturn:
        raise _never_deleted(self.model)


class RecordedQuerySet(GuardedQuerySet[_Model]):
    """Subclass this, not QuerySet, to give a sealed model its own query methods."""

    def record_many(self, objs: Iterable[_Model]) -> int:
        """Insert and seal new rows, all or none, setting their ids. Returns how many.

        Rows are taken a chunk at a time, so a generator of any length needs constant memory.
        """
        return self._in_chunks(writing.insert, objs)

    def record_columns(self, chunks: Iterable[Mapping[str, Sequence[Any]]]) -> None:
        """As `record_many`, without the cost of building rows.

        Each chunk has a column of values for every field but the id: `source_id` for a foreign key.
        """
        current_act()
        with transaction.atomic():
            for chunk in chunks:
                writing.insert_columns(self.model, chunk)

    def record_changes(self, objs: Iterable[_Model]) -> int:
        """Save and seal every field of rows already recorded, all or none. Returns how many."""
        _check_mutable(self.model)
        return self._in_chunks(writing.update, objs)

    def _in_chunks(self, write: Callable[..., None], objs: Iterable[_Model]) -> int:
        current_act()
        remaining, count = iter(objs), 0
        if chunk := list(islice(remaining, CHUNK)):
            with transaction.atomic():
                while chunk:
                    write(self.model, chunk)
                    count, chunk = count + len(chunk), list(islice(remaining, CHUNK))
        return count


class Recorded(models.Model):
    """A row whose every version is kept in history and sealed in the ledger. It is never deleted."""

    # If true, rows are insert-only, in Python and by trigger.
    immutable: ClassVar[bool] = False
    # Such as a complaint's receipt. They are sealed, but Changes, the trail, packs and the API hide them.
    secret_fields: ClassVar[tuple[str, ...]] = ()

    history: ClassVar[Any] = SealedHistory()
    objects = RecordedQuerySet.as_manager()

    class Meta:
        abstract = True
        # Related managers write through the base manager.
        base_manager_name = "objects"

    def save(self, *, update_fields: Iterable[str] | None = None, **options: Any) -> None:
        """Write the whole row, its history and its leaf, in the open act. Sends no signals."""
        if update_fields is not None:
            raise WriteRefusedError("save(update_fields=) would seal values that were not saved: use save().")
        if self._state.adding or self.pk is None:
            writing.insert(type(self), [self])
        else:
            _check_mutable(type(self))
            writing.update(type(self), [self])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise _never_deleted(type(self))


def recorded_models() -> list[type[Recorded]]:
    """Every sealed model of every installed app."""
    return [model for model in apps.get_models() if issubclass(model, Recorded)]


def _check_mutable(model: type[models.Model]) -> None:
    if issubclass(model, Recorded) and model.immutable:
        raise WriteRefusedError(f"A {model._meta.verbose_name} is never changed: record a new one.")


def _never_deleted(model: type[models.Model]) -> WriteRefusedError:
    return WriteRefusedError(f"A {model._meta.verbose_name} is never deleted: withdraw or supersede it.")
