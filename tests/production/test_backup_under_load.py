"""A backup is of one moment, whatever the desk does meanwhile."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from tests.production.desk import deal
from tests.production.processes import wait_for


@pytest.mark.parametrize(("database", "broker"), [("sqlite", None), ("postgres", "redis")])
def test_backups_under_load_restore_on_an_empty_machine_with_all_that_was_acknowledged(
    live, empty, tmp_path, database, broker
):
    desk, stop = live(database, broker).start_all(), threading.Event()
    *earlier, busiest = desk.days

    def submit(client):
        for number in count():
            # Bids, since each repeat of a deal would open a case.
            bid = deal(f"L{client}-{number}", busiest) | {"kind": "bid"}
            desk.api("reporter").post("submissions/bulk/", {"rows": [bid]})
            if stop.wait(0.05):
                return

    def publish():
        for day in earlier:
            desk.trade(day)
            desk.assessed(day)
            desk.sign(day)
            desk.published(day)

    taken, overlapped = [], []
    with ThreadPoolExecutor() as pool:
        try:
            clients = [pool.submit(submit, client) for client in range(2)]
            wait_for(lambda: desk.acknowledged, "the first submission")
            publishing, last = pool.submit(publish), False
            while not last:
                last = publishing.done()
                published = desk.count("reports_edition")
                taken.append((tmp_path / f"{len(taken)}.tar.gz", desk.acknowledged.copy(), published))
                desk.command("backup", taken[-1][0])
                overlapped.append(desk.acknowledged > taken[-1][1])
        finally:
            stop.set()
        for work in (publishing, *clients):
            work.result()
    desk.kill_all()
    desk.assert_sound(published=earlier)

    # Of those during which the desk took data in, the first and one from the midst; and the last of all.
    busy = [index for index, took_in in enumerate(overlapped) if took_in]
    assert busy, "The desk took nothing in during any backup."
    for index in sorted({busy[0], busy[len(busy) // 2], len(taken) - 1}):
        (path, acknowledged, published), copy = taken[index], empty(database)
        copy.command("restore", path)
        copy.acknowledged = acknowledged
        copy.assert_sound()
        assert copy.count("reports_edition") >= published
    assert published == len(earlier)


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_key_or_a_copy_replaced_during_a_backup_is_restored_as_it_was(live, empty, tmp_path, database):
    desk, copy, backup = live(database), empty(), tmp_path / "desk.tar.gz"
    desk.stage("back_up_among_changes", str(backup), module="tests.production.backup_races")
    copy.command("restore", backup)
    assert [(each.home / "list.txt").read_text() for each in (copy, desk)] == ["just before", "during"]
    assert [each.count("ledger_signingkey") for each in (copy, desk)] == [3, 4]
    # It has the secret of the key that was in use, which the desk has since destroyed.
    copy.command("rotate-key", "--as", "admin")
