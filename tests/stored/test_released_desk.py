"""What the first release stored means the same today, and its desk goes on working."""

import json
from hashlib import sha256

import pytest
from django.apps import apps
from django.conf import global_settings
from python_calamine import CalamineWorkbook

from assessments.rulebooks.catalogue import methodology_of
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import Run
from assessments.runs.services.replay import replay
from assessments.signoff.models import SignOff
from assessments.signoff.services.signing import standing_sign_offs
from ledger.files import read_file
from ledger.models import recorded_models
from ledger.verification import verify
from reports.editions.models import Edition
from tests.conftest import run_command
from tests.stored import EXPORT_FORMATS, NEXT_DAY, OPEN_DAY, PASSWORD, RECORDED
from tests.stored.staff import METHODOLOGIES, prices_on, publish_all

recorded = json.loads(RECORDED.read_text())
EXTENDS = "The record is intact, and extends the checkpoint given."


def digest(content):
    return sha256(content).hexdigest()


def test_it_verifies_against_a_checkpoint_kept_apart_and_replays(stored_home, stored_release):
    kept = stored_release / "checkpoint.txt"
    assert EXTENDS in run_command(stored_home, "verify", "--checkpoint", kept).stdout
    replayed = run_command(stored_home, "replay").stdout
    assert "3,119 prices from 6 editions and 1 corrected run" in replayed and "All agree" in replayed


@pytest.mark.parametrize("kind", EXPORT_FORMATS)
def test_it_exports_what_the_release_exported(stored_home, stored_release, tmp_path, kind):
    now, then = tmp_path / f"export.{kind}", stored_release / f"export.{kind}"
    run_command(stored_home, "export", "--all-revisions", "--format", kind, "--out", now)

    def content(path):
        if kind != "xlsx":
            return path.read_bytes().splitlines(keepends=True)
        # A workbook's bytes hold the time at which it was written.
        book = CalamineWorkbook.from_path(path)
        return [(name, row) for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]

    assert content(now) == content(then)


def test_it_keeps_its_reports(stored_desk, stored_home):
    issued = {edition.filename: digest(read_file(edition.pdf)) for edition in Edition.objects.all()}
    copies = {path.name: digest(path.read_bytes()) for path in stored_home.glob("*.pdf")}
    assert issued == copies == recorded["reports"]
    assert set(Edition.objects.values_list("methodology", flat=True)) == set(METHODOLOGIES)


def test_every_sealed_model_of_the_release_is_still_sealed_and_has_its_rows(stored_desk):
    assert len(recorded["rows"]) == 71 and all(recorded["rows"].values())
    models = {label: apps.get_model(label) for label in recorded["rows"]}
    assert set(models.values()) <= set(recorded_models())
    assert {label: model.objects.count() for label, model in models.items()} == recorded["rows"]


def test_its_methodology_texts_stay_as_they_were_sealed_and_can_be_read(stored_desk):
    versions = MethodologyVersion.objects.all()
    texts = {str(version): digest(methodology_of(version).source.encode()) for version in versions}
    assert texts == recorded["methodologies"]


def test_its_backup_restores_to_the_same_desk(stored_release, tmp_path):
    home, kept = tmp_path / "restored", stored_release / "checkpoint.txt"
    restored = run_command(home, "restore", stored_release / "backup.tar.gz", "--checkpoint", kept)
    assert EXTENDS in restored.stdout
    run_command(home, "export", "--all-revisions", "--out", exported := tmp_path / "export.csv")
    assert exported.read_bytes() == (stored_release / "export.csv").read_bytes()
    assert {path.name: digest(path.read_bytes()) for path in home.glob("*.pdf")} == recorded["reports"]


def test_its_evidence_pack_passes_with_no_desk(stored_release, tmp_path):
    pack, key = stored_release / "pack.zip", stored_release / "key.txt"
    checked = run_command(tmp_path / "none", "verify-pack", pack, "--key", key).stdout
    assert "recomputed 389 prices" in checked and "The pack is intact" in checked


@pytest.mark.parametrize("signed", recorded["open_sign_offs"], ids=lambda signed: signed["methodology"])
def test_a_sign_off_from_before_the_upgrade_stands_and_its_day_is_published_on_it(stored_desk, signed):
    code, region = signed["methodology"], signed["region"]
    released_run = Run.objects.filter(methodology=code, day=OPEN_DAY).latest("pk")
    assert standing_sign_offs(stored_desk.run(code))[region].pk == signed["id"]

    # Settling the other regions makes today's code run the day again, and write snapshots of its own.
    edition = stored_desk.publish(code)
    assert edition.run_id > released_run.pk
    given = SignOff.objects.filter(methodology=code, day=OPEN_DAY, region=region)
    assert [row.pk for row in given] == [signed["id"]]


def test_it_trades_one_more_day_and_publishes_what_the_release_would_have(stored_desk, stored_release):
    for day, files in ((OPEN_DAY, None), (NEXT_DAY, stored_release / "next-day")):
        publish_all(day, files)
        assert prices_on(day) == (stored_release / f"prices-{day}.txt").read_text().splitlines()
    replayed = replay()
    assert (replayed.faults, replayed.days) == ([], len(recorded["reports"]) + 2 * len(METHODOLOGIES))
    assert verify((stored_release / "checkpoint.txt").read_text()).faults == []


def test_its_users_sign_in_and_open_the_days_that_it_published(stored_desk, client, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS  # the product's, not the tests' quick one
    assert client.post("/sign-in/", {"username": "editor", "password": PASSWORD}).url == "/"
    for edition in Edition.objects.all():
        assert client.get(f"/reports/{edition.methodology}/{edition.day}/").status_code == 200
