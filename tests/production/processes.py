"""Starting a process, waiting on it, and stopping it by its id."""

import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import suppress

import pytest

# Only a failing test waits this long.
PATIENCE = float(os.environ.get("TEST_PATIENCE", 120))


def wait_for(check, what, seconds=PATIENCE):
    """What `check` returns, once that is true."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (found := check()):
        assert time.monotonic() < deadline, f"Waited {seconds:g} s for {what}."
        time.sleep(pause := min(1.2 * pause, 0.5))  # asking costs the very processes that are waited for
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def missing(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def program(name, *folders):
    """Looked for in these folders, and then on the path."""
    path = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
    return shutil.which(name, path=path) or missing(f"{name} is not installed.")


class Process:
    """It leads a process group of its own, so that a signal can reach its children and nothing else."""

    def __init__(self, command, log, **options):
        self.log, self._ended = log, False
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )
        self.pid = self.popen.pid

    @property
    def running(self):
        return self.popen.poll() is None

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_for(self, check, what):
        """Gives up at once if the process ends."""

        def done():
            running, found = self.running, check()
            assert found or running, f"{self.log.stem} ended before {what}:\n{self.output[-3000:]}"
            return found

        return wait_for(done, what)

    def send(self, number):
        """A signal, to it and its children."""
        if not self._ended:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, number)

    def kill(self):
        """kill -9"""
        self.send(signal.SIGKILL)
        self._ended = True
        self.popen.wait(PATIENCE)

    def stop(self, number=signal.SIGTERM):
        """As a service manager would. Returns the exit status."""
        self.popen.send_signal(number)
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.kill()
