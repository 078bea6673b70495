from dataclasses import replace

from django.template import Context, Template
from django.test import RequestFactory

from accounts.models import Grant
from accounts.rights import Rights
from assessments.cases.models import Flag
from assessments.history.views import changes_url
from assessments.submissions.services.recording import amend
from ledger.merkle import leaf_hash
from ledger.models import Entry, recorded_models
from tests.assessments.submissions.pages import limit, words


def test_a_change_shows_who_when_why_before_after_and_its_ledger_entry(desk, visit):
    desk.trade()
    row = desk.submission("C1")
    amend(row, replace(row.as_fact(), seller="Cedar"), revision=1, reason="<b>Misheard", **desk.by("editor"))
    client, entry = visit("auditor"), Entry.objects.get(index=row.history.first().pk)
    page = words(client.get(changes_url(row)))
    assert "Changed by editor 1 Jul 2019 17:00 UTC <b>Misheard Field Before After Seller Birch Cedar" in page
    assert (
        f"Ledger entry {entry.index} awaits the next checkpoint {leaf_hash(bytes(entry.leaf)).hex()}" in page
    )
    assert "Recorded by reporter" in page
    found = words(client.get(changes_url(row), {"q": "misheard"}))
    assert ("Seller Birch Cedar" in found, "Recorded by" in found) == (True, False)
    for url in ("auth.user/1", "ledger.entry/1", "assessments.submission/999", f"assessments.party/{10**30}"):
        assert client.get(f"/changes/{url}/").status_code == 404


def test_every_kind_of_record_has_a_page_within_the_reader_s_markets(desk, visit):
    desk.trade()
    desk.publish()
    desk.go_to(desk.day.replace(day=2))
    desk.send("ref,time,source,market,kind,price,terms\nH,{day} 10:00,Alder,barge,deal,350,contingent")
    desk.run()
    records = [record for model in recorded_models() if (record := model.objects.order_by("pk").last())]
    client = visit("auditor")
    assert len(records) > 15
    assert {client.get(changes_url(record)).status_code for record in records} == {200}

    def opens(name, record):
        request = RequestFactory().get("/")
        request.rights = Rights(desk.users[name])
        link = Template("{% load changes %}{% changes_link it %}").render(
            Context({"request": request, "it": record})
        )
        status = visit(name).get(changes_url(record)).status_code
        assert (status, bool(link)) in ((200, True), (403, False))
        return bool(link)

    grant, japan = Grant.objects.first(), desk.submission("J1")
    assert {name for name in desk.users if name != "system" and opens(name, grant)} == {
        *("admin", "compliance", "auditor", "director", "chair")
    }
    assert not opens("contributor", desk.submission("C1"))
    limit(desk, "editor", "small/asia")
    assert all(opens("editor", record) for record in (japan, japan.source))
    assert not any(opens("editor", it) for it in (desk.submission("C1"), Flag.objects.get(), japan.imported))
