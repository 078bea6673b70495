import pytest

from ledger import keys, tree
from ledger.checkpoints import (
    desk_keyring,
    latest_checkpoint,
    rotate_signing_key,
    sign_checkpoint,
    verifier_key,
)
from ledger.errors import SigningKeyError
from ledger.keyring import Key, Keyring
from ledger.notes import Verifier
from tests.ledger.support import NOW, faults


@pytest.fixture
def old(record):
    return keys.load_signer(Verifier.parse(verifier_key()))


def test_the_old_key_hands_over_and_its_secret_is_destroyed(
    record, old, acting, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True), acting():
        key = rotate_signing_key()
    new = Verifier.parse(key.verifier_key)
    assert desk_keyring() == Keyring((Key(old.verifier, record.size), Key(new)))
    assert Keyring.parse(str(desk_keyring())) == desk_keyring()
    followed = Keyring((Key(old.verifier),)).following([key.handover])
    assert followed.open(latest_checkpoint().note).size == record.size + 1
    assert faults(record.note) == faults(key.handover) == []
    with pytest.raises(SigningKeyError, match="missing"):
        keys.load_signer(old.verifier)


def test_a_checkpoint_signed_by_a_key_after_its_retirement_is_a_fault(old, acting):
    with acting():
        rotate_signing_key()
    assert faults(old.checkpoint(tree.size(), tree.root(tree.size()))) == [
        "the checkpoint given: the checkpoint is signed by a key that had been retired"
    ]


def test_a_rotation_that_is_rolled_back_leaves_the_old_key_in_use(
    old, acting, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True), pytest.raises(KeyError), acting():
        rotate_signing_key()
        raise KeyError
    assert keys.load_signer(Verifier.parse(verifier_key())) == old


def test_a_lost_key_is_replaced_only_on_saying_so(record, old, acting):
    keys.destroy_signer(old.verifier)
    with pytest.raises(SigningKeyError), acting():
        rotate_signing_key()
    with acting():
        assert rotate_signing_key(lost=True).handover == ""
    assert sign_checkpoint(now=NOW).size == record.size + 1
    assert faults(record.note) == []


def test_many_proofs_at_once_are_those_of_each_alone(record):
    for size in range(1, record.size + 1):
        indexes = list(range(size))
        assert tree.inclusion_proofs(indexes, size) == [tree.inclusion_proof(i, size) for i in indexes]
