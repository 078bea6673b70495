from contextlib import suppress

import pytest

from ledger import keys, merkle, tree
from ledger.checkpoints import create_signing_key, sign_checkpoint, verifier_key
from ledger.database import execute
from ledger.errors import DamagedRecordError, RecordError, SigningKeyError
from ledger.guards import guards_down
from ledger.models import Checkpoint, Entry, SigningKey
from ledger.notes import Signer, TreeHead, Verifier, open_checkpoint
from ledger.verification import verify
from tests.ledger.samples.models import Deal
from tests.ledger.support import NOW, ORIGIN, behind_the_guards, faults, rewrite_deal_price

FORGER = Signer(ORIGIN, bytes(32))
CUT_OFF_THE_PRICE = [
    "DELETE FROM samples_price",
    "DELETE FROM samples_historicalprice",
    "DELETE FROM ledger_entry WHERE model = 'samples.price'",
    "DELETE FROM ledger_checkpoint WHERE id = 2",
]


def test_a_checkpoint_signs_the_whole_tree_with_the_desks_key(record):
    head = open_checkpoint(record.note, [Verifier.parse(verifier_key())])
    assert head == TreeHead(ORIGIN, Entry.objects.count(), bytes.fromhex(record.root))
    assert faults(record.note) == []


def test_only_its_owner_can_read_the_key_and_verifying_does_not_need_it(record, acting, home):
    [key] = (home / "keys").glob("*.key")
    assert key.stat().st_mode & 0o777 == 0o600
    key.unlink()
    assert faults() == []
    with pytest.raises(SigningKeyError, match=key.name), acting():
        Deal.objects.create()
        sign_checkpoint(now=NOW)


def test_a_desk_signs_nothing_before_it_has_a_key_and_makes_only_one(acting):
    with pytest.raises(SigningKeyError, match="no signing key"):
        sign_checkpoint(now=NOW)
    with acting():
        create_signing_key(ORIGIN)
        with pytest.raises(SigningKeyError, match="already"):
            create_signing_key(ORIGIN)


def test_a_tree_that_has_not_grown_is_not_signed_again(record):
    assert sign_checkpoint(now=NOW) == record
    assert Checkpoint.objects.count() == 2


def test_signing_reads_few_rows_of_a_long_log(record, acting, django_assert_max_num_queries):
    with acting():
        Deal.objects.record_many(Deal() for _ in range(2500))
        with django_assert_max_num_queries(30):
            assert sign_checkpoint(now=NOW).size == record.size + 2500
    assert faults(record.note) == []


def test_stored_proofs_hold_against_the_signed_roots(record):
    old, root = Checkpoint.objects.first(), bytes.fromhex(record.root)
    assert tree.root(old.size).hex() == old.root
    for entry in Entry.objects.all():
        proof = tree.inclusion_proof(entry.index, record.size)
        assert merkle.proves_inclusion(proof, leaf=entry.leaf, index=entry.index, size=record.size, root=root)
    proof = tree.consistency_proof(old.size, record.size)
    assert merkle.proves_consistency(
        proof, old_size=old.size, old_root=bytes.fromhex(old.root), size=record.size, root=root
    )
    with pytest.raises(RecordError, match="never had"):
        tree.root(record.size + 1)


def test_a_rewritten_log_fails_its_checkpoint_and_is_not_signed_again(record):
    rewrite_deal_price("403.50", "999.00")
    assert faults() == ["ledger.checkpoint 2: it signs another ledger: an entry from 4 to 8 was rewritten"]
    with pytest.raises(DamagedRecordError, match="does not extend"):
        sign_checkpoint(now=NOW)


def test_a_rewritten_log_signed_with_a_forgers_key_does_not_verify(record, acting):
    rewrite_deal_price("403.50", "999.00")
    with acting():
        SigningKey.objects.create(verifier_key=str(FORGER.verifier))
    root = tree.root(record.size)
    with guards_down():
        note = FORGER.checkpoint(record.size, root)
        execute("UPDATE ledger_checkpoint SET note = %s, root = %s WHERE id = 2", [note, root.hex()])

    assert faults() == [
        "ledger.signingkey 2: the key is not in the desk's keys folder",
        "ledger.checkpoint 2: the checkpoint is not signed by this desk's key",
    ]


def test_a_log_rewritten_with_the_desks_own_key_is_caught_only_by_an_outside_checkpoint(record):
    rewrite_deal_price("403.50", "999.00")
    behind_the_guards("DELETE FROM ledger_checkpoint")
    sign_checkpoint(now=NOW)

    assert faults() == []
    assert faults(record.note) == [
        "the checkpoint given: it signs another ledger: an entry from 0 to 8 was rewritten"
    ]


def test_a_log_cut_short_is_caught_by_an_outside_checkpoint(record):
    behind_the_guards(*CUT_OFF_THE_PRICE)
    assert faults(record.note) == [
        "the checkpoint given: it signs 9 entries, but the ledger has 8: it was cut short"
    ]


@pytest.mark.django_db(transaction=True)
def test_a_log_cut_short_from_the_database_alone_is_caught_by_the_folder(record):
    behind_the_guards(*CUT_OFF_THE_PRICE)
    assert faults() == [
        "ledger.checkpoint 2: the checkpoint was removed",
        "keys/latest.checkpoint: it signs 9 entries, but the ledger has 8: it was cut short",
    ]
    with pytest.raises(DamagedRecordError, match="does not extend"):
        sign_checkpoint(now=NOW)


@pytest.mark.django_db(transaction=True)
def test_a_checkpoint_that_was_rolled_back_is_not_kept(record, acting):
    with suppress(KeyError), acting():
        Deal.objects.create()
        sign_checkpoint(now=NOW)
        raise KeyError
    assert (keys.kept_checkpoint(), faults()) == (record.note, [])


def test_old_checkpoints_verify_after_a_second_key_is_recorded(record, acting):
    successor = Signer(ORIGIN, bytes(range(32)))
    keys.save_key(successor)
    with acting():
        SigningKey.objects.create(verifier_key=str(successor.verifier))
    assert open_checkpoint(sign_checkpoint(now=NOW).note, [successor.verifier]).size == record.size + 1
    assert faults(record.note) == []


@pytest.mark.parametrize("note", ["", "hello", FORGER.checkpoint(0, merkle.EMPTY_ROOT)], ids=len)
def test_an_outside_checkpoint_that_is_not_the_desks_is_a_fault(record, note):
    assert [fault.table for fault in verify(note).faults] == ["the checkpoint given"]


@pytest.mark.parametrize(
    ("sql", "row"),
    [
        ("UPDATE ledger_checkpoint SET size = 3 WHERE id = 1", 1),
        ("UPDATE ledger_checkpoint SET root = 'x' WHERE id = 1", 1),
        ("UPDATE ledger_checkpoint SET note = 'x' WHERE id = 1", 1),
        ("UPDATE ledger_checkpoint SET row_signature = 'x' WHERE id = 1", 1),
        ("UPDATE ledger_checkpoint SET signed_at = '2001-01-01 00:00:00' WHERE id = 2", 2),
        ("DELETE FROM ledger_checkpoint WHERE id = 1", 1),
        (
            "INSERT INTO ledger_checkpoint (id, size, root, note, signed_at, row_signature) "
            "SELECT 3, 99, root, note, signed_at, row_signature FROM ledger_checkpoint WHERE id = 2",
            3,
        ),
    ],
)
def test_a_tampered_checkpoint_is_named(record, sql, row):
    behind_the_guards(sql)
    assert {(fault.table, fault.row) for fault in verify().faults} == {("ledger.checkpoint", row)}
