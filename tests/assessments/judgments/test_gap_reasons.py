"""A gap's printed reason can be mended until its day is published."""

import pytest

from accounts.errors import Refused
from assessments.judgments.models import GapClosure
from assessments.judgments.services.rulings import close_gaps
from assessments.signoff.services.signing import standing_sign_offs
from ledger.files import read_file
from pricedesk.cli import main
from tests.assessments.board.pages import price
from tests.assessments.signoff.support import said, url
from tests.desk import DAY
from tests.reports.pdf.reading import words


def close(desk, reason, **options):
    return close_gaps("small", DAY, [("japan", None)], reason=reason, **options, **desk.by("editor"))


def test_the_gaps_page_mends_a_reason_and_the_report_prints_it(desk, visit):
    desk.send("date,series,value\n{day},freight,70")
    close(desk, "No dael.")
    desk.tidy()
    desk.sign()
    client, page = visit("editor"), url(desk, "gaps", "asia")
    assert "Change the reason" in said(client.get(page))
    sent = {"reword": "yes", "run": desk.run().run.pk, "reason": "No deal was done."}
    refused = said(client.post(page, sent))
    assert "Choose the gaps" in refused and "No deal was done." in refused
    for _ in range(2):
        assert (
            client.post(page, sent | {"gap": f"japan {desk.run().price('japan').period}"}).status_code == 302
        )
    assert GapClosure.objects.filter(series="japan").count() == 2
    assert "asia" not in standing_sign_offs(desk.run())
    printed = words(read_file(desk.publish().pdf))
    assert "No deal was done." in printed and "dael" not in printed
    with pytest.raises(Refused, match="already published"):
        close(desk, "Too late.", reword=True)


def test_all_gaps_that_share_a_reason_are_mended_at_once(desk, visit):
    close_gaps("small", DAY, [("barge", None)], reason="No barges.", **desk.by("editor"))
    desk.tidy()
    day = desk.run()
    sent = {"reword": "yes", "alike": "", "run": day.run.pk, "gap": f"cargo {day.price('cargo').period}"}
    visit("editor").post(url(desk, "gaps", "europe"), sent | {"reason": "A holiday."})
    reasons = [desk.run().assessment.price(code).not_assessed for code in ("cargo", "swap", "barge", "japan")]
    assert reasons == ["A holiday.", "A holiday.", "No barges.", "No market data."]


def test_no_one_replaces_a_reason_that_they_have_not_read(desk, visit):
    before = desk.run().run.pk
    close(desk, "Theirs.")
    client, sent = visit("supervisor"), {"action": "close", "run": before, "reason": "Mine."}
    refused = said(client.post(price(DAY, "japan"), sent))
    assert "has changed since you looked" in refused and "Theirs." in refused
    client.post(price(DAY, "japan"), sent | {"action": "reword", "run": desk.run().run.pk})
    assert desk.run().price("japan").not_assessed == "Mine."


def test_the_api_and_the_command_reword_only_when_asked(desk, api):
    close(desk, "First.")
    body = {"methodology": "small", "day": str(DAY), "gaps": [{"series": "japan"}], "reason": "Second."}
    assert api("editor").post("gap-closures/", body) == {"closed": 0}
    assert api("editor").post("gap-closures/", body | {"reword": True}) == {"closed": 1}
    assert desk.run().price("japan").not_assessed == "Second."
    command = ["not-assessed", "japan", "--reason", "Third.", "--methodology", "small", "--date", str(DAY)]
    assert main([*command, "--as", "editor"]) == 2
    assert main([*command, "--as", "editor", "--reword"]) == 0
    assert desk.run().price("japan").not_assessed == "Third."
