from io import BytesIO

from pypdf import PdfReader

from assessments.board.services.promise import promise_for
from assessments.runs.models import Price
from reports.editions.services.daily import issued_report
from reports.pdf.daily import render_daily
from tests.assessments.cases.pushes import (
    desk,  # noqa: F401
    push,
    quote,
)
from tests.assessments.cases.support import decide, send
from tests.assessments.submissions.pages import words
from tests.compliance.audits.support import control, judge, tamper
from tests.compliance.corrections.support import correct, field, figure
from tests.desk import Desk

# ruff: noqa: F811

TITLE = "No one source can push a price"
EXCEPTIONS = "between other groups' best bid and offer, and a group that is alone"


def page_of(client, series):
    return words(client.get(f"/prices/small/2019-07-01/{series}/"))


def test_a_price_s_page_states_it_only_where_the_market_made_the_price(desk, visit):
    judge(desk)
    desk.publish()
    correct(desk, "japan", figure("441", "441"))
    for name in ("editor", "subscriber"):
        client = visit(name)
        assert all(part in page_of(client, "cargo") for part in (TITLE, "more than 2%", EXCEPTIONS))
        assert not [code for code in ("barge", "japan", "netback", "swap") if TITLE in page_of(client, code)]


def test_the_report_states_it_once_with_the_other_limits(desk, visit):
    desk.send("ref,time,source,market,kind,basis,premium\nM1,{day} 12:00,Elm,premium,deal,FR,5")
    report = issued_report(desk.publish())
    drawn = " ".join(
        " ".join(p.extract_text() for p in PdfReader(BytesIO(render_daily(report))).pages).split()
    )
    for text in (drawn, words(visit("subscriber").get("/reports/small/2019-07-01/"))):
        assert text.count(EXCEPTIONS) == 1
        assert "For differentials to FR, both limits are 10 $/t." in text
    day = desk.run()
    assert "more than 10 $/t" in promise_for(day.methodology, [day.price("premium")]).paragraphs[0]


def test_set_1_promises_nothing_and_gives_its_control_no_data(db, settings, tmp_path, client):
    settings.PRICEDESK_HOME = tmp_path
    old = Desk()
    old.trade()
    assert issued_report(old.publish()).promise is None
    client.force_login(old.users["subscriber"])
    assert TITLE not in page_of(client, "cargo")
    assert control(old, "influence")["status"] == "no-data"


def test_the_control_catches_an_engine_that_let_a_push_through_and_names_no_one(desk, monkeypatch):
    with monkeypatch.context() as faulty:
        faulty.setattr("assessments.core.assess.hold_for_influence", lambda market: None)
        send(desk, "D1,{day} 11:30,Cedar,barge,deal,352,1000,,,Cedar,Birch,", quote("P1", "bid", 380))
        desk.publish()
    [finding] = control(desk, "influence")["findings"]
    assert finding["record"] == f"assessments.price {Price.objects.get(series='barge').pk}"
    assert "Rowan" not in finding["text"]


def test_the_control_passes_what_an_editor_included_and_checks_each_revision(desk):
    decide(desk, push(desk), include=True)
    desk.publish()
    before = control(desk, "influence")
    correct(desk, "cargo", field(desk, "C2", "price", "403"))
    after = control(desk, "influence")
    assert (before["status"], after["status"], after["checked"]) == ("pass", "pass", before["checked"] + 1)
    revised = tamper(Price.objects.get(series="cargo", revision=2), "value = '440.00'")
    assert [f["record"] for f in control(desk, "influence")["findings"]] == [
        f"assessments.price {revised.pk}"
    ]
