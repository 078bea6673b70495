import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.notifications.models import Message
from accounts.services import set_role
from compliance.consultations.models.consultations import Comment
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services import comments
from compliance.consultations.services import drafting as consultations
from ledger.files import read_file
from reports.notices.models import Notice
from tests.compliance.consultations import support as s
from tests.desk import TRADING
from tests.pricedesk.api.caller import Caller
from tests.reports.pdf.reading import pages, words

NAMES = "Łukasz Żółć, Ștefan Țepeș, Сибур, 東京ガス, 中国石化, S&P <b>"


@pytest.fixture(autouse=True)
def at_the_desks_time(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)


def all_that_is_public(row):
    client, api = Client(), "/api/v1/consultations/"
    paths = ["/consultations/", f"/consultations/{row.pk}/", f"/consultations/{row.pk}.toml", "/notices/"]
    paths += [api, f"{api}{row.pk}/", f"{api}{row.pk}/comments/", "/api/v1/notices/"]
    answers = [client.get(path) for path in paths]
    assert {answer.status_code for answer in answers} == {200}
    pdfs = [words(read_file(notice.pdf)) for notice in Notice.objects.all()]
    mail = Message.objects.filter(user__username="subscriber").values_list("body", flat=True)
    return " ".join([*(answer.text for answer in answers), *pdfs, *mail])


def test_nothing_confidential_or_undecided_is_ever_public(desk, client):
    desk.send(TRADING.replace(",Elm,japan", ",Topsecret Brokers,japan"))
    desk.send("date,series,value\n{day},freight,70")
    desk.publish()
    row = s.drafted(desk, informal_review="SECRET talks")
    s.back_test(desk, row)
    for path in (f"/consultations/{row.pk}/", f"/consultations/{row.pk}.toml"):
        assert client.get(path).status_code == 404
    assert "Port costs" not in client.get("/consultations/").text + client.get("/api/v1/consultations/").text
    row = s.announced(desk, row)
    secret = {"name": "SECRET name", "organisation": "SECRET firm", "email": "secret@firm.example"}
    hidden = s.comment(desk, row, "SECRET view", confidential=True, **secret)
    comments.respond(hidden, "SECRET reply", **desk.by("editor"))
    comments.withhold(s.comment(desk, row, "SECRET after all"), "SECRET request", **desk.by("compliance"))
    s.comment(desk, row, "An open view.\n" * 700, name=NAMES, email="secret@open.example")
    row = s.closed(desk, row)
    s.comment(desk, row, "Tardy.")
    s.edit(desk, row, "[defaults]", "# SECRET idea\n[defaults]")
    consultations.propose_decision(row, adopt=False, reasons="SECRET leaning", **desk.by("editor"))
    before = all_that_is_public(row)
    assert "secret" not in before.lower() and "An open view" not in before and "approval" not in before

    consultations.send_back(row, reason="SECRET doubts", **desk.by("director"))
    s.edit(desk, row, "# SECRET idea\n", "")
    row = s.decided(desk, row)
    after = all_that_is_public(row)
    assert "secret" not in after.lower() and "370.00" not in after and hidden.receipt not in after
    text = words(pdf := read_file(row.outcome.pdf))
    assert NAMES in text and text.count("An open view.") == 700 and len(pages(pdf)) >= 10
    assert "2. Trader Received 23 July 2019 (late" in text and "Decided 23 July 2019" in text
    assert "SECRET reply" in Message.objects.get(address="secret@firm.example", key__endswith="outcome").body


def test_the_public_form_gives_a_receipt_keeps_what_was_typed_and_is_limited(desk, client, settings):
    settings.RATE_LIMITS = {"comment": 3}
    row = s.announced(desk)

    def send(**changes):
        fields = {"name": "Ana", "email": "ana@firm.example", "text": "<b>Yes</b>"} | changes
        return client.post(f"/consultations/{row.pk}/", fields, follow=True)

    assert "Null characters" in send(text="a\0b").text and not Comment.objects.exists()
    refused = send(text="x" * 20_001).text
    assert "20,000 characters" in refused and "x" * 20_001 in refused
    receipts = send().text, send().text
    assert all(Comment.objects.get().receipt in page for page in receipts)
    assert "Yes" not in Message.objects.get(address="ana@firm.example").body
    limited = send(text="One more")
    assert limited.status_code == 429 and "One more" in limited.text and Comment.objects.count() == 1


