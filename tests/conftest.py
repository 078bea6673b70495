import fcntl
import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.pricedesk.api.caller import api  # noqa: F401
from tests.stored.fixtures import stored_desk, stored_home, stored_migrated, stored_release  # noqa: F401

ROOT = Path(__file__).parent.parent

gc.set_threshold(50_000, 20, 20)  # as the command line does


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker("database")
        if "browse" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture(scope="session")
def desk_snapshots():
    return []


@pytest.fixture
def desk(db, settings, tmp_path, desk_snapshots):
    from tests.desk import Desk
    from tests.snapshot import Snapshot

    home = settings.PRICEDESK_HOME = tmp_path / "desk"
    if desk_snapshots:
        return desk_snapshots[0].restore(home)
    made = Desk()
    desk_snapshots.append(Snapshot(made, home))
    return made


@pytest.fixture
def server_log(caplog, monkeypatch):
    """`caplog`, whose text is written as the server writes it."""
    from assessments.common.logs import TextFormatter

    monkeypatch.setattr(caplog.handler, "formatter", TextFormatter())
    return caplog


@pytest.fixture
def visit(desk, client):
    """`visit("editor")` is a client signed in as that user of the desk."""

    def signed_in(name):
        client.force_login(desk.users[name])
        return client

    return signed_in


def environment(home):
    """For a real process on a desk of its own, on the default database and broker."""
    left_out = ("DATABASE_URL", "CELERY_BROKER_URL", "DJANGO_SETTINGS_MODULE")
    return {name: value for name, value in os.environ.items() if name not in left_out} | {
        "PRICEDESK_HOME": str(home)
    }


def run_command(home, *arguments, status=0, **options):
    command = [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]
    done = subprocess.run(
        command, env=environment(home), capture_output=True, text=True, timeout=300, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    """A three-day demo, built once for all workers. Read it only; `demo_home` is a copy to work on."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if os.environ.get("PYTEST_XDIST_WORKER") else shared
    with (shared / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "demo.out").exists():
            done = run_command(shared / "demo", "demo", "--no-serve", "--days", "3")
            (shared / "demo.out").write_text(done.stdout)
    return shared / "demo"


@pytest.fixture
def demo_home(built_demo, tmp_path):
    return Path(shutil.copytree(built_demo, tmp_path / "moved"))
