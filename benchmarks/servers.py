"""A desk's long-running processes, started as the production tests start them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import SkipTest
from urllib.parse import urlsplit

from benchmarks.desks import Desk
from benchmarks.figures import CheckFailed, check
from tests.production.brokers import Redis
from tests.production.processes import Servers


@contextmanager
def running(desk: Desk, logs: Path, *, redis: bool) -> Iterator[Servers]:
    """Whatever is started in the block must last until its end, and is then killed."""
    servers = Servers(logs, desk.environment, cwd=logs)
    with ExitStack() as stack:
        try:
            if redis:
                broker = Redis(logs)
                stack.callback(broker.remove)
                broker.start()
                servers.environment["CELERY_BROKER_URL"] = broker.url
            stack.callback(servers.kill_all)
            yield servers
        except (AssertionError, SkipTest) as failure:  # a server did not start, or is not installed
            raise CheckFailed(str(failure)) from failure
        for process in servers.processes + ([broker.process] if redis else []):
            check(process.running, f"{process.log.stem} ended early:\n{process.output[-2000:]}")


def add_worker(servers: Servers, concurrency: int) -> None:
    worker = servers.worker(concurrency, CELERY_WORKER_LOGLEVEL="info")
    worker.wait_for(lambda: " ready." in worker.output, "it was ready")


@contextmanager
def serving(desk: Desk, logs: Path) -> Iterator[list[int]]:
    """Gives the ports. SQLite has one process; PostgreSQL two, with a worker, beat and a Redis of its own."""
    separate = desk.database.name == "postgresql"
    with running(desk, logs, redis=separate) as servers:
        if separate:
            add_worker(servers, 2)
            beat = servers.beat(CELERY_BEAT_LOGLEVEL="info")
            beat.wait_for(lambda: "beat: Starting" in beat.output, "it started")
        yield [urlsplit(servers.serve().url).port for _ in range(2 if separate else 1)]
