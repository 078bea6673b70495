"""A desk's long-running processes, on loopback. Each is stopped as its block ends."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from benchmarks.desks import Desk
from benchmarks.figures import check
from benchmarks.processes import PRICEDESK

_PATIENCE = 180  # seconds
_CELERY = (sys.executable, "-m", "celery", "-A", "pricedesk")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running(
    command: Sequence[object], environment: Mapping[str, str], log: Path, ready: str
) -> Iterator[None]:
    """The block begins once the process has printed `ready`."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)),
            env=environment,
            cwd=log.parent,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + _PATIENCE
        while ready not in (said := log.read_text(errors="replace")):
            starting = process.poll() is None and time.monotonic() < deadline
            check(starting, f"{log.stem} did not start:\n{said[-2000:]}")
            time.sleep(0.1)
        yield
        check(process.poll() is None, f"{log.stem} ended early:\n{log.read_text(errors='replace')[-2000:]}")
    finally:
        # With its children. The desk is built to lose nothing by it.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def serving(desk: Desk, logs: Path) -> Iterator[list[int]]:
    """Gives the ports. SQLite has one process; PostgreSQL two, with a worker, beat and a Redis of its own."""
    environment, ports = desk.environment | {"PYTHONUNBUFFERED": "1"}, []
    with ExitStack() as stack:

        def start(name: str, ready: str, *command: object) -> None:
            stack.enter_context(running(command, environment, logs / f"{name}.log", ready))

        if separate := desk.database.name == "postgresql":
            check(shutil.which("redis-server"), "redis-server is not installed.")
            port = free_port()
            start(
                "redis",
                "Ready to accept",
                "redis-server",
                "--bind",
                "127.0.0.1",
                "--port",
                port,
                "--save",
                "",
            )
            environment["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
            start("worker", " ready.", *_CELERY, "worker", "--concurrency", 2, "--loglevel", "info")
            start("beat", "beat: Starting", *_CELERY, "beat", "--loglevel", "info")
        for number in range(2 if separate else 1):
            ports.append(free_port())
            start(f"web-{number}", "Serving on", *PRICEDESK, "serve", "--port", ports[-1])
        yield ports
