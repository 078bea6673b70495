"""Starting a process, waiting on it, and stopping it by its id.

The benchmarks use this, brokers.py and databases.py, so these three import no development package.
"""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from unittest import SkipTest

BIN = Path(sys.executable).parent
# Only a failing test waits this long.
PATIENCE = float(os.environ.get("TEST_PATIENCE", 120))


def wait_for(check, what, seconds=PATIENCE, longest_pause=0.5):
    """What `check` returns, once that is true."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (found := check()):
        assert time.monotonic() < deadline, f"Waited {seconds:g} s for {what}."
        time.sleep(pause := min(1.2 * pause, longest_pause))  # asking slows the processes waited for
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def missing(reason):
    raise (AssertionError if os.environ.get("CI") == "true" else SkipTest)(reason)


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


class Servers:
    """A desk's web processes, workers and beat. Keyword arguments are environment variables."""

    def __init__(self, folder, environment, cwd):
        """Their logs go in `folder`."""
        self.folder, self.environment, self.cwd = folder, environment | {"PYTHONUNBUFFERED": "1"}, cwd
        self.processes, self.web = [], None

    def start(self, name, command, **variables):
        log = self.folder / f"{len(self.processes)}-{name}.log"
        self.processes.append(self._spawn(command, log, self.environment | variables))
        return self.processes[-1]

    def _spawn(self, command, log, environment):
        return Process(command, log, env=environment, cwd=self.cwd)

    def serve(self, **variables):
        """Clients call the one started last. With no broker, it is the worker and beat too."""
        web = self.start("web", [BIN / "pricedesk", "serve", "--port", "0"], **variables)
        web.url = web.wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", web.output), "it listened")[0]
        self.web = web
        return web

    def worker(self, concurrency=2, **variables):
        """Returns at once: messages wait for it."""
        options = ["--concurrency", concurrency, "--hostname", f"worker{len(self.processes)}@localhost"]
        return self.start("worker", [BIN / "celery", "-A", "pricedesk", "worker", *options], **variables)

    def beat(self, **variables):
        return self.start("beat", [BIN / "celery", "-A", "pricedesk", "beat"], **variables)

    def kill_all(self):
        for process in self.processes:
            process.kill()
