"""A real worker whose steps are its exchanges with Redis: "before sending BRPOP #3". See tripwire.py."""

import json
import os
import sys
import threading

from celery.__main__ import main
from redis.connection import AbstractConnection

from tests.production.tripwire import Tripwire

# The client's own greeting, which is the same on each new connection.
GREETING = ("CLIENT", "HELLO")
# The event loop reads these replies. Any other is read as soon as its command is sent.
ANSWERED_LATER = ("BRPOP", "PSUBSCRIBE")


def start_worker(desk, wire):
    """On a forked desk, and with no option that the manual's command lacks."""
    command = [sys.executable, "-c", f"import {__name__} as m; m.run_worker()"]
    return desk.start("worker", command, REDIS_TRIPWIRE=wire.laid["TRIPWIRE"])


def run_worker():
    RedisTripwire(**json.loads(os.environ["REDIS_TRIPWIRE"])).install()
    sys.argv = ["celery", "-A", "pricedesk", "worker", "--concurrency", "1"]
    main()


class RedisTripwire(Tripwire):
    def install(self):
        self.thread, self._pid, self._commands = threading.get_ident(), os.getpid(), {}
        self._around(AbstractConnection, "send_packed_command", self._send)
        self._around(AbstractConnection, "read_response", self._read)

    def _send(self, send, connection, packed, *arguments, **options):
        command = self._commands[connection] = b"".join(packed).split(b"\r\n")[2].decode()
        if command not in GREETING:
            self.step(f"before sending {command}")
        return send(connection, packed, *arguments, **options)

    def _read(self, read, connection, *arguments, **options):
        if (command := self._commands[connection]) in ANSWERED_LATER:
            self.step(f"before reading {command}")
        return read(connection, *arguments, **options)

    def step(self, kind):
        if os.getpid() == self._pid:  # the pool's processes inherit this, but take no messages from Redis
            super().step(kind)
