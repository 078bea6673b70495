"""Counts the steps of one act inside a real process, and kills or holds the process at a chosen one.

A step is a SQL statement, either side of the commit, a flush to disk, either side of a rename, or the
removal of a file. Each is written to a trace as it is reached, numbered among those of its kind:
"SELECT #4", "before commit #1", "after renaming to files/N #2". The product has no hook for this.
"""

import os
import re
import signal
import threading
import time
from collections import Counter
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction

from ledger import recording

BEGUN, ENDED = "begun #1", "ended #1"
BEFORE_COMMIT, AFTER_COMMIT = "before commit #1", "after commit #1"


class Tripwire:
    """Watches the first act whose reason starts with `act`; with none, all that this thread does from now.

    At the step `kill`, the process and its children get SIGKILL. At `hold`, it waits for the file `release`.
    """

    def __init__(self, trace, act="", kill=None, hold=None, release=None):
        self.act, self.kill, self.hold, self.release = act, kill, hold, release
        self.trace = os.open(trace, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        self.seen, self.thread = Counter(), None

    def install(self):
        self._around(recording, "Act", self._act)
        self._around(transaction.Atomic, "__exit__", self._exit)
        self._around(os, "replace", self._rename)
        self._around(os, "link", self._rename)
        self._around(os, "fsync", self._before("flush"))
        self._around(os, "unlink", self._before("remove"))
        if not self.act:
            self._begin()

    def step(self, kind):
        if self.thread != threading.get_ident():
            return
        self.seen[kind] += 1
        step = f"{kind} #{self.seen[kind]}"
        os.write(self.trace, f"{step}\n".encode())
        if step == self.kill:
            os.killpg(0, signal.SIGKILL)  # the fork server gave it a group of its own
        while step == self.hold and not Path(self.release).exists():
            time.sleep(0.005)

    def _begin(self):
        self.thread = threading.get_ident()
        connection.execute_wrappers.append(self._statement)
        self._around(connection, "commit", self._commit)
        self.step("begun")

    def _act(self, make, actor, now, reason):
        if not self.seen and reason.startswith(self.act):
            self._begin()
        return make(actor, now, reason)

    def _exit(self, leave, *arguments):
        """What follows the commit is still inside the outermost block's exit."""
        ends = self.act and self.thread == threading.get_ident() and len(connection.atomic_blocks) == 1
        try:
            return leave(*arguments)
        finally:
            if ends:
                self.step("ended")
                self.thread = None

    def _statement(self, execute, sql, *arguments):
        self.step(sql.split()[0])
        return execute(sql, *arguments)

    def _commit(self, commit):
        self.step("before commit")
        commit()
        self.step("after commit")

    def _rename(self, rename, source, target):
        name = os.path.relpath(target, settings.PRICEDESK_HOME)
        name = re.sub(r"[0-9a-f]{2}/[0-9a-f]{64}|[0-9a-f]{8}|\d[\d-]*", "N", name)
        self.step(f"before renaming to {name}")
        rename(source, target)
        self.step(f"after renaming to {name}")

    def _before(self, kind):
        def noted(call, *arguments, **options):
            self.step(kind)
            return call(*arguments, **options)

        return noted

    @staticmethod
    def _around(owner, name, wrapper):
        plain = getattr(owner, name)
        setattr(owner, name, lambda *arguments, **options: wrapper(plain, *arguments, **options))
