import pytest
from django.db import connection, transaction

from ledger import merkle
from ledger.database import execute, quote
from ledger.guards import guards_down
from ledger.models import Entry, FileCopy, SigningKey, StoredFile
from ledger.verification import results, verify
from tests.ledger.samples.models import Deal, Price, Trader
from tests.ledger.support import behind_the_guards, faults, postgresql_only, sqlite_only
from tests.ledger.tampering import assert_tampering_is_named


def named():
    return {(fault.table, fault.row) for fault in verify().faults}


def test_an_honest_record_verifies_and_says_what_was_checked(record, acting):
    with acting():
        Deal.objects.create()
    result = verify()
    assert result.ok
    assert (result.rows, result.history_rows, result.entries, result.signed_entries) == (9, 10, 10, 9)
    assert (result.checkpoints, result.files, result.copies) == (2, 1, 1)


def test_rows_edited_deleted_or_slipped_in_are_named_in_every_table(record):
    assert_tampering_is_named(Deal, Trader, Price, StoredFile, FileCopy, SigningKey)
    assert faults() == []


def test_a_fault_names_the_field_but_not_its_value(record):
    behind_the_guards("UPDATE samples_deal SET comment = 'secret' WHERE id = 3")
    assert faults() == ["samples.deal 3: the row differs from its history (entry 6) in comment"]


def test_a_row_and_its_history_changed_alike_are_caught_by_the_leaf(record):
    behind_the_guards(
        *(f"UPDATE samples_{t} SET price = '403.5' WHERE id = 3" for t in ("deal", "historicaldeal"))
    )
    assert faults() == ["samples.deal 3: its history differs from ledger entry 6 in price"]


def test_a_row_put_back_to_an_earlier_version_is_named(record):
    behind_the_guards(
        "UPDATE samples_deal SET lots = 1", "DELETE FROM samples_historicaldeal WHERE history_type = '~'"
    )
    assert "samples.deal 2: its history row for entry 7 was removed" in faults()


def test_a_row_removed_with_its_history_and_its_entry_leaves_a_gap(record):
    behind_the_guards(
        "DELETE FROM samples_deal WHERE id = 3",
        "DELETE FROM samples_historicaldeal WHERE id = 3",
        'DELETE FROM ledger_entry WHERE "index" = 6',
    )
    assert faults()[0] == "ledger.entry 6: the entry is missing"


@pytest.mark.parametrize(
    "change",
    [
        "leaf = 'x'",
        "hashes = 'x'",
        "model = 'x'",
        "model = 'samples.price'",
        "row_id = 9",
        "actor_id = 0",
        "time = '2001-01-01 00:00:00'",
        '"index" = -1',
        '"index" = 9223372036854775807',
    ],
)
def test_an_edited_entry_is_named(record, change):
    behind_the_guards(f'UPDATE ledger_entry SET {change} WHERE "index" = 5')
    assert ("ledger.entry", 5) in named()


def test_an_entry_slipped_in_at_the_end_is_named(record):
    behind_the_guards(
        'INSERT INTO ledger_entry ("index", leaf, hashes, model, row_id, time, actor_id) '
        'SELECT 9, leaf, hashes, model, row_id, time, actor_id FROM ledger_entry WHERE "index" = 8'
    )
    assert ("ledger.entry", 9) in named()


def test_a_leaf_changed_with_its_own_hash_is_caught_by_the_subtree_above_it(record):
    leaf = Entry.objects.get(index=4).leaf.replace(b'"salt":"', b'"salt":"0')
    with guards_down():
        execute(
            'UPDATE ledger_entry SET leaf = %s, hashes = %s WHERE "index" = 4', [leaf, merkle.leaf_hash(leaf)]
        )
    assert faults()[0] == "ledger.entry 5: its hashes do not match entries 4 to 5: one was rewritten"


def test_a_renamed_actor_is_named_once(record, ada):
    ada.username = "someone-else"
    ada.save()
    assert faults() == [f"auth.user {ada.pk}: the user was renamed after acting in entry 0"]


@sqlite_only
@pytest.mark.parametrize("nonsense", ["'nonsense'", "x'ff00'", "CAST(x'ff' AS TEXT)", "9e999"])
def test_nonsense_in_any_column_is_a_fault_and_never_a_crash(record, nonsense):
    sealed = [Deal, StoredFile, FileCopy, SigningKey]
    for model in [*sealed, *(model.history.model for model in sealed), Entry, type(record)]:
        table, key = model._meta.db_table, quote(model._meta.pk.column)
        changes = [f"{quote(f.column)} = {nonsense}" for f in model._meta.fields if not f.primary_key]
        with transaction.atomic():
            with guards_down(model):
                execute("PRAGMA ignore_check_constraints = 1")
                execute(
                    f"UPDATE {table} SET {', '.join(changes)} WHERE {key} = (SELECT MAX({key}) FROM {table})"
                )
                execute("PRAGMA ignore_check_constraints = 0")
            found = "\n".join(faults())
            transaction.set_rollback(True)
        assert getattr(model, "instance_type", model)._meta.label_lower.encode() in found.encode()
        assert "nonsense" not in found
        assert "table or column is missing" not in found


@sqlite_only
def test_a_time_spelt_so_that_queries_would_miss_it_is_a_fault(record):
    behind_the_guards(
        *(f"UPDATE samples_{t} SET done_at = '20190701T153000'" for t in ("deal", "historicaldeal"))
    )
    assert "samples.deal 1: its history differs from ledger entry 4 in done_at" in faults()


@postgresql_only
def test_values_that_python_cannot_hold_are_faults_and_never_a_crash(record):
    changes = "closes = '24:00', day = '20000-01-01', done_at = 'infinity', notes = '[1e999]', score = 'NaN'"
    behind_the_guards(f"UPDATE samples_historicaldeal SET {changes}, history_date = '-infinity' WHERE id = 1")
    names = "closes, day, done_at, notes, score, history_date"
    assert f"samples.deal 1: its history differs from ledger entry 4 in {names}" in faults()


def test_a_table_that_is_gone_is_a_fault_and_the_rest_is_still_checked(record):
    connection.check_constraints()
    execute("DROP TABLE samples_historicalprice")
    execute("UPDATE samples_deal SET lots = 9 WHERE id = 1")
    assert named() == {("samples.price", None), ("samples.deal", 1)}


def test_a_flood_of_faults_in_one_table_is_counted_and_hides_no_other(record, monkeypatch):
    monkeypatch.setattr(results, "FAULTS_PER_TABLE", 2)
    behind_the_guards("UPDATE samples_deal SET lots = 9", "UPDATE samples_price SET value = '1'")
    result = verify()
    assert [fault.table for fault in result.faults] == ["samples.deal", "samples.deal", "samples.price"]
    assert result.faults_not_listed == 1
