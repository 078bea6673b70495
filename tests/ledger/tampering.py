"""Tampers with any sealed tables behind the guards, and asserts that `verify` names the rows."""

import json
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import IntegrityError, connection, models, transaction

from ledger.database import execute, insert, quote
from ledger.fields import ExactDecimalField
from ledger.guards import guards_down
from ledger.verification import verify


def assert_tampering_is_named(*sealed_models):
    """Edit, delete and insert a row in each model's live table and in its history table.

    Every model needs a row, and the record must verify to begin with. Each tampering is rolled back.
    Pass all the models at once: it takes seven verifications however many there are.
    """
    assert not verify().faults
    for model in sealed_models:
        assert model.objects.exists(), f"{model._meta.label} has no row to tamper with"
    for tamper in (_edit, _delete, _insert):
        for tables in (sealed_models, [model.history.model for model in sealed_models]):
            with transaction.atomic():
                with guards_down(*tables):
                    expected = [tamper(table) for table in tables]
                faults = verify().faults
                transaction.set_rollback(True)
            for model, table, (row, words) in zip(sealed_models, tables, expected, strict=True):
                said = " ".join(
                    f.problem for f in faults if (f.table, f.row) == (model._meta.label_lower, row)
                )
                unsaid = set(words) - set(said.replace(",", " ").replace(":", " ").split())
                assert not unsaid, f"{tamper.__name__} of row {row} in {table._meta.db_table}: no {unsaid}"


def _edit(table):
    """Change every column that the table's constraints let us."""
    row, edited = _newest(table), []
    for field in _fields(table):
        sql = f"UPDATE {quote(table._meta.db_table)} SET {quote(field.column)} = %s WHERE {_key(table)} = %s"
        if _succeeds(execute, sql, [_stored(field, _other(field, row)), row.pk]):
            edited.append(field.attname)
    assert edited, f"No column of {table._meta.db_table} could be edited"
    return row.id, ["differs", *edited]


def _delete(table):
    row = _newest(table)
    execute(f"DELETE FROM {quote(table._meta.db_table)} WHERE {_key(table)} = %s", [row.pk])
    return row.id, ["removed"]


def _insert(table):
    """Slip in a copy of a row, changing as much as its unique constraints need."""
    row, fields = _newest(table), _fields(table)
    row.pk += 10**9
    unique = [field for field in fields if field.unique]
    for changed in ([], *([*unique, field] for field in fields), fields):
        values = {
            field.column: _stored(
                field, _other(field, row) if field in changed else getattr(row, field.attname)
            )
            for field in table._meta.concrete_fields
        }
        if _succeeds(insert, table._meta.db_table, list(values), [list(values.values())]):
            return row.id, ["slipped"]
    raise AssertionError(f"No row could be slipped into {table._meta.db_table}")


def _newest(table):
    return table._base_manager.order_by("pk").last()


def _key(table):
    return quote(table._meta.pk.column)


def _fields(table):
    return [field for field in table._meta.concrete_fields if field.column not in ("id", "history_id")]


def _succeeds(write, *args):
    try:
        with transaction.atomic():
            write(*args)
    except IntegrityError:
        return False
    return True


def _stored(field, value):
    if isinstance(field, models.JSONField) and value is not None:
        return json.dumps(value)
    return field.get_db_prep_save(value, connection)


def _other(field, row):
    """A value of the field's kind that the row does not hold."""
    value = getattr(row, field.attname)
    match field:
        case models.JSONField():
            return {"was": value}
        case models.BooleanField():
            return not value
        case models.ForeignKey():
            # It points nowhere, which is checked only at a commit that never comes.
            return 10**9
        case models.IntegerField() | models.FloatField():
            return (value or 0) + 1
        case ExactDecimalField():
            return (value or 0) + Decimal("0.01")
        case models.DateTimeField():
            return (value or datetime.fromisoformat("2001-01-01T00:00Z")) + timedelta(microseconds=1)
        case models.DateField():
            return (value or date(2001, 1, 1)) + timedelta(days=1)
        case models.TimeField():
            return time(2) if value == time(1) else time(1)
        case models.UUIDField():
            return UUID(int=(value.int if value else 0) ^ 1 << 100)
        case models.BinaryField():
            return bytes(value or b"") + b"!"
    return ("y" if (value or "").startswith("x") else "x") + (value or "")[1:]
