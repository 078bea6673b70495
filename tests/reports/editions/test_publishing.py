import re
from datetime import date
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused
from assessments.cases.services.decisions import decide, review_decision
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.runs.models import Price
from assessments.signoff.services.commentary import write_commentary
from ledger.files import read_file
from ledger.models import Entry
from reports.editions import tasks
from reports.editions.models import Edition
from reports.editions.services import publishing
from reports.editions.services.publishing import publish, publish_due
from tests.assessments.signoff.support import AFFILIATES, HEADER, MARKUP, barge_bid, one_source, send
from tests.reports.pdf.reading import pages, words


def judge_barge(desk):
    figure = {"low": Decimal(355), "high": Decimal(357), "metric": "relative-value", "reason": "With cargo."}
    return propose_judgment("small", desk.day, "barge", **figure, **desk.by("reporter"))


def test_the_edition_follows_the_last_region_and_is_published_once(
    desk, settings, django_capture_on_commit_callbacks
):
    desk.trade()
    desk.tidy()
    desk.sign("asia")
    assert publish_due(now=desk.now) == []
    with pytest.raises(Refused, match="Europe is not signed off"):
        publish("small", desk.day, **desk.by("editor"))
    desk.sign("europe")
    with pytest.raises(Forbidden):
        publish("small", desk.day, **desk.by("reporter"))
    with django_capture_on_commit_callbacks(execute=True):
        tasks.publish_due()

    edition, entries = Edition.objects.get(), Entry.objects.count()
    assert edition.published_by.username == "system"
    assert (settings.PRICEDESK_HOME / "small-daily-2019-07-01.pdf").read_bytes() == read_file(edition.pdf)
    assert publish("small", desk.day, **desk.by("editor")) == edition
    assert publish_due(now=desk.now) == []
    assert Entry.objects.count() == entries
    assert Price.objects.get(series="cargo").value == 402
    with pytest.raises(Refused, match="already published"):
        desk.sign("asia")


def test_nothing_goes_out_that_changed_or_opened_after_the_last_sign_off(desk):
    desk.trade()
    desk.tidy()
    desk.sign()
    desk.send(HEADER + "B1,{day} 10:00,Alder,barge,bid,351,,,,,")  # and no run has seen it yet
    assert publish_due(now=desk.now) == []
    desk.sign("europe")
    judgment = judge_barge(desk)
    with pytest.raises(Refused, match="judgment that waits"):
        publish("small", desk.day, **desk.by("editor"))
    assert not Price.objects.exists()
    review_judgment(judgment, agree=False, note="The orders are firm.", **desk.by("editor"))
    assert len(publish_due(now=desk.now)) == 1


def test_the_report_says_what_was_signed_and_names_no_source(desk):
    desk.trade()
    assert "No data was excluded" in words(read_file(desk.publish().pdf))
    desk.go_to(date(2019, 7, 2))
    desk.trade()
    one_source(desk, 405)
    send(desk, AFFILIATES)
    decision = decide(desk.submission("X1"), include=False, reason="Gum owned up.", **desk.by("editor"))
    review_decision(decision, approve=True, **desk.by("supervisor"))
    review_judgment(judge_barge(desk), agree=True, **desk.by("editor"))
    write_commentary("small", desk.day, "europe", text=f"{MARKUP}\n\nŁódź firmed.", **desk.by("reporter"))
    edition = desk.publish()
    pdf = read_file(edition.pdf)
    text = words(pdf)
    for expected in (
        "Tuesday 2 July 2019",
        "Cargo cargo 12-22 Jul $/t 405.00 405.00 405.00 +3.00",
        "355.00 357.00 † 356.00 +4.00",
        "10,000 t 405.00 $/t Oak Pine3",
        "Cargo, 12-22 Jul 5 70,000 t 400.00–405.00",
        "By relative value: With cargo. The method alone gave 352.00.",
        "401.00 $/t Not at arm's length",
        "Swap Jul 19, Aug 19 No market data.",
        f"{MARKUP} Łódź firmed.",
        "Signed off: Asia",
        "version 2019-01",
        f"Page 1 of {len(pages(pdf))}",
        " ".join(edition.checkpoint.split()),
    ):
        assert expected in text
    # The checkpoint and the key are random letters, which may spell a short name.
    text = text.replace(" ".join(edition.checkpoint.split()), "")
    text = re.sub(r"Verifier key \S+", "", text)
    # The broker, the excluded company, Japan's counterparties, refs, the analysis and the staff.
    for secret in ("Rowan", "Gum", "Elm", "Fir", "X1", "Sound.", "supervisor", "Draft", "DRAFT"):
        assert secret not in text

    barge_bid(desk, 300)
    assert desk.run().run == edition.run


def test_a_day_that_fails_does_not_hold_up_the_next(desk, monkeypatch, caplog):
    today, broken = desk.day, date(2019, 6, 10)
    for day in (broken, today):
        desk.go_to(day)
        desk.trade()
        desk.tidy()
        desk.sign()

    def report(assessed, *rest, usual=publishing.daily_report):
        return 1 / 0 if assessed.date == broken else usual(assessed, *rest)

    monkeypatch.setattr(publishing, "daily_report", report)
    assert [edition.day for edition in publish_due(now=desk.now)] == [today]
    assert "Could not publish small 2019-06-10" in caplog.text
    assert not Price.objects.filter(day=broken).exists()
