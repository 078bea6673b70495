"""Receipts, consistency proofs, and what a change of key does to them and to packs."""

import json

import pytest

from accounts.errors import Forbidden
from assessments.runs.models import Price
from compliance.evidence.models import EvidencePack
from compliance.evidence.services.signing_keys import rotate_key
from ledger import keys
from ledger.checkpoints import latest_checkpoint, verifier_key
from ledger.keyring import SUCCESSOR
from ledger.models import SigningKey
from ledger.notes import Signer, Verifier, claimed_head
from ledger.verification import verify
from tests.compliance.corrections.support import NEXT, correct, field, hire, publish_days
from tests.compliance.evidence.support import export
from tests.desk import DAY
from tests.ledger.tampering import assert_tampering_is_named


def test_a_receipt_proves_one_price_offline_and_reveals_no_source(desk, visit, check):
    publish_days(desk)
    correct(desk, "cargo", field(desk, "C2", "price", "403"))
    price = Price.objects.current().get(series="cargo")
    client, url = visit("subscriber"), f"/receipts/{price.pk}.json"
    page = client.get(f"/prices/small/{DAY}/cargo/").text
    assert url in page and "/trail/" not in page
    receipt = client.get(url).content
    assert client.get(f"/api/v1/receipts/{price.pk}/").content == receipt
    assert [word for word in (b"Alder", b"Birch", b"Cedar", b"Damson", b"MARKER") if word in receipt] == []

    status, said = check(receipt, "--key", verifier_key())
    assert (status, "403.00 usd/t, revision 2" in said) == (0, True), said
    status, said = check(receipt.replace(b'"value": "403.00"', b'"value": "404.00"'))
    assert (status, "value is not the one" in said) == (1, True)
    status, said = check(receipt.replace(b"403.00", b"404.00"))
    assert (status, "is not in the signed ledger" in said) == (1, True)
    assert check(receipt, "--key", Signer("test/prices", bytes(32)).verifier)[0] == 1

    hire(desk, "asian", "subscriber", ["small/asia"])
    assert [visit(name).get(url).status_code for name in ("asian", "contributor")] == [403, 403]


def test_anyone_can_prove_that_a_later_checkpoint_extends_a_reports(desk, client, check, tmp_path):
    first, second = (edition.checkpoint for edition in publish_days(desk, DAY, NEXT))
    old, new = claimed_head(first).size, claimed_head(second).size
    (kept := tmp_path / "kept.txt").write_text(first)
    proof = client.get("/checkpoint/consistency/", {"earlier": old, "later": new}).content
    assert client.get("/api/v1/checkpoint/consistency/", {"earlier": old, "later": new}).content == proof
    status, said = check(proof, "--key", verifier_key(), "--checkpoint", kept)
    assert (status, f"from {old:,} entries to {new:,}" in said) == (0, True), said

    to_latest = client.get("/checkpoint/consistency/", {"earlier": old}).json()
    assert to_latest["checkpoint"] == latest_checkpoint().note
    status, said = check(json.dumps(to_latest | {"earlier": second}).encode())
    assert (status, "does not show" in said) == (1, True)
    for asked in (
        {"earlier": 1},
        {"earlier": new, "later": old},
        {"earlier": "9" * 30},
        {"earlier": "\0<b>"},
    ):
        for url in ("/checkpoint/consistency/", "/api/v1/checkpoint/consistency/"):
            assert client.get(url, asked).status_code in (400, 422)


def test_a_new_key_orphans_no_checkpoint_pack_or_report(desk, visit, check, tmp_path):
    [edition] = publish_days(desk)
    old_key, old_pack = verifier_key(), export(desk)
    hire(desk, "local", "admin", ["small"])
    for name in ("compliance", "local"):
        with pytest.raises(Forbidden):
            rotate_key(reason="Yearly", **desk.by(name))
    for _ in range(2):
        new_key = rotate_key(reason="Yearly", **desk.by("admin")).verifier_key
    new_pack, client = export(desk), visit("subscriber")
    (listed := tmp_path / "keys.txt").write_bytes(client.get("/verifier-keys.txt").content)

    assert verify(edition.checkpoint).faults == []
    page = client.get(f"/reports/small/{DAY}/").text
    assert old_key in page and new_key not in page
    for pack, key in ((old_pack, old_key), (old_pack, listed), (new_pack, new_key), (new_pack, listed)):
        assert check(pack, "--key", key)[0] == 0
    status, said = check(new_pack, "--key", old_key)
    assert (status, "signed a handover" in said) == (0, True), said
    proof = client.get("/checkpoint/consistency/", {"earlier": claimed_head(edition.checkpoint).size})
    assert [check(proof.content, "--key", key)[0] for key in (old_key, new_key)] == [0, 0]
    assert_tampering_is_named(EvidencePack, SigningKey)


def test_whoever_kept_a_retired_key_can_sign_nothing_new_nor_hand_over(desk, visit, check, tmp_path):
    publish_days(desk)
    retired = keys.load_signer(Verifier.parse(verifier_key()))
    last = claimed_head(rotate_key(reason="Stolen", **desk.by("admin")).handover)
    client = visit("subscriber")
    (listed := tmp_path / "keys.txt").write_bytes(client.get("/verifier-keys.txt").content)
    receipt = client.get(f"/receipts/{Price.objects.first().pk}.json").json()
    head, thief = claimed_head(receipt["checkpoint"]), Signer("test/prices", bytes(32))

    late = receipt | {"checkpoint": retired.checkpoint(head.size, head.root)}
    status, said = check(json.dumps(late).encode(), "--key", listed)
    assert (status, "had been retired" in said) == (1, True)
    passed_on = receipt | {
        "checkpoint": thief.checkpoint(head.size, head.root),
        "handovers": [retired.checkpoint(last.size, last.root, f"{SUCCESSOR}{thief.verifier}")],
    }
    assert check(json.dumps(passed_on).encode(), "--key", listed)[0] == 1
