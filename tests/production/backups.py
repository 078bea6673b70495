"""What the tests of backups share."""

import hashlib
import sqlite3
from contextlib import ExitStack, closing
from types import SimpleNamespace

import psycopg
import pytest

from tests.production import stored
from tests.production.desk import LiveDesk


@pytest.fixture
def empty(request, tmp_path):
    """`empty("postgres")` is a machine with no desk: no folder, and a database with no tables."""
    desks = []

    def make(database="sqlite"):
        url = None
        if database == "postgres":
            server = request.getfixturevalue(database)
            cleanup.callback(server.drop, url := server.create())
        desks.append(LiveDesk(tmp_path / f"empty-{len(desks)}-{database}", url))
        cleanup.callback(desks[-1].kill_all)
        return stored.use_product_settings(desks[-1])

    with ExitStack() as cleanup:
        yield make


@pytest.fixture(scope="session")
def agency(tmp_path_factory):
    """The stored desk as today's code makes it, a backup of it, and what it holds."""
    desk = LiveDesk(tmp_path_factory.mktemp("agency"))
    recorded = stored.open_agency(desk)
    desk.command("backup", backup := desk.folder / "agency.tar.gz")
    return SimpleNamespace(desk=desk, recorded=recorded, backup=backup)


def files_of(desk):
    """The hash of each key, stored file and report."""
    paths = (path for pattern in ("keys/*", "files/*/*", "*.pdf") for path in desk.home.glob(pattern))
    return {str(path.relative_to(desk.home)): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def tamper(desk, statements):
    """Past the guards and the foreign keys, and leaving both as they were."""
    if desk.database_url:
        with psycopg.connect(desk.database_url) as database:
            database.execute(f"SET session_replication_role = replica; {statements}")
        return
    with closing(sqlite3.connect(desk.home / "desk.sqlite3")) as database:
        guards = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        down, up = [f'DROP TRIGGER "{name}"' for name, _ in guards], [sql for _, sql in guards]
        database.executescript(
            ";".join(["PRAGMA ignore_check_constraints = 1; BEGIN", *down, statements, *up])
        )
        database.commit()


def assert_no_desk(desk):
    assert "There is no desk" in desk.command("verify", status=2).stderr