def test_staff_check_a_draft_enter_mail_and_review_in_their_own_markets(desk, visit):
    row, editor = s.drafted(desk), visit("editor")
    path, source = f"/proposals/{row.pk}/", row.draft.source
    page = editor.post(f"{path}draft/", {"after": 2, "source": source.replace("method =", "methd =", 1)}).text
    assert "unknown key" in page and "methd" in page
    file = SimpleUploadedFile("new.toml", source.replace("- 5", "- 9").encode())
    assert "not saved yet" in editor.post(f"{path}draft/", {"after": 2, "file": file, "check": ""}).text
    assert s.again(row).draft.number == 2 and "Sellers bear them" in editor.get(f"{path}preview/").text

    row = s.closed(desk, s.announced(desk, row))
    mailed = {"action": "enter", "name": "By post", "text": "In time.", "received_on": "2019-07-20"}
    assert (
        "from the announcement"
        in visit("reporter").post(f"{path}comments/", mailed | {"received_on": "2019-06-01"}).text
    )
    visit("reporter").post(f"{path}comments/", mailed)
    assert not Comment.objects.get().late
    assert "respond to 1 comment" in visit("editor").get("/").text
    assert '<form method="post">\n  <input type="hidden" name="action"' not in visit("auditor").get(path).text

    visit("editor").post("/annual-reviews/", {"methodology": "small"})
    review = f"/annual-reviews/{AnnualReview.objects.get().pk}/"
    visit("editor").post(review, {"action": "write", "findings": "Sound."})
    seen = visit("director").get(review).context["approve"].initial
    visit("director").post(review, {"action": "approve", **seen})
    assert "Last reviewed on 23 July 2019" in Client().get("/consultations/").text

    set_role(desk.users["reporter"], "reporter", markets=["small/asia"], **desk.by("admin"))
    reporter = visit("reporter")
    for page in (path, f"{path}comments/", f"{path}draft/1.toml", f"{path}back-test/", review):
        assert reporter.get(page).status_code == 403
    assert "Port costs" not in reporter.get("/proposals/").text


def test_lists_take_any_search_and_their_queries_do_not_grow(desk, visit):
    editor, first, counts = visit("editor"), s.announced(desk), []
    paths = ("/consultations/", "/proposals/", f"/proposals/{first.pk}/comments/", "/annual-reviews/")
    for number in range(3):
        s.announced(desk)
        comments.respond(s.comment(desk, first, f"View {number}"), "Noted.", **desk.by("editor"))
        review = editor.post("/annual-reviews/", {"methodology": "small"}).url
        editor.post(review, {"action": "write", "findings": "Sound."})
        with CaptureQueriesContext(connection) as queries:
            assert [editor.get(path).status_code for path in paths] == [200] * 4
        counts.append(len(queries))
    assert counts[1] == counts[2]
    for path in (*paths, review):
        for words_sought in ("\0", "x" * 20_000, "nothing like it"):
            assert " matches." in editor.get(path, {"q": words_sought}).text


def test_the_whole_path_is_open_to_the_api(desk, client):
    desk.trade()
    desk.publish()
    editor, director = Caller(desk.users["editor"]), Caller(desk.users["director"])
    begun = {"methodology": "small", "title": "Port costs", "effective": "2019-09-01"}
    pk = editor.post("proposals/", begun, 201)["id"]
    path = f"proposals/{pk}/"
    source = editor.get(f"{path}draft/")["source"].replace(*s.NETBACK)
    assert editor.post(f"{path}draft/", {"source": source, "after": 1})["affects_prices"]
    terms = dict.fromkeys(("title", "informal_review", "change", "rationale"), "Port costs")
    editor.post(f"{path}describe/", terms | {"opens_on": "2019-07-01", "closes_on": "2019-07-22"})
    run = editor.post(f"{path}backtests/", {}, 201)
    s.backtests.run_waiting(clock=timezone.now)
    assert editor.all("backtests/", proposal=pk)[0]["finished_at"]
    assert b"-5.00" in editor.get(f"backtests/{run['id']}/csv/")
    director.post(f"{path}approve/", {"round": editor.post(f"{path}submit/")["round"]})
    editor.post(f"{path}announce/")
    assert editor.get(f"consultations/{pk}/")["standing"] == "open"
    said = {"name": "Ana", "text": "Yes.", "confidential": False}
    sent = client.post(
        f"/api/v1/consultations/{pk}/comments/", json.dumps(said), content_type="application/json"
    )
    assert sent.status_code == 201
    editor.post(f"comments/{editor.all('comments/')[0]['id']}/respond/", {"response": "Thanks."})
    desk.go_to(date(2019, 7, 23))
    s.advance(now=desk.now)
    director.post(
        f"{path}approve/",
        {"round": editor.post(f"{path}decide/", {"adopt": True, "reasons": "Sound."})["round"]},
    )
    assert editor.post(f"{path}publish/")["stage"] == "decided"
    assert editor.get(f"consultations/{pk}/comments/")[0]["response"] == "Thanks."
    review = editor.post("annual-reviews/", {"methodology": "small"}, 201)["id"]
    written = editor.post(f"annual-reviews/{review}/write/", {"findings": "Sound.", "changes_needed": False})
    assert director.post(f"annual-reviews/{review}/approve/", {"written_at": written["reviewed_at"]})[
        "approved_at"
    ]
