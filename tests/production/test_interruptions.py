"""kill -9 of commands and long work, and a file sent again."""

import shutil
import sys

import pytest
import requests

from tests.production.desk import deal
from tests.production.forked import points
from tests.production.tripwire import AFTER_COMMIT, BEFORE_COMMIT


def key_files(desk):
    return sorted(path.suffix for path in desk.home.glob("keys/ledger-*"))


def test_a_rotation_killed_at_any_step_leaves_one_secret_and_it_signs(forked):
    scene, rotate = forked(), ("rotate-key", "--as", "admin")
    scene.make_ready()
    with scene.copy() as desk:
        desk.command(*rotate, **(rehearsal := desk.wire("Rotated")).laid)
        steps = rehearsal.steps
    for step in points(steps, "rotation", extra=1):
        print("Killing at", step)
        with scene.copy() as desk:
            wire = desk.wire("Rotated", kill=step)
            wire.assert_killed(desk.launch(*rotate, **wire.laid))
            desk.assert_intact()
            desk.sweep()
            assert key_files(desk) == [".key", ".pub", *[".pub"] * (AFTER_COMMIT in wire.steps)]
            desk.command(*desk.publishing)
            desk.assert_sound(published=[desk.day])


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_init_killed_again_and_again_can_be_run_once_more(forked, database):
    desk = forked(database)
    shutil.rmtree(desk.home)
    if desk.server:
        desk.server.drop(desk.database_url)
        desk.database_url = desk.environment["DATABASE_URL"] = desk.server.create()
    # Each run starts from what the last one left.
    for act, step in (
        ("", "before renaming to keys/secret.key #1"),
        ("", "CREATE #40"),
        ("", AFTER_COMMIT),
        ("Desk opened", "after renaming to keys/ledger-N.key #1"),
        ("Desk opened", BEFORE_COMMIT),
    ):
        wire = desk.wire(act, kill=step)
        wire.assert_killed(desk.launch("init", **wire.laid))
        assert "There is no desk" in desk.command("verify", status=2).stderr
    wire = desk.wire("Desk opened", kill=AFTER_COMMIT)
    wire.assert_killed(desk.launch("init", **wire.laid))
    desk.assert_intact()
    assert "reset-password" in desk.command("init").stdout
    desk.command("user", "reset-password", "admin", "--as", "admin")
    desk.sweep()
    assert key_files(desk) == [".key", ".pub"]
    desk.assert_sound(published=[])


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_back_test_or_scan_whose_worker_died_is_taken_over_once_its_claim_lapses(forked, database):
    desk, racers = forked(database), "tests.production.racers"
    desk.make_ready()
    desk.command(*desk.publishing)
    desk.stage("ask_for_long_work", module=racers)
    for kind, act, table in (
        ("back-test", "Back-test finished", "compliance_backtest"),
        ("scan", "Finished a scan", "compliance_scan"),
    ):
        wire = desk.wire(act, kill=BEFORE_COMMIT)
        code = f"from {racers} import do_long_work; do_long_work({kind!r})"
        wire.assert_killed(desk.start(kind, [sys.executable, "-c", code], **wire.laid))
        desk.assert_intact()
        finished = f"{table.replace('_', '_historical')} WHERE id = 1 AND finished_at IS NOT NULL"
        for hours_later, times in ((0, 0), (3, 1), (6, 1)):
            desk.stage("do_long_work", kind, hours_later, module=racers)
            assert desk.count(finished) == times, (kind, hours_later)
    assert desk.query("SELECT failure FROM compliance_backtest") == [("",)]
    desk.sweep()
    desk.assert_sound(published=[desk.day])


def test_an_export_that_is_killed_leaves_no_half_pack_under_its_name(forked):
    desk = forked()
    desk.make_ready()
    desk.command(*desk.publishing)
    export = ("evidence", "--date", desk.day, "--out", pack := desk.folder / "pack.zip")
    for recorded, step in enumerate((BEFORE_COMMIT, AFTER_COMMIT)):
        wire = desk.wire("Exported", kill=step)
        wire.assert_killed(desk.launch(*export, **wire.laid))
        assert (pack.exists(), desk.count("reports_evidencepack")) == (False, recorded)
        desk.assert_intact()
    desk.command(*export)
    desk.command("verify-pack", pack)
    desk.assert_sound(published=[desk.day])


def test_a_file_sent_again_after_a_lost_receipt_does_not_undo_an_amendment(forked):
    desk = forked()
    row = deal("F1", desk.day)
    file = f"{','.join(row)}\n{','.join(row.values())}"
    wire, reporter = desk.wire("Import", kill=AFTER_COMMIT), desk.api("reporter")
    server = desk.serve(NO_WORKER="1", **wire.laid)
    with pytest.raises(requests.ConnectionError):
        reporter.upload(file)
    wire.assert_killed(server)

    desk.serve(NO_WORKER="1")
    reporter.post("submissions/1/amend/", {"revision": 1, "reason": "Mistyped.", "changes": {"price": "401"}})
    assert "already imported" in reporter.upload(file, status=409)["message"]
    assert reporter.get("submissions/1/")["price"] == "401"

    def send(**fields):
        return reporter.request("POST", "imports/", files={"file": ("deals.csv", file)}, data=fields).json()

    assert send(previewed=send(dry_run=True)["fingerprint"])["amended"] == 1
    desk.assert_sound(published=[])
