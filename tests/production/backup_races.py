"""Things made to happen at one exact moment of a backup or a restore, for `LiveDesk.stage`."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from django.contrib.auth.models import User
from django.db import connection
from django.utils import timezone

from compliance.evidence.services.signing_keys import rotate_key
from ledger.files import place_copy, store_file
from ledger.recording import act
from pricedesk.cli import main
from pricedesk.operations.backups import taking, target


def _change_key_and_copy(words):
    """On another connection, as another process would."""

    def change():
        by = {"actor": User.objects.get(username="admin"), "now": timezone.now()}
        with act(**by, reason="Test"):
            place_copy(store_file(words.encode(), name="list.txt", kind="test"), "list.txt")
        rotate_key(reason="Test", **by)
        connection.close()

    with ThreadPoolExecutor() as pool:
        pool.submit(change).result()


def back_up_among_changes(path):
    _change_key_and_copy("long before")
    snapshot, before, during = taking.snapshot, ["just before"], ["during"]

    def late_snapshot():
        if before:
            _change_key_and_copy(before.pop())
        return snapshot()

    taking.snapshot = late_snapshot
    with Path(path).open("wb") as out:
        contents = taking.take_backup(
            out, now=timezone.now(), progress=lambda _: during and _change_key_and_copy(during.pop())
        )
    assert (before, during, contents.warnings) == ([], [], [])


def restore_until_the_last_step(path):
    move = target._move

    def move_and_die(draft, folder):
        move(draft, folder)
        if draft.parent == folder:
            os._exit(0)

    target._move = move_and_die
    main(["restore", path])
    raise AssertionError("The restore was not stopped.")
