import hashlib
from pathlib import Path

import pytest

from assessments.common.commands import progress
from assessments.intake.layout import Layout
from assessments.sources.models.parties import Membership
from assessments.submissions.models import Import, Submission
from assessments.submissions.services.imports import saved_layout
from assessments.submissions.services.recording import withdraw
from ledger.files import read_file
from ledger.models import Entry
from pricedesk.cli import main

OURS = "ref,time,source,market,kind,price\nB1,2019-07-01 10:00,Alder,barge,bid,350\n"
EXPORT = "Zettel,Time,Market,Kind,Kurs\nT1,01/07/2019 10:00,barge,bid,350\n"
VALUES = "date,series,value\n01/07/2019,freight,70\n"
FITTING = ("--map", "ref=Zettel", "--map", "price=Kurs", "--date-order", "dmy")


@pytest.fixture
def run(desk, tmp_path, monkeypatch, capsys):
    """`run(*options, name=text)` imports each text as name.csv, and returns all that was printed."""
    monkeypatch.chdir(tmp_path)

    def imported(*options, user="reporter", status=0, **files):
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text)
        code = main(["import", *(f"{name}.csv" for name in files), "--as", user, *options])
        printed = "".join(capsys.readouterr())
        assert code == status, printed
        return printed

    return imported


def test_files_of_each_kind_are_stored_with_their_originals_and_are_harmless_to_repeat(desk, run):
    files = {"deals": OURS, "values": VALUES, "parties": "name,group\nAlder,Wood\n"}
    assert run("--date-order", "dmy", **files).count("1 new, 0 amended") == 3
    stored, entries = desk.submission("B1").imported.file, Entry.objects.count()
    assert (read_file(stored), stored.sha256) == (OURS.encode(), hashlib.sha256(OURS.encode()).hexdigest())
    assert run("--date-order", "dmy", **files).count("0 new, 0 amended, 1 unchanged") == 3
    assert (Entry.objects.count(), Import.objects.count(), Membership.objects.count()) == (entries, 3, 1)
    assert "bid B1: price 350 -> 351" in run(deals=OURS.replace("350", "351"))
    withdraw(desk.submission("B1"), revision=2, reason="Pulled", **desk.by("reporter"))
    assert "overwrites 1 row last changed by hand" in run("--dry-run", deals=OURS)


def test_a_fault_or_a_forbidden_row_in_one_file_stores_nothing_from_any(desk, run):
    entries = Entry.objects.count()
    assert "bad.csv, row 2, column 'price'" in run(good=OURS, bad=OURS.replace("350", "?!"), status=2)
    assert "only for Alder" in run(
        good=OURS, bad=OURS.replace("Alder", "Birch"), user="contributor", status=2
    )
    assert "only for Alder" in run("--source", "Birch", good=OURS, user="contributor", status=2)
    assert Entry.objects.count() == entries


def test_a_dry_run_of_several_files_says_what_the_import_then_does(desk, run, settings):
    files = {"first": OURS, "again": OURS, "changed": OURS.replace("350", "351")}
    entries = Entry.objects.count()
    dry = run("--dry-run", **files)
    assert (Entry.objects.count(), Submission.objects.count()) == (entries, 0)
    assert not (settings.PRICEDESK_HOME / "files").exists()
    done = run(**files).splitlines()
    assert done == [
        "first.csv: submissions: 1 new, 0 amended, 0 unchanged",
        "again.csv: submissions: 0 new, 0 amended, 1 unchanged",
        "changed.csv: submissions: 0 new, 1 amended, 0 unchanged",
        "  bid B1: price 350 -> 351",
    ]
    assert set(done) < set(dry.splitlines())


def test_a_layout_is_saved_suggested_added_to_and_replaced(desk, run):
    run("--source", "Birch Gas", *FITTING, export=EXPORT)
    fitted = saved_layout("birchgas")
    assert (desk.submission("T1").source.name, str(fitted)) == ("Birch Gas", " ".join(FITTING))
    assert "add --source 'Birch Gas'" in run(export=EXPORT, status=2)
    assert "Birch" not in run(export=EXPORT, user="contributor", status=2)
    assert "--source" not in run(other=OURS.replace("2019-07-01", "01/07/2019"), status=2)
    assert "1 unchanged" in run("--source", "Birch Gas", export=EXPORT)

    # Neither a file that needs fewer options nor one from another source is bent by it, or erases it.
    run("--source", "Birch Gas", values=VALUES, deals=OURS)
    run("--date-order", "dmy", deals=OURS.replace("B1", "B2").replace("Alder", "Birch Gas"))
    assert (desk.submission("B1").source.name, saved_layout("Birch Gas")) == ("Alder", fitted)
    run("--source", "Birch Gas", "--replace-layout", deals=OURS)
    assert saved_layout("Birch Gas") == Layout()


def test_progress_says_whether_it_is_reading_or_storing(run, monkeypatch):
    monkeypatch.setattr(progress, "_MANY_ROWS", 1)
    bars = [line for line in run(deals=OURS).splitlines() if line.endswith("100%")]
    assert [line.split()[0] for line in bars] == ["Reading", "Storing"]
