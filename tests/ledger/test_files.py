from contextlib import suppress
from hashlib import sha256

import pytest

from ledger.crash_recovery import mend_folder
from ledger.errors import DamagedRecordError, StorageError, WriteRefusedError
from ledger.files import place_copy, read_file, restore_copies, store_file, stored_path
from ledger.models import FileCopy, StoredFile
from tests.ledger.support import NOW, faults

committed = pytest.mark.django_db(transaction=True)


def report(content=b"%PDF-1"):
    return store_file(content, name="daily.pdf", kind="report")


def test_a_file_is_kept_once_under_its_hash(acting, home):
    with acting():
        stored = store_file(b"ref,price\n", name="deals.csv", kind="import")
        again = store_file(b"ref,price\n", name="other.csv", kind="import")

    digest = sha256(b"ref,price\n").hexdigest()
    assert (again.pk, again.name, again.size, again.sha256) == (stored.pk, "deals.csv", 10, digest)
    assert [path.name for path in (home / "files").rglob("*") if path.is_file()] == [digest]
    assert read_file(stored) == b"ref,price\n"


def test_no_file_is_stored_outside_an_act(ada, home):
    with pytest.raises(WriteRefusedError):
        report()
    assert not home.exists()


@pytest.mark.parametrize(
    ("damage", "problem"),
    [(lambda path: path.unlink(), "is missing"), (lambda path: path.write_bytes(b"x"), "has been altered")],
)
def test_a_damaged_file_is_named_and_storing_it_again_mends_it(record, acting, damage, problem):
    stored = StoredFile.objects.get()
    damage(stored_path(stored.sha256))

    with pytest.raises(DamagedRecordError, match=f"Stored file 1 {problem}"):
        read_file(stored)
    assert faults() == [f"ledger.storedfile 1: the file {problem}"]
    with acting():
        report()
    assert faults() == []


@committed
@pytest.mark.parametrize(
    ("damage", "problem"),
    [(lambda path: path.unlink(), "is missing"), (lambda path: path.write_bytes(b"x"), "has been altered")],
)
def test_a_damaged_copy_is_named_and_can_be_written_again(record, home, damage, problem):
    damage(home / "daily.pdf")
    mend_folder(now=NOW)

    assert faults() == [f"ledger.filecopy 1: the copy daily.pdf {problem}"]
    assert restore_copies() == [home / "daily.pdf"]
    assert (faults(), restore_copies()) == ([], [])


@committed
def test_a_newer_copy_takes_the_place_of_the_old_and_placing_it_twice_records_it_once(record, acting, home):
    with acting():
        place_copy(report(b"%PDF-2"), "daily.pdf")
        place_copy(report(b"%PDF-2"), "daily.pdf")
    assert (home / "daily.pdf").read_bytes() == b"%PDF-2"
    assert (FileCopy.objects.count(), faults()) == (2, [])


@committed
def test_an_act_that_fails_leaves_the_copies_as_they_were(record, acting, home):
    def fail():
        with suppress(KeyError), acting():
            place_copy(report(b"%PDF-2"), "daily.pdf")
            place_copy(report(b"%PDF-2"), "unpublished.pdf")
            raise KeyError

    fail()
    with acting():
        fail()
    assert {path.name: path.read_bytes() for path in home.glob("*.pdf")} == {"daily.pdf": b"%PDF-1"}


def test_a_copy_that_cannot_be_written_undoes_the_act(acting, home):
    (home / "pending" / "copy-1").mkdir(parents=True)
    with pytest.raises(StorageError, match="Cannot write pending/copy-1"), acting():
        place_copy(report(), "daily.pdf")
    assert not StoredFile.objects.exists()
    assert not list(home.rglob(".writing-*"))


@pytest.mark.parametrize(
    "name", ["../a.pdf", "keys/a.key", "keys", "", ".a.pdf", "desk.sqlite3", "a\x00.pdf"]
)
def test_a_copy_cannot_leave_the_folder_or_overwrite_the_desk(acting, name):
    with pytest.raises(WriteRefusedError, match="plain file name"), acting():
        place_copy(report(), name)


def test_the_folder_can_be_moved(record, home, settings):
    settings.PRICEDESK_HOME = home.rename(home.with_name("moved"))
    assert read_file(StoredFile.objects.get()) == b"%PDF-1"
    assert faults() == []
