"""The folder after an act that stopped short. tests/production kills real processes at such points."""

import os
from contextlib import contextmanager, suppress
from datetime import timedelta

import pytest
from django.db import connection, transaction

from ledger import keys
from ledger.checkpoints import rotate_signing_key, sign_checkpoint
from ledger.crash_recovery import mend_folder
from ledger.files import place_copy, store_file, stored_path
from tests.ledger.samples.models import Deal
from tests.ledger.support import NOW, faults

pytestmark = pytest.mark.django_db(transaction=True)


@contextmanager
def dying_at_the_commit():
    with transaction.atomic():
        yield
        connection.run_on_commit.clear()


def issue(content, name="daily.pdf"):
    return place_copy(store_file(content, name=name, kind="report"), name)


def listing(home):
    return {path.relative_to(home).as_posix() for path in home.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["daily.pdf", "new.pdf"])
def test_a_copy_that_waits_for_its_name_is_no_fault_and_is_given_it(record, acting, home, name):
    with dying_at_the_commit(), acting():
        path = issue(b"%PDF-2", name)
    assert [each.read_bytes() for each in home.glob("*.pdf")] == [b"%PDF-1"]
    assert faults() == []
    mend_folder(now=NOW)
    assert (path.read_bytes(), faults(), listing(home / "pending")) == (b"%PDF-2", [], set())


def test_a_waiting_copy_hides_no_forgery(record, acting, home):
    with dying_at_the_commit(), acting():
        path = issue(b"%PDF-2")
    path.write_bytes(b"forged")
    assert faults() == ["ledger.filecopy 2: the copy daily.pdf has been altered"]
    path.unlink()
    (home / "pending" / "copy-2").write_bytes(b"forged")
    mend_folder(now=NOW)
    assert faults() == ["ledger.filecopy 2: the copy daily.pdf is missing"]


def test_a_copy_that_was_overtaken_while_it_waited_is_dropped(record, acting, home):
    with dying_at_the_commit(), acting():
        issue(b"%PDF-2")
    with acting():
        path = issue(b"%PDF-3")
    mend_folder(now=NOW)
    assert (path.read_bytes(), faults(), listing(home / "pending")) == (b"%PDF-3", [], set())


def test_a_copy_whose_name_is_taken_by_a_folder_is_named_and_waits(record, acting, home, caplog):
    (home / "new.pdf").mkdir()
    with acting():
        path = issue(b"%PDF-2", "new.pdf")
    mend_folder(now=NOW)
    assert "pending/copy-2 could not be cleared: Cannot write new.pdf" in caplog.text
    assert faults() == ["ledger.filecopy 2: the copy new.pdf cannot be read (Is a directory)"]
    path.rmdir()
    mend_folder(now=NOW)
    assert (path.read_bytes(), faults()) == (b"%PDF-2", [])


def test_the_files_and_key_of_an_act_that_was_rolled_back_are_removed(record, acting, home):
    before = listing(home)
    with suppress(KeyError), acting():
        issue(b"%PDF-2", "unpublished.pdf")
        rotate_signing_key()
        raise KeyError
    assert listing(home) > before
    mend_folder(now=NOW)
    assert (listing(home), faults()) == (before, [])


def test_crash_recovery_inside_an_act_waits_for_its_commit(record, acting, home):
    with suppress(KeyError), acting():
        path = issue(b"%PDF-2", "unpublished.pdf")
        mend_folder(now=NOW)
        raise KeyError
    assert not path.exists()


def test_a_file_that_only_a_newer_database_knows_of_is_kept(record):
    unknown = stored_path("0" * 64)
    unknown.parent.mkdir()
    unknown.write_bytes(b"evidence")
    mend_folder(now=NOW)
    assert unknown.exists()


def test_a_draft_is_removed_only_once_its_writer_must_be_gone(record, home):
    drafts = [folder / ".writing-x" for folder in (home, home / "files", home / "keys")]
    for draft in drafts:
        draft.touch()
        os.utime(draft, (NOW.timestamp(),) * 2)
    mend_folder(now=NOW + timedelta(minutes=9))
    assert all(draft.exists() for draft in drafts)
    mend_folder(now=NOW + timedelta(minutes=11))
    assert not any(draft.exists() for draft in drafts)


def test_the_kept_checkpoint_catches_up_and_never_goes_back(record, acting):
    with dying_at_the_commit(), acting():
        Deal.objects.create()
        later = sign_checkpoint(now=NOW)
    assert keys.kept_checkpoint() == record.note
    sign_checkpoint(now=NOW)
    keys.keep_checkpoint(record.note)
    assert keys.kept_checkpoint() == later.note
