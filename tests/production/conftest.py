"""`live()` makes a desk, on which a test starts real processes:

    desk = live("postgres", "redis").start_all()
    desk.trade(); desk.assessed(); desk.sign(); desk.published()
    desk.assert_sound(published=[desk.day])

Whatever was started is stopped afterwards, and a failure shows each process's log.
"""

import json
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.production.backups import agency, empty  # noqa: F401
from tests.production.brokers import RabbitMQ, Redis
from tests.production.databases import Cluster, Postgres
from tests.production.desk import LiveDesk
from tests.production.forked import fork_servers, forked  # noqa: F401
from tests.production.processes import missing


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker("production")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed and (folder := getattr(item, "funcargs", {}).get("tmp_path")):
        for log in sorted(folder.glob("*/*.log")):
            report.sections.append((str(log), log.read_text(errors="replace")[-5000:]))
    return report


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    return server if server.answers() else missing("No PostgreSQL server answers at POSTGRES_URL.")


@pytest.fixture(scope="session")
def cluster():
    """A PostgreSQL server that a test may stop."""
    server = Cluster()
    yield server
    server.remove()


@pytest.fixture(scope="session")
def redis(tmp_path_factory):
    broker = Redis(tmp_path_factory.mktemp("redis"))
    yield broker
    broker.remove()


@pytest.fixture(scope="session")
def rabbitmq(tmp_path_factory):
    broker = RabbitMQ(tmp_path_factory.mktemp("rabbitmq"))
    yield broker
    broker.remove()


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """The desk that others are copied from, built once for SQLite and once for each server."""
    built = {}

    def on(server):
        if server not in built:
            desk = LiveDesk(tmp_path_factory.mktemp("template"), server and server.create())
            if server and not isinstance(server, Cluster):
                cleanup.callback(server.drop, desk.database_url)
            desk.tokens = json.loads(desk.stage("open_desk"))
            built[server] = desk
        return built[server]

    with ExitStack() as cleanup:
        yield on


@pytest.fixture
def live(request, template, tmp_path):
    """`database` is "sqlite", "postgres" or "cluster"; `broker` is None, "redis" or "rabbitmq"."""
    desks = []

    def make(database="sqlite", broker=None):
        server = None if database == "sqlite" else request.getfixturevalue(database)
        if database == "cluster" and not server.process:
            server.start()
        if broker := broker and request.getfixturevalue(broker):
            broker.start()
            broker.empty()
        original = template(server)
        url = server and server.create(like=original.database_url)
        if database == "postgres":
            cleanup.callback(server.drop, url)
        desk = LiveDesk(tmp_path / f"{len(desks)}-{database}", url, broker, original.tokens)
        cleanup.callback(desk.kill_all)
        shutil.copytree(original.home, desk.home)
        desks.append(desk)
        return desk

    with ExitStack() as cleanup:
        yield make
