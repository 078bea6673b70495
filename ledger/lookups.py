"""Reading a little from a table of millions of rows, in a time that does not grow with the table."""

from collections.abc import Iterable
from typing import Any, TypeVar

from django.db.models import Exists, F, Max, Min, Model, OuterRef, Q, QuerySet, Subquery
from django.db.models.expressions import RawSQL
from django.db.models.lookups import IsNull

from ledger.database import fetch

Row = TypeVar("Row", bound=Model)

# Up to this many rows are quicker to sort than to walk to.
FEW = 900


def sortable(rows: QuerySet[Row], within: Q | None = None) -> QuerySet[Row]:
    """The same rows, such that the first of them in an index's order come quickly.

    Left to itself, a database may sort all of a busy source's rows to show fifty, or walk the whole table for
    a quiet one's. Here a few rows are named by id, and many are tested one by one during the walk. `within`
    holds of every row, and says where that walk can start.
    """
    table = rows.model._default_manager.all()
    ids = list(rows.order_by().values_list("pk", flat=True)[: FEW + 1])
    if len(ids) <= FEW:
        return table.filter(pk__in=ids)
    return table.filter(within or Q(), Exists(rows.filter(pk=OuterRef("pk"))))


def id_span(rows: QuerySet[Any]) -> Q:
    """From the lowest of their ids to the highest."""
    # By a sum, or the database would look for each end by walking the ids.
    ends = rows.aggregate(low=Min(F("pk") + 0), high=Max(F("pk") + 0))
    return Q(pk__range=(ends["low"] or 0, ends["high"] or 0))


def has_any(rows: QuerySet[Any], *index: str) -> Q:
    """As `Exists`, by a step into the index on these fields for each outer row.

    Given EXISTS, PostgreSQL may hash the whole inner table, or scan it in the hope of an early match.
    """
    return Q(IsNull(Subquery(rows.order_by(*index).values(index[-1])[:1]), False))


def first_for_each(keys: Iterable[str], rows: QuerySet[Any, Any], field: str) -> dict[str, Any]:
    """For each key that any row has in `field`, the first such row's only column, as the driver gives it.

    It takes one query, and one step into an index for each key, where GROUP BY would read every row.
    Order the rows as that index does, by `field` first.
    """
    if not (keys := sorted(set(keys))):
        return {}
    # A range, since PostgreSQL drops an equal column from the order, and may then walk another index.
    key = RawSQL("wanted.column1", ())
    first, params = rows.filter(**{f"{field}__gte": key, f"{field}__lte": key})[:1].query.sql_with_params()
    listed = ", ".join(["(%s)"] * len(keys))
    found = fetch(f"SELECT wanted.column1, ({first}) FROM (VALUES {listed}) AS wanted", [*params, *keys])
    return {key: value for key, value in found if value is not None}
