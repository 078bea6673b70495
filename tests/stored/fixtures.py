"""Copies of the stored desk, for any test. `stored_home` is for commands, and `stored_desk` for services."""

import gzip
import shutil
import tarfile
from pathlib import Path

import pytest
from django.db import connection

from tests import stored


@pytest.fixture(scope="session")
def stored_release(tmp_path_factory):
    """The archive, unpacked, with its backup as `backup.tar.gz`. Read it only."""
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(stored.ARCHIVE) as tar:
        tar.extractall(folder, filter="data")
    (folder / "backup.tar.gz").write_bytes(gzip.compress((folder / "backup.tar").read_bytes(), 1))
    return folder


@pytest.fixture(scope="session")
def stored_migrated(stored_release, tmp_path_factory):
    """The desk's folder after `pricedesk migrate`. Read it only."""
    from tests.conftest import run_command

    home = Path(shutil.copytree(stored_release / "desk", tmp_path_factory.mktemp("migrated") / "desk"))
    run_command(home, "migrate")
    return home


@pytest.fixture
def stored_home(stored_migrated, tmp_path):
    """A fresh copy of the migrated folder, to give to `run_command`."""
    return Path(shutil.copytree(stored_migrated, tmp_path / "stored"))


@pytest.fixture
def stored_desk(stored_home, settings, django_db_blocker):
    """This process works on `stored_home`, with real commits. Do not ask for `db` or `desk` as well.

    It is the `Staff` of the open day: `stored_desk.by("editor")` is a service's `actor` and `now`, and
    `client.force_login(stored_desk.users["admin"])` opens the pages.
    """
    from tests.stored.staff import Staff

    if connection.vendor != "sqlite":
        pytest.skip("The stored desk's folder is on SQLite.")
    settings.PRICEDESK_HOME = stored_home
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patch:
        connection.close()
        patch.setitem(connection.settings_dict, "NAME", stored_home / "desk.sqlite3")
        try:
            yield Staff(stored.OPEN_DAY)
        finally:
            connection.close()
