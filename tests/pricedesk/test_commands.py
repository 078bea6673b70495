"""Commands as real processes, on copies of the demo's desk. Each copy is in a new place, as if moved."""

import csv
import io
import json
import re
import sqlite3
from contextlib import closing

import openpyxl
import pytest
from pypdf import PdfReader

from tests.conftest import ROOT, run_command


def behind_the_guards(home, statement):
    with closing(sqlite3.connect(home / "desk.sqlite3")) as database, database:
        triggers = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for name, _ in triggers:
            database.execute(f'DROP TRIGGER "{name}"')
        database.execute(statement)
        for _, sql in triggers:
            database.execute(sql)


def lines(home, *command):
    return run_command(home, *command).stdout.splitlines()


def test_the_demo_prints_its_prices_reports_and_a_login_for_each_role(built_demo):
    printed = (built_demo.parent / "demo.out").read_text()
    reports = sorted(built_demo.glob("*-daily-*.pdf"))
    assert {path.name.split("-daily")[0] for path in reports} >= {"intl-lpg", "asia-lpg"}
    assert all(str(path) in printed for path in reports)
    assert "made up" in printed
    assert re.search(
        r"held for influence: .*waiting for an editor on \S+, /cases/\d+/$", printed, re.MULTILINE
    )
    assert re.search(r"propane-cif-ara-large +\S+ +\d+\.\d\d", printed)
    for role in (
        "contributor",
        "reporter",
        "editor",
        "director",
        "compliance",
        "auditor",
        "admin",
        "subscriber",
    ):
        assert re.search(rf"^{role} +\S+ +{role}$", printed, re.MULTILINE)


def test_a_moved_desk_verifies_against_the_checkpoint_copied_from_its_report(demo_home, tmp_path):
    report = PdfReader(min(demo_home.glob("intl-lpg-daily-*.pdf")))
    text = "\n".join(page.extract_text() for page in report.pages[-2:])
    (tmp_path / "kept").write_text(
        re.search(r"demo.example/prices\n\d+\n.*?\n+— .*", text)[0], encoding="utf-8"
    )
    assert (
        "extends the checkpoint" in run_command(demo_home, "verify", "--checkpoint", tmp_path / "kept").stdout
    )
    assert "All agree" in run_command(demo_home, "replay").stdout
    origin, size, _, blank, signature = run_command(demo_home, "checkpoint").stdout.splitlines()
    assert (origin, size.isdigit(), blank) == ("demo.example/prices", True, "")
    assert signature.startswith("— demo.example/prices ")


def test_an_altered_price_and_report_fail_verify_and_replay(demo_home):
    behind_the_guards(demo_home, "UPDATE assessments_price SET value = '1' WHERE id = 7")
    report = min(demo_home.glob("intl-lpg-daily-*.pdf"))
    issued = report.read_bytes()
    report.write_bytes(issued + b"\n")
    said = run_command(demo_home, "verify", status=1).stdout
    assert "assessments.price 7" in said
    assert report.name in said
    assert "price 7," in run_command(demo_home, "replay", status=1).stdout
    assert run_command(
        demo_home, "report", "--methodology", "intl-lpg", "--date", report.stem[-10:]
    ).stdout.strip() == str(report)
    assert report.read_bytes() == issued


def test_the_three_exports_hold_the_same_published_prices(demo_home, tmp_path):
    wanted = ("export", "--series", "propane-cif-ara-large", "--series", "spread-propane-naphtha")
    rows = list(csv.DictReader(io.StringIO(run_command(demo_home, *wanted).stdout)))
    objects = json.loads(run_command(demo_home, *wanted, "--format", "json").stdout)
    run_command(demo_home, *wanted, "--out", tmp_path / "prices.xlsx")
    header, *cells = openpyxl.load_workbook(tmp_path / "prices.xlsx").active.values
    assert len({row["date"] for row in rows}) == len(list(demo_home.glob("intl-lpg-daily-*.pdf")))
    assert [row["value"] for row in rows] == [item["value"] for item in objects]
    assert [float(row["value"]) for row in rows] == [row[header.index("value")] for row in cells]
    assert min(float(row["value"]) for row in rows) < 0


def test_assess_and_report_with_no_options_take_the_open_days_and_the_latest_reports(demo_home, tmp_path):
    days = {
        day["methodology"]: day["date"]
        for day in map(json.loads, lines(demo_home, "assess", "--format", "json"))
    }
    latest = max(demo_home.glob("intl-lpg-daily-*.pdf"))
    assert days["intl-lpg"] > latest.stem[-10:] and "asia-lpg" in days
    assert str(latest) in lines(demo_home, "report")
    assert "--methodology" in run_command(demo_home, "report", "--out", tmp_path / "one.pdf", status=2).stderr


def test_a_command_with_no_desk_says_how_to_make_one_and_leaves_nothing(tmp_path):
    assert "pricedesk init" in run_command(tmp_path / "nowhere", "verify", status=2).stderr
    assert "Did you mean 'verify'" in run_command(tmp_path / "nowhere", "verfy", status=2).stderr
    assert not (tmp_path / "nowhere").exists()


def test_no_command_changes_an_account_off_the_record(tmp_path):
    assert "user add" in run_command(tmp_path, "createsuperuser", status=2).stderr
    assert "user reset-password" in run_command(tmp_path, "changepassword", "admin", status=2).stderr


@pytest.mark.slow
def test_init_takes_only_the_methodologies_named_and_a_faulty_one_leaves_no_desk(tmp_path):
    home, own = tmp_path / "desk", ROOT / "examples" / "pellets.toml"
    assert "'intl-lpg'" in run_command(home, "init", "--methodology", "intl-lgp", status=2).stderr
    assert not home.exists()
    assert "reads intl-lpg" in run_command(home, "init", "--methodology", "lpg-curves", status=2).stderr
    assert "Methodologies: pellets\n" in run_command(home, "init", "--methodology", own).stdout
    assert "28 series" in run_command(home, "adopt", "coal-curves", "--as", "admin").stdout
    assert "has: pellets." in run_command(home, "remove", "coal-curves", "--as", "admin").stdout
    assert "england" not in run_command(home, "calendar", "list").stdout
    assert "Password:" in run_command(home, "user", "reset-password", "admin", "--as", "admin").stdout
    assert "intact" in run_command(home, "verify").stdout


def test_the_demo_refuses_a_real_desk_and_init_is_harmless_to_repeat(tmp_path):
    assert "Password:" in run_command(tmp_path, "init", "--agency", "Real & Co").stdout
    assert "real desk of Real & Co" in run_command(tmp_path, "demo", "--no-serve", "--fresh", status=2).stderr
    assert "already holds" in run_command(tmp_path, "init").stdout
    assert "intact" in run_command(tmp_path, "verify").stdout
