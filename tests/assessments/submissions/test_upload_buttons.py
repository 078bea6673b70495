"""The preview offers each option that settles a doubt as a button, and warns of what an upload undoes."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services.deciding import decide_case, review_case
from assessments.intake.layout import Layout
from assessments.submissions.models import Submission
from assessments.submissions.services.imports import saved_layout
from pricedesk.cli import main
from tests.assessments.intake.books import Cell, by_xlsxwriter
from tests.assessments.intake.test_workbooks import xlsx
from tests.assessments.submissions.pages import form_with, words
from tests.assessments.submissions.test_uploads import confirm

BID = {"ref": "B1", "time": "2019-07-01 10:00", "market": "barge", "kind": "bid", "price": "351"}


def rows(**cells):
    return [list(BID | cells), list((BID | cells).values())]


def text(**cells):
    return "\n".join(map(";".join, rows(**cells))).encode()


def upload(client, content):
    page = client.post(
        "/imports/upload/", {"file": SimpleUploadedFile("in", content), "sender": "Birch"}, follow=True
    )
    return page.request["PATH_INFO"], page


def press(client, url, page, options):
    offered = {sent: label for _, buttons in page.context["problems"] for label, sent in buttons}
    sent = json.dumps(options.to_json())
    assert offered[sent] in words(page)
    return client.post(url, form_with(page, "map") | {"remedy": sent})


DOUBTS = {
    "date order": (lambda: text(time="01/07/2019 10:00"), Layout(date_order="dmy"), True),
    "decimal mark": (lambda: text(price="351,250"), Layout(decimal="comma"), True),
    "zone": (lambda: text(time="2019-07-01 10:00 CET"), Layout(zone="Europe/Paris"), True),
    "sheet": (lambda: xlsx(Monday=rows(), Tuesday=rows()), Layout(sheet="Monday"), True),
    "status": (lambda: text(Status="On hold"), Layout(answer={"status:On hold": "read"}), True),
    "two prices": (lambda: text(Level="352"), Layout(map={"price": "Level"}), True),
    "hidden row": (lambda: by_xlsxwriter(rows(), hidden=[2]), Layout(answer={"hidden-rows": "read"}), True),
    "period": (
        lambda: text(period="Aug19", start="2019-07-05", end="2019-07-06"),
        Layout(set={"period": ""}),
        True,
    ),
    "currency": (
        lambda: by_xlsxwriter(rows(price=Cell(351, "0 €"))),
        Layout(answer={"cell-units": "ignore"}),
        True,
    ),
    "dummy zero": (
        lambda: by_xlsxwriter(rows(price=Cell(0, formula="=1-1"))),
        Layout(answer={"formula-zeros": "real"}),
        False,
    ),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_button_settles_the_doubt_and_a_habit_is_remembered(desk, visit, doubt):
    make, options, remembered = DOUBTS[doubt]
    client = visit("reporter")
    url, page = upload(client, make())
    confirm(client, url, press(client, url, page, options))
    assert Submission.objects.get().ref == "B1"
    assert saved_layout("Birch") == (options if remembered else Layout())
    assert ("1 unchanged" in words(upload(client, make())[1])) == remembered


def test_a_contributor_answers_one_doubt_after_another(desk, visit):
    client = visit("contributor")
    url, page = upload(client, text(time="01/07/2019 10:00", price="351,250"))
    page = press(client, url, page, Layout(date_order="dmy"))
    confirm(client, url, press(client, url, page, Layout(decimal="comma")))
    assert saved_layout("Alder") == Layout(date_order="dmy", decimal="comma")


@pytest.mark.parametrize(
    "sent", ["", "[1]", '{"colour": "red"}', '{"decimal": 3}', "[" * 10_000], ids=range(5)
)
def test_a_button_that_was_never_offered_changes_nothing(desk, visit, sent):
    client = visit("reporter")
    url, page = upload(client, text(time="01/07/2019 10:00"))
    assert "ambiguous" in words(client.post(url, form_with(page, "map") | {"remedy": sent}))


def test_a_date_that_is_set_for_one_file_is_not_saved(desk, visit):
    client = visit("reporter")
    url, page = upload(client, b"ref,market,price\nB1,barge,351")
    confirm(
        client, url, client.post(url, form_with(page, "map") | {"set": "kind=bid\ntime=2019-07-01 10:00"})
    )
    assert saved_layout("Birch") == Layout(set={"kind": "bid"})


def test_the_preview_and_a_dry_run_say_what_an_amendment_would_void(desk, visit, tmp_path, capsys):
    deal = (
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "WILD,2019-07-01 15:40,Alder,cargo,deal,480,20000,2019-07-13,2019-07-15,Alder,Fir"
    )
    desk.trade()
    desk.send(deal)
    desk.run()
    case, tests = Case.objects.active().get(), dict.fromkeys(SECONDARY_TESTS, ("clear", ""))
    decide_case(case, include=False, reason="Distress.", tests=tests, **desk.by("editor"))
    review_case(case, approve=True, **desk.by("director"))
    desk.run()
    (amended := tmp_path / "in.csv").write_text(deal.replace("20000", "19000"))
    assert "voids the decision to exclude" in words(upload(visit("reporter"), amended.read_bytes())[1])
    shown = words(upload(visit("contributor"), amended.read_bytes())[1])
    assert "1 amended" in shown
    assert "exclude" not in shown
    assert main(["import", str(amended), "--as", "reporter", "--dry-run"]) == 0
    assert "voids the decision to exclude" in capsys.readouterr().err
