from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ledger.errors import WriteRefusedError
from ledger.files import read_file
from ledger.recording import act
from reports.editions.services.daily import draft_report, issued_report
from reports.notices.models import Notice
from reports.notices.services import issue_notice
from reports.pdf.values import Heading, KeyValues, Paragraph, Table
from tests.reports.pdf.reading import words


def issue(desk, title="Holiday schedule", methodology="small", **more):
    with act(**desk.by("admin"), reason="Announced"):
        return issue_notice(Notice.Kind.GENERAL, methodology, title=title, summary="No report.", **more)


def test_anyone_reads_a_notice_and_its_pdf_with_markup_as_text(desk, client):
    blocks = [
        Heading("Łódź"),
        Paragraph("S&P <b>"),
        KeyValues((("Deadline", "1 August"),)),
        Table(("Series", "Now"), (("<i>Cargo", "402.00"),), (1,)),
    ]
    notice = issue(desk, "S&P <b>\r\nBcc: x", blocks=blocks)
    page = client.get(f"/notices/{notice.pk}/").text
    for text in ("S&amp;P &lt;b&gt; Bcc: x", "Łódź", "1 August", "&lt;i&gt;Cargo", '"num">402.00'):
        assert text in page
    assert "S&P <b>" in words(client.get(f"/notices/{notice.pk}.pdf").content)
    assert client.get(f"/notices/{10**30}/").status_code == 404


def test_a_notice_is_in_its_methodologys_next_report_and_no_other(desk):
    desk.trade()
    before = desk.publish()
    issue(desk)
    issue(desk, "Elsewhere", methodology="other")
    editions = [before]
    for _ in range(2):
        desk.go_to(desk.day + timedelta(1))
        desk.trade()
        drafted = draft_report(desk.run(), desk.now).notices
        editions.append(desk.publish())
        assert drafted == issued_report(editions[-1]).notices
    assert [[n.heading for n in issued_report(e).notices] for e in editions] == [[], ["Holiday schedule"], []]
    assert [words(read_file(e.pdf)).count("Holiday schedule") for e in editions] == [0, 1, 0]


def test_the_list_is_searched_and_its_queries_do_not_grow(desk, client):
    assert "No notice has been issued" in client.get("/notices/").text
    counts = []
    for title in ("Alpha", "Beta", "Gamma"):
        issue(desk, title)
        with CaptureQueriesContext(connection) as queries:
            client.get("/notices/")
        counts.append(len(queries))
    assert len(set(counts)) == 1
    found = client.get("/notices/", {"q": "beta", "methodology": "small"}).text
    assert "Beta" in found and "Alpha" not in found
    for asked in ({"kind": "correction"}, {"q": "\0"}, {"q": "x" * 20_000}):
        assert "No notice matches" in client.get("/notices/", asked).text


def test_a_notice_is_issued_only_inside_an_act(desk):
    with pytest.raises(WriteRefusedError):
        issue_notice(Notice.Kind.GENERAL, "small", title="Title", summary="Summary")
