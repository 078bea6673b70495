"""A desk that an earlier release made goes on working, from its folder or from its backup."""

import json
import shutil
import tarfile

import pytest

from tests.conftest import ROOT
from tests.production import stored

PACKAGES = ("pricedesk", "reports", "compliance", "assessments", "accounts", "ledger", "templates")


def carry_on(desk):
    stored.carry_on(desk, json.loads(stored.RECORDED.read_text()))


def unpacked(desk):
    with tarfile.open(stored.FOLDER) as tar:
        tar.extractall(desk.home, filter="data")
    return desk


def test_the_stored_folder_migrates_verifies_replays_and_publishes(empty):
    desk = unpacked(empty())
    desk.command("migrate")
    carry_on(desk)


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_the_stored_backup_restores_verifies_replays_and_publishes(empty, database):
    desk = empty(database)
    desk.command("restore", stored.BACKUP)
    carry_on(desk)


def test_the_backup_with_every_sealed_model_restores_into_postgres(empty, stored_release):
    desk = empty("postgres")
    desk.command(
        "restore", stored_release / "backup.tar.gz", "--checkpoint", stored_release / "checkpoint.txt"
    )
    assert "All agree" in desk.command("replay").stdout
    desk.command("export", "--all-revisions", "--out", exported := desk.folder / "export.csv")
    assert exported.read_bytes() == (stored_release / "export.csv").read_bytes()


def test_a_later_release_backs_up_and_restores_an_older_desk_but_not_the_other_way(empty, tmp_path):
    code = tmp_path / "later"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, code / package)
    with (code / "ledger/models.py").open("a") as source:
        source.write("\n\nclass Shelf(Recorded):\n    label = models.TextField()\n")
    models = (code / "ledger/models.py").read_text()
    size = "    sha256 = models.CharField(max_length=64, unique=True)\n"
    added = '    medium = models.CharField(max_length=9, default="disk", db_index=True)\n'
    (code / "ledger/models.py").write_text(models.replace(size, size + added))

    def later(desk):
        desk.environment["PYTHONPATH"] = f"{code}:{ROOT}"
        return desk

    old = unpacked(later(empty()))
    assert str(code) in old.command("makemigrations", "ledger", "--name", "shelves").stdout
    assert "Back it up, then run `pricedesk migrate`" in old.command("verify", status=2).stderr
    old.command("backup", tmp_path / "old.tar.gz")

    for database in ("sqlite", "postgres"):
        desk = later(empty(database))
        assert "Migrating" in desk.command("restore", tmp_path / "old.tar.gz").stderr
        assert desk.query("SELECT DISTINCT medium FROM ledger_storedfile") == [("disk",)]
        assert desk.count("ledger_shelf") == 0
        carry_on(desk)

    desk.command("backup", tmp_path / "new.tar.gz")
    refusal = empty().command("restore", tmp_path / "new.tar.gz", status=2).stderr
    assert "made by a later release" in refusal and "shelves" in refusal
