import csv
import gzip
import json
import subprocess
import sys
import zipfile
from decimal import Decimal
from hashlib import sha256
from io import BytesIO, StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.errors import Forbidden, Refused
from assessments.runs.models import Price
from assessments.runs.services import running as runs
from compliance.evidence.models import EvidencePack
from compliance.evidence.packs import manifest
from ledger.checkpoints import verifier_key
from ledger.notes import Signer
from ledger.verification import verify
from pricedesk.cli import main
from tests.compliance.corrections.support import NEXT, correct, field, hire, publish_days
from tests.compliance.evidence.support import FOLDER, export, unzipped
from tests.conftest import ROOT, environment
from tests.desk import DAY

ENTRIES = FOLDER + "entries.jsonl"


pytestmark = pytest.mark.django_db
_made = {}


@pytest.fixture
def pack(request):
    """Checking needs no desk, so one export serves every test."""
    if not _made:
        publish_days(desk := request.getfixturevalue("desk"))
        _made.update(export(desk))
    return dict(_made)


def rows(content):
    return list(csv.DictReader(StringIO(content.decode())))


def without_line(content, marker):
    lines = content.splitlines(keepends=True)
    lines.remove(next(line for line in lines if marker in line))
    return b"".join(lines)


def test_the_command_writes_a_pack_that_verifies_with_no_django_and_no_desk(desk, tmp_path, monkeypatch):
    publish_days(desk)
    monkeypatch.setattr("pricedesk.operations.startup.require_desk", lambda: None)
    out = tmp_path / "pack.zip"
    assert main(["evidence", "--date", str(DAY), "--out", str(out)]) == 0
    recorded = EvidencePack.objects.get()
    assert (recorded.exported_by.username, recorded.channel) == ("system", "command")
    assert out.stat().st_mode & 0o777 == 0o600
    assert verify().faults == []

    script = "import sys; sys.modules['django'] = None; from pricedesk.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "verify-pack", out, "--key", verifier_key()]
    done = subprocess.run(
        command, cwd=ROOT, env=environment(tmp_path / "none"), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"recomputed {Price.objects.count()} prices" in done.stdout
    assert "The key was supplied" in done.stdout
    assert not (tmp_path / "none").exists()

    before = out.read_bytes()
    for options in (["--date", NEXT], ["--from", DAY], ["--date", DAY, "--as", "editor"]):
        assert main(["evidence", "--out", str(out), *map(str, options)]) == 2
    assert (out.read_bytes(), EvidencePack.objects.count()) == (before, 1)
    assert list(tmp_path.glob(".evidence*")) == []


def test_a_period_has_every_revision_its_notice_and_tables_that_a_person_can_read(desk, visit, check):
    desk.send("ref,time,source,market,kind,price,comment\nX1,{day} 09:00,=Gorse,barge,bid,349,@here")
    publish_days(desk, DAY, NEXT)
    correction = correct(desk, "cargo", field(desk, "C2", "price", "403"))
    note = {"submission": desk.submission("C2").pk, "channel": "email", "text": "Their ticket."}
    note = {f"enter-{name}": value for name, value in note.items()} | {"action": "enter"}
    ticket = SimpleUploadedFile("the ticket.txt", b"403")
    visit("reporter").post("/registers/notes/new/", note | {"enter-file": ticket})
    pack = export(desk, DAY, NEXT)

    status, said = check(pack)
    assert (status, "taken from the pack, not supplied" in said) == (0, True), said
    assert f"recomputed {Price.objects.count()} prices" in said
    cargo = [(r["revision"], r["value"]) for r in rows(pack[FOLDER + "prices.csv"]) if r["series"] == "cargo"]
    assert cargo == [("1", "402.00"), ("2", "403.00")]
    read = rows(pack[FOLDER + "submissions.csv"])
    assert [row["price"] for row in read if row["ref"] == "C2"] == ["402", "403"]
    assert [(row["source"], row["comment"]) for row in read if row["ref"] == "X1"] == [("'=Gorse", "'@here")]
    assert {row["signed_by"] for row in rows(pack[FOLDER + "sign-offs.csv"])} == {"supervisor"}
    assert rows(pack[f"editions/small/{NEXT}/corrections.csv"])[0]["approved_by"] == "editor"
    assert pack["attachments/1-the_ticket.txt"] == b"403"
    assert pack[f"notices/{correction.notice_id}.pdf"].startswith(b"%PDF")
    assert any(name.startswith("originals/") and b"Gorse" in content for name, content in pack.items())


def test_changing_removing_or_adding_any_one_file_fails_and_is_named(pack, check):
    assert len(pack) > 20
    for name, content in pack.items():
        for thinned in (pack | {name: content + b"\n"}, {key: pack[key] for key in pack if key != name}):
            status, said = check(thinned)
            assert status == 1 and (f"{name} was changed" in said or f"{name} is missing" in said), said
    for name in ("notes.txt", FOLDER + "more.csv", "other/entries.jsonl"):
        status, said = check(pack | {name: b"x"})
        assert (status, f"{name} was added" in said) == (1, True)


def test_a_record_removed_from_a_file_is_named_even_with_the_manifest_mended(pack, check):
    cases = [
        (
            ENTRIES,
            rb"\"ref\":\"C2\"",
            "(assessments.submission 2) is missing",
            "read deal C2 in cargo",
        ),
        (ENTRIES, rb"\"series\":\"barge\"", "(assessments.price", "the price of barge"),
        (ENTRIES, b"compliance.signoff", "(compliance.signoff 1) is missing", ""),
        (FOLDER + "prices.csv", b"cargo", "line 2 is missing", ""),
    ]
    for name, marker, named, still_named in cases:
        thinned = pack | {name: without_line(pack[name], marker)}
        status, said = check(thinned)
        assert (status, named in said) == (1, True), said

        listed = json.loads(pack["manifest.json"])["files"]
        mended = manifest.written(listed | {name: manifest.describe(name, thinned[name], None)})
        thinned |= {"manifest.json": mended}
        status, said = check(thinned)
        assert (status, f"{name} was changed" in said, still_named in said) == (1, True, True), said

        for each in (name, "manifest.json"):
            old, new = (sha256(files[each]).hexdigest().encode() for files in (pack, thinned))
            thinned["seal.json"] = thinned["seal.json"].replace(old, new)
        status, said = check(thinned)
        assert (status, "is not in the signed ledger" in said) == (1, True), said


def test_a_changed_leaf_or_input_fails_its_own_proof_too(pack, check):
    _, said = check(
        pack | {ENTRIES: pack[ENTRIES].replace(rb"\"value\":\"352.00\"", rb"\"value\":\"353.00\"")}
    )
    assert "was changed: entry" in said and ") is not in the signed ledger" in said
    inputs = next(name for name in pack if name.endswith("inputs.json.gz"))
    _, said = check(pack | {inputs: gzip.compress(gzip.decompress(pack[inputs]).replace(b"354", b"356"))})
    assert f"{inputs} is not the file that the ledger sealed" in said


def test_a_sealed_price_that_the_engine_would_not_make_fails(desk, check, monkeypatch):
    def doctored(*given):
        made = honest(*given)
        prices = (p._replace(value=Decimal(360)) if p.series == "barge" else p for p in made.prices)
        return runs.replace(made, prices=tuple(prices))

    honest = runs.assess
    monkeypatch.setattr(runs, "assess", doctored)
    publish_days(desk)
    status, said = check(export(desk))
    assert (status, "has value 360 but recomputes to 352.00" in said) == (1, True), said


def test_a_wrong_key_fails_and_a_reports_checkpoint_must_agree(pack, check, tmp_path):
    stranger, kept = Signer("test/prices", bytes(32)), tmp_path / "kept.txt"
    status, said = check(pack, "--key", stranger.verifier)
    assert (status, "which is not the key supplied" in said, "intact" in said) == (1, True, False)
    assert [check(pack, "--key", key)[0] for key in ("nonsense", "", "x" * 20_000)] == [2, 2, 2]

    kept.write_text(note := json.loads(pack[FOLDER + "report-consistency.json"])["earlier"])
    assert check(pack, "--checkpoint", kept)[0] == 0
    kept.write_text(stranger.checkpoint(int(note.split("\n")[1]), bytes(32)))
    status, said = check(pack, "--checkpoint", kept)
    assert (status, "was rewritten" in said) == (1, True)


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_what_is_no_pack_or_has_odd_members_gets_a_plain_message(pack, check):
    for given in (b"", b"%PDF-1.4", b"{}", b"{" * 9, b"PK\x03\x04" + bytes(99), {"hello.txt": b"hello"}):
        status, said = check(given)
        assert (status, "is not an evidence pack" in said) == (2, True), said
    for name in ("../up.txt", "/root.txt", "a\\b", "bell\x07\x1b[2J"):
        status, said = check(pack | {name: b"x"})
        assert (status, "no file of a pack has such a name" in said, "\x1b" in said) == (1, True, False)
    for junk in (b"[]", b"null", b'{"export": {"leaf": 1, "index": 1}}', b"[" * 100_000, b"\xff"):
        for name in ("seal.json", "key-handovers.json", "checkpoint.txt", ENTRIES):
            assert pack[name].strip() == junk or check(pack | {name: junk})[0] == 1

    out = BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as bomb:
        bomb.mkdir("editions")
        for name, content in (*pack.items(), ("README.txt", b"Again"), ("big.csv", bytes(80 << 20))):
            bomb.writestr(name, content)
    status, said = check(out.getvalue())
    assert status == 1 and "Faults found: 2." in said, said
    assert "big.csv would unpack to 80 MB" in said and "README.txt is in the pack 2 times" in said


def test_only_compliance_and_auditors_export_and_each_export_is_recorded(
    desk, visit, check, django_assert_max_num_queries
):
    publish_days(desk)
    for name in ("reporter", "editor", "director", "admin", "subscriber", "contributor"):
        assert visit(name).post("/evidence/", {"first": DAY}).status_code == 403
        with pytest.raises(Forbidden):
            export(desk, by=name)
    hire(desk, "regional", "auditor", ["small/asia"])
    with pytest.raises(Refused, match="whole of any"):
        export(desk, by="regional")
    hire(desk, "limited", "compliance", ["small"])
    limited = export(desk, by="limited")
    assert check(limited)[0] == 0 and not any(name.startswith("originals/") for name in limited)

    client = visit("auditor")
    for asked, words in (
        ({"first": NEXT}, "Nothing is published"),
        ({"first": DAY, "last": "2020-07-01"}, "92 days"),
    ):
        page = client.post("/evidence/", asked | {"purpose": "<b>Typed"}).text
        assert words in page and "&lt;b&gt;Typed" in page
    sent = client.post("/evidence/", {"first": DAY, "purpose": "<b>Yearly"})
    assert check(unzipped(b"".join(sent.streaming_content)))[0] == 0
    sent = client.post("/api/v1/evidence-packs/", {"day": str(DAY)}, content_type="application/json")
    assert check(b"".join(sent.streaming_content))[0] == 0
    assert list(EvidencePack.objects.order_by("pk").values_list("exported_by__username", "channel")) == [
        ("limited", "web"),
        ("auditor", "web"),
        ("auditor", "api"),
    ]
    assert len(client.get("/api/v1/evidence-packs/").json()["results"]) == 3
    assert "&lt;b&gt;Yearly" in client.get("/evidence/", {"q": "yearly", "day": DAY}).text
    assert "No export matches" in client.get("/evidence/", {"day": NEXT}).text
    with CaptureQueriesContext(connection) as one_row:
        client.get("/evidence/", {"person": "limited"})
    with django_assert_max_num_queries(len(one_row)):
        client.get("/evidence/")
    assert visit("regional").get("/api/v1/evidence-packs/").json()["results"] == []
