"""A sealed model's two tables, live and history, and the SQL that compares them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.db import connection, models

from ledger.columns import Column, column_for
from ledger.database import is_sqlite, quote


@dataclass(frozen=True)
class Tables:
    label: str
    live: str
    history: str
    # The id comes first.
    columns: tuple[Column, ...]
    moment: Column

    @property
    def names(self) -> list[str]:
        """What the fields are called in a leaf."""
        return [column.field.attname for column in self.columns]

    @property
    def column_names(self) -> list[str]:
        return [str(column.field.column) for column in self.columns]

    @property
    def with_latest_history(self) -> str:
        """A FROM clause: each live row as `l`, beside its newest history row, if any, as `h`."""
        history = quote(self.history)
        # The sum keeps a planner from seeking the maximum along the whole table's primary key.
        newest = f"SELECT MAX(n.history_id + 0) FROM {history} n WHERE n.id = l.id"
        return f"{quote(self.live)} l LEFT JOIN {history} h ON h.history_id = ({newest})"

    @property
    def differences(self) -> list[str]:
        """For each column, SQL that is true when `l` and `h` differ in it."""
        if is_sqlite():
            return [f"l.{name} IS NOT h.{name}" for name in map(quote, self.column_names)]
        # As jsonb, 1 equals 1.0.
        casts = ["::text" if isinstance(column.field, models.JSONField) else "" for column in self.columns]
        return [
            f"l.{name}{cast} IS DISTINCT FROM h.{name}{cast}"
            for name, cast in zip(map(quote, self.column_names), casts, strict=True)
        ]


def history_model(model: Any) -> type[models.Model]:
    return model.history.model


@cache
def tables_of(model: type[models.Model]) -> Tables:
    meta, history = model._meta, history_model(model)._meta
    fields = sorted(meta.concrete_fields, key=lambda field: (not field.primary_key, field.attname))
    return Tables(
        label=meta.label_lower,
        live=meta.db_table,
        history=history.db_table,
        columns=tuple(map(_column, fields)),
        moment=_column(history.get_field("history_date")),
    )


def _column(field: Any) -> Column:
    column = column_for(field, connection.vendor)
    if column is None:
        raise ImproperlyConfigured(f"The ledger cannot seal {field}, a {type(field).__name__}.")
    return column
