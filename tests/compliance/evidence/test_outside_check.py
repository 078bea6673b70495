"""Our checkpoints and proofs, as an outsider gets them, checked by Go's sumdb/note and sumdb/tlog."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from accounts.rights import Rights
from assessments.runs.models import Price
from compliance.evidence.services.proofs import consistency_between, receipt_for
from compliance.evidence.services.signing_keys import rotate_key
from ledger.models import Checkpoint
from ledger.notes import Signer
from tests.compliance.corrections.support import publish_days
from tests.compliance.evidence.support import FOLDER, export

GOPATH = Path("/usr/share/gocode")


@pytest.fixture
def go():
    if not (shutil.which("go") and (GOPATH / "src/golang.org/x/mod/sumdb").is_dir()):
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("Go is not installed: run `apt-get install golang-go golang-golang-x-mod-dev`.")

    def judge(claims):
        done = subprocess.run(
            ["go", "run", Path(__file__).with_name("outside_check.go")],
            input="\n".join(map(json.dumps, claims)),
            env=os.environ | {"GOPATH": str(GOPATH), "GO111MODULE": "off", "GOFLAGS": "", "CGO_ENABLED": "0"},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return judge


def test_go_accepts_our_checkpoints_and_proofs_and_rejects_bad_ones(go, desk):
    publish_days(desk)
    handover = rotate_key(reason="Yearly", **desk.by("admin")).handover
    pack = export(desk)
    keys = [line.split()[0] for line in pack["verifier-keys.txt"].decode().splitlines()]
    note, seal = pack["checkpoint.txt"].decode(), json.loads(pack["seal.json"])
    receipt = json.loads(receipt_for(Price.objects.first(), Rights(desk.users["subscriber"])))
    signed = list(Checkpoint.objects.all())

    included = [
        {"checkpoint": note, **json.loads(line)} for line in pack[FOLDER + "entries.jsonl"].splitlines()
    ]
    included += [{"checkpoint": seal["checkpoint"], **seal["export"]}]
    included += [{"checkpoint": receipt["checkpoint"], **receipt["entry"]}]
    consistent = [json.loads(consistency_between(a, b)) for a in signed for b in signed if a.size < b.size]
    consistent += [{"checkpoint": note, **json.loads(pack[FOLDER + "report-consistency.json"])}]
    consistent += [{"checkpoint": seal["checkpoint"], "earlier": note, "proof": seal["consistency"]}]
    good = [claim | {"keys": keys} for claim in (*included, *consistent, {"checkpoint": handover})]

    entry, growth = good[0], good[len(included)]
    origin, size, rest = note.split("\n", 2)
    bad = [
        (entry | {"leaf": entry["leaf"] + " "}, "invalid transparency proof"),
        (entry | {"index": entry["index"] + 1}, "invalid transparency proof"),
        (growth | {"proof": growth["proof"][::-1]}, "invalid transparency proof"),
        (entry | {"checkpoint": f"{origin}\n{int(size) + 1}\n{rest}"}, "invalid signature"),
        (entry | {"keys": [str(Signer(origin, bytes(32)).verifier)]}, "no verifiable signatures"),
    ]
    verdicts = go(good + [claim for claim, _ in bad])
    assert len(included) > 30 and len(consistent) >= 8
    assert verdicts[: len(good)] == ["ok"] * len(good)
    for verdict, (_, expected) in zip(verdicts[len(good) :], bad, strict=True):
        assert expected in verdict
