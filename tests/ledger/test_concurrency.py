from contextlib import suppress
from functools import partial

import pytest
from django.db import connection

from ledger.checkpoints import sign_checkpoint
from ledger.errors import WriteRefusedError
from ledger.files import place_copy, store_file
from ledger.models import Entry
from ledger.verification import verify
from tests.ledger.samples.models import Deal
from tests.ledger.support import NOW, faults, in_threads

pytestmark = pytest.mark.django_db(transaction=True)


def test_eight_writers_leave_no_gap_and_lose_no_update(record, acting):
    def write(writer):
        for turn in range(5):
            with suppress(KeyError), acting(reason=f"Writer {writer}"):
                shared = Deal.objects.get(pk=1)
                shared.lots += 1
                shared.save()
                Deal.objects.record_many(Deal(comment=f"Writer {writer}") for _ in range(2))
                if turn == 2:
                    raise KeyError
        sign_checkpoint(now=NOW)

    in_threads(*(partial(write, writer) for writer in range(8)))

    assert Deal.objects.get(pk=1).lots == 1 + 8 * 4
    assert list(Entry.objects.values_list("index", flat=True)) == list(range(record.size + 8 * 4 * 3))
    assert all(row.comment == row.history_change_reason for row in Deal.history.filter(id__gt=3))
    assert faults(record.note) == []


def test_one_threads_act_does_not_let_another_write(acting):
    with acting(), pytest.raises(WriteRefusedError):
        in_threads(Deal.objects.create)


def test_verify_reads_one_snapshot_and_lets_writers_go_on(record, acting):
    def write():
        with acting():
            deal = Deal.objects.get(pk=1)
            deal.lots += 1
            deal.save()
            place_copy(store_file(b"%d" % deal.lots, name="daily.pdf", kind="report"), "daily.pdf")
            sign_checkpoint(now=NOW)

    def write_between_reads(execute, sql, *args):
        if "samples_historicaldeal" in sql:
            in_threads(write)
        return execute(sql, *args)

    with connection.execute_wrapper(write_between_reads):
        result = verify()

    assert (result.entries, result.faults) == (record.size, [])
    assert Entry.objects.count() > record.size


def test_verify_writes_nothing(record, home):
    def folder():
        return {path: path.stat().st_mtime_ns for path in home.rglob("*")}

    def note_verb(execute, sql, *args):
        verbs.add(sql.split()[0])
        return execute(sql, *args)

    before, verbs = folder(), set()
    with connection.execute_wrapper(note_verb):
        assert verify().ok
    assert verbs <= {"BEGIN", "SET", "SELECT", "SAVEPOINT", "RELEASE"}
    assert folder() == before
