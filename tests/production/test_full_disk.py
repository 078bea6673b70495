"""Publishing when the kernel really refuses to write."""

import os
import re
import resource
import shutil
import subprocess
from contextlib import contextmanager

import pytest
import requests

from tests.desk import PASSWORD
from tests.production.processes import PATIENCE

NO_SPACE = "in the desk's folder: No space left on device."
NO_DATABASE = "The database cannot be written: no space is left on its disk."


@contextmanager
def on_a_small_disk(desk):
    aside = desk.home.rename(desk.folder / "aside")
    desk.home.mkdir()
    mount = subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", desk.home], capture_output=True
    )
    if mount.returncode:
        pytest.skip("This user may not mount a tmpfs.")
    try:
        shutil.copytree(aside, desk.home, dirs_exist_ok=True)
        yield
    finally:
        desk.kill_all()
        subprocess.run(["umount", "--lazy", desk.home], check=True)


@contextmanager
def leaving(desk, room):
    if not desk.database_url:
        desk.query("PRAGMA wal_checkpoint(TRUNCATE)")  # or SQLite would reuse the room that its log has
    filler = desk.home / "filler"
    with filler.open("wb") as file:
        os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(desk.home).free - room)
    yield
    filler.unlink()


class Doors:
    """Each way to publish, when it must fail. They return what the user is told."""

    def __init__(self, desk):
        self.desk, self.browser = desk, requests.Session()
        self.browser.trust_env = False

    def sign_in(self):
        self.browser.get(self.desk.web.url + "/sign-in/", timeout=PATIENCE)
        return self._post("/sign-in/", username="editor", password=PASSWORD)

    def command(self):
        said = self.desk.command(*self.desk.publishing, status=2).stderr
        assert "Traceback" not in said
        return said

    def api(self):
        error = self.desk.api("editor").post(f"days/small/{self.desk.day}/publish/", status=507)
        assert error["code"] == "cannot-store"
        return error["message"]

    def page(self):
        return self._post(f"/reports/small/{self.desk.day}/publish/").text.replace("&#x27;", "'")

    def _post(self, path, **fields):
        fields["csrfmiddlewaretoken"] = self.browser.cookies["csrftoken"]
        return self.browser.post(self.desk.web.url + path, data=fields, timeout=PATIENCE)


def assert_unpublished(desk, entries):
    assert (desk.count("ledger_entry"), desk.count("assessments_price")) == (entries, 0)
    assert not [*desk.home.glob("*.pdf"), *desk.home.rglob(".writing-*")]


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_full_disk_is_named_publishes_nothing_and_is_got_over(forked, database):
    desk = forked(database)
    desk.make_ready()
    with desk.copy() as rehearsal:
        rehearsal.command(*desk.publishing)
        [report] = (path.stat().st_size for path in rehearsal.home.glob("*.pdf"))
    causes = {
        report // 2: rf"Cannot write files/\w+/\w+ {NO_SPACE}",
        report * 3 // 2: f"Cannot write pending/copy-1 {NO_SPACE}",
    }
    if database == "sqlite":
        causes[2 * report + 16 * 1024] = NO_DATABASE  # room for the report and its copy, but not the commit

    with on_a_small_disk(desk):
        desk.serve(NO_WORKER="1")
        doors = Doors(desk)
        assert doors.sign_in().history
        desk.sweep()
        entries = desk.count("ledger_entry")
        for room, cause in causes.items():
            for door in (doors.command, doors.api, doors.page):
                with leaving(desk, room):
                    assert re.search(cause, said := door()), (room, door.__name__, said)
                assert_unpublished(desk, entries)
                desk.sweep()
            desk.assert_intact()
        desk.api("editor").post(f"days/small/{desk.day}/publish/")
        assert desk.untidy() == []
        desk.assert_sound(published=[desk.day])


def test_a_disk_too_full_to_open_sqlite_or_to_sign_in_is_named(forked):
    desk = forked()
    with on_a_small_disk(desk):
        with leaving(desk, 0):
            assert NO_DATABASE in desk.command("verify", status=2).stderr
        desk.serve(NO_WORKER="1")
        with leaving(desk, 0):
            page = Doors(desk).sign_in()
        assert (page.status_code, NO_DATABASE in page.text) == (507, True)
        assert Doors(desk).sign_in().history
        desk.assert_sound(published=[])


def test_an_import_that_fills_sqlites_disk_halfway_stores_nothing(forked):
    """It outgrows SQLite's cache, so a statement fails inside a savepoint, long before the commit."""
    desk = forked()
    rows = (f"F{number},{desk.day} 08:00,Alder,cargo,bid,400,{'x' * 1000}" for number in range(1000))
    (file := desk.folder / "bids.csv").write_text(
        "\n".join(["ref,time,source,market,kind,price,comment", *rows])
    )
    with on_a_small_disk(desk):
        with leaving(desk, file.stat().st_size + 256 * 1024):
            assert NO_DATABASE in desk.command("import", file, "--as", "reporter", status=2).stderr
        assert desk.count("assessments_submission") == 0
        desk.assert_intact()
        assert "1,000 new" in desk.command("import", file, "--as", "reporter").stdout
        assert desk.untidy() == []
        desk.assert_sound(published=[])


def test_a_worker_that_cannot_write_the_report_says_why_and_publishes_once_it_can(forked):
    """A limit on the size of its files, which needs no right to mount a disk."""
    desk = forked("postgres")
    desk.make_ready()
    wire, entries = desk.wire("Published", hold="begun #1"), desk.count("ledger_entry")
    server = desk.serve(SWEEPS="reports.publish_due", **wire.laid)
    wire.reached("begun #1")
    usual = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (12 * 1024, usual[1]))
    wire.release()
    server.wait_for(lambda: "File too large" in server.output, "it logged the cause")
    assert (desk.count("ledger_entry"), list(desk.home.glob("*.pdf"))) == (entries, [])
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)
    desk.published()
    desk.sweep()
    desk.assert_sound(published=[desk.day])
