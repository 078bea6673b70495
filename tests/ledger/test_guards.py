import sqlite3
from contextlib import closing

import pytest
from django.db import IntegrityError, connection, transaction

from ledger.database import execute
from ledger.guards import guard_faults, guarded_tables, guards_down, install_guards
from tests.ledger.samples.models import Price
from tests.ledger.support import faults, postgresql_only, sqlite_only

APPEND_ONLY = {
    "ledger_entry": "row_id",
    "ledger_checkpoint": "root",
    "ledger_storedfile": "name",
    "samples_historicaldeal": "lots",
    "samples_price": "value",
}


def assert_refused(sql, message):
    with pytest.raises(IntegrityError, match=message), transaction.atomic():
        execute(sql)


def test_the_database_refuses_to_update_append_only_tables(record):
    for table, column in APPEND_ONLY.items():
        assert_refused(f"UPDATE {table} SET {column} = {column}", f"{table}: sealed rows are never changed")


def test_the_database_refuses_to_delete_from_any_sealed_table(record):
    for table in [*APPEND_ONLY, "samples_deal"]:
        assert_refused(f"DELETE FROM {table}", f"{table}: sealed rows are never deleted")


def test_an_upsert_cannot_change_a_published_price(record):
    assert_refused(
        "INSERT INTO samples_price (id, series, revision, value) VALUES (9, 'propane', 1, '1') "
        "ON CONFLICT (series, revision) DO UPDATE SET value = '1'",
        "samples_price: .* never",
    )


@postgresql_only
def test_truncate_is_refused(ada):
    for table in [*APPEND_ONLY, "samples_deal"]:
        assert_refused(f"TRUNCATE {table} CASCADE", f"{table}: sealed rows are never deleted")


@sqlite_only
@pytest.mark.django_db(transaction=True)
def test_replace_is_refused_even_to_a_client_without_the_desks_settings(record):
    with closing(sqlite3.connect(connection.settings_dict["NAME"], isolation_level=None)) as shell:
        shell.execute("INSERT INTO samples_trader (name) VALUES ('Birch')")
        for sql in (
            "INSERT OR REPLACE INTO ledger_entry SELECT * FROM ledger_entry",
            "INSERT OR REPLACE INTO samples_historicaldeal SELECT * FROM samples_historicaldeal",
            "INSERT OR REPLACE INTO samples_price (series, revision, value) VALUES ('propane', 1, '1')",
            "UPDATE OR REPLACE samples_trader SET name = 'Alder' WHERE name = 'Birch'",
        ):
            with pytest.raises(sqlite3.IntegrityError, match="never replaced"):
                shell.execute(sql)


def test_another_apps_tables_are_found_and_guarded(ada):
    updatable = guarded_tables()
    assert [updatable[f"samples_{name}"] for name in ("deal", "historicaldeal", "price")] == [
        True,
        False,
        False,
    ]
    assert guard_faults() == []


def test_lifted_guards_are_reported_and_come_back(record):
    with guards_down(Price):
        assert {fault.split(":")[0] for fault in faults()} == {"samples_price"}
        assert all(fault.endswith("guard is missing") for fault in faults())
    assert faults() == []


def test_guards_come_back_after_an_error(ada):
    with pytest.raises(KeyError), guards_down():
        raise KeyError
    assert guard_faults() == []


@sqlite_only
def test_a_trigger_swapped_for_an_idle_one_is_reported_and_repaired(ada):
    execute("DROP TRIGGER ledger_guard_samples_price_update")
    execute(
        "CREATE TRIGGER ledger_guard_samples_price_update BEFORE UPDATE ON samples_price BEGIN SELECT 1; END"
    )
    assert faults() == ["samples_price: its update guard has been altered"]
    install_guards()
    assert faults() == []


@postgresql_only
@pytest.mark.parametrize(
    "sql",
    [
        "ALTER TABLE samples_price DISABLE TRIGGER ledger_guard_rows",
        "CREATE OR REPLACE FUNCTION ledger_refuse() RETURNS trigger LANGUAGE plpgsql "
        "AS 'BEGIN RETURN NEW; END'",
        "CREATE OR REPLACE TRIGGER ledger_guard_rows BEFORE UPDATE OR DELETE ON samples_price "
        "FOR EACH ROW WHEN (false) EXECUTE FUNCTION ledger_refuse()",
        "CREATE OR REPLACE TRIGGER ledger_guard_rows BEFORE UPDATE OF id OR DELETE ON samples_price "
        "FOR EACH ROW EXECUTE FUNCTION ledger_refuse()",
    ],
    ids=["disabled", "idle function", "never true", "one column"],
)
def test_a_trigger_made_idle_is_reported_and_repaired(ada, sql):
    execute(sql)
    assert "samples_price: its row guard has been altered" in faults()
    install_guards()
    assert faults() == []
