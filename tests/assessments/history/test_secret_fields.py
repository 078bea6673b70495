"""A secret field is sealed, and shown to no reader of the record."""

from django.test import Client

from accounts.models import Token
from accounts.rights import system_user
from compliance.evidence.services.proofs import proven
from compliance.registers.models import Complaint
from compliance.registers.services.complaints import COMPLAINTS
from compliance.registers.services.entries import enter
from ledger import tree
from ledger.checks import check_model


def test_a_leaf_that_holds_a_secret_is_never_handed_out_and_its_neighbours_still_prove(desk):
    sent = {"name": "A reader", "email": "reader@test.example", "text": "Too high."}
    row = enter(COMPLAINTS, sent, actor=system_user(), now=desk.now)
    index, size = row.history.get().pk, tree.size()
    [before] = proven([index - 1, index], size)
    assert before.index == index - 1 and before.proof == tree.inclusion_proofs([index - 1], size)[0]


def test_a_receipt_that_the_first_release_sealed_is_hidden(stored_desk):
    row, client = Complaint.objects.first(), Client()
    client.force_login(stored_desk.users["auditor"])
    record = f"changes/compliance.complaint/{row.pk}/"
    for address in (f"/{record}", f"/api/v1/{record}", "/trail/?kind=compliance.complaint"):
        text = client.get(address).text
        assert row.name in text and row.receipt not in text


def test_a_misspelt_secret_field_fails_the_system_check(monkeypatch):
    monkeypatch.setattr(Token, "secret_fields", ("digets",))
    assert [error.id for error in check_model(Token)] == ["ledger.E008"]
