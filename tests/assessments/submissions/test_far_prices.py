import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.submissions.models import Submission
from tests.assessments.cases.pushes import desk  # noqa: F401
from tests.assessments.submissions.pages import form_with, words
from tests.desk import DAY

# ruff: noqa: F811

NEW = "/submissions/new/"
BID = {"market": "barge", "source": "Rowan", "kind": "bid", "time": "2019-07-01 15:10", "ref": "T1"}


def enter(client, **fields):
    return client.post(NEW, form_with(client.get(NEW), "market") | BID | fields)


def ticked(page, field="market"):
    return form_with(page, field) | {"confirmed": re.search(r'name="confirmed" value="(\w+)"', page.text)[1]}


def test_a_far_price_is_saved_only_once_that_very_figure_is_confirmed(desk, visit):
    client = visit("reporter")
    page = enter(client, price="3510", comment="By phone")
    assert "3,510.00 $/t is 3,158.00 above the day's price so far, 352.00. The limit is 17.60" in words(page)
    assert form_with(page, "market")["comment"] == "By phone"
    assert "Not saved yet" in words(client.post(NEW, form_with(page, "market")))
    other = client.post(NEW, ticked(page) | {"price": "35.1"})
    assert "316.90 below" in words(other)
    assert not Submission.objects.filter(ref="T1").exists()
    client.post(NEW, ticked(other))
    assert (str(desk.submission("T1").price), desk.submission("T1").comment) == ("35.1", "By phone")


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"price": "369"}, ""),
        ({"price": "370"}, "370.00 $/t is 18.00 above"),
        ({"price": "freight+282"}, ""),
        ({"price": "freight+28"}, "It comes to 98.00 $/t, which is 254.00 below"),
        ({"price": "35200", "unit": "usc/t"}, ""),
        ({"price": "352", "unit": "usc/t"}, "It comes to 3.52 $/t"),
        ({"market": "premium", "price": "FR+14"}, ""),
        (
            {"market": "premium", "price": "FR+16"},
            "11.00 above the day's price so far, 5.00. The limit is 10.00",
        ),
        ({"market": "swap", "price": "9999", "period": "Aug 2019"}, ""),
    ],
)
def test_it_is_valued_as_the_engine_would_and_held_to_its_series_limit(desk, visit, fields, warning):
    desk.send("ref,time,source,market,kind,basis,premium\nM1,{day} 12:00,Elm,premium,deal,FR,5")
    page = enter(visit("reporter"), **fields)
    assert warning in words(page)
    assert Submission.objects.filter(ref="T1").exists() == (not warning), words(page)


def test_the_first_price_of_a_day_is_compared_with_the_last_one_published(desk, visit):
    desk.publish()
    page = enter(visit("reporter"), price="400", time=f"{DAY + timedelta(1)} 09:00")
    assert "48.00 above the price of 1 Jul 2019, 352.00" in words(page)


def test_an_amendment_is_asked_about_only_if_it_reprices_and_never_against_itself(desk, visit):
    client = visit("reporter")
    client.post(NEW, ticked(enter(client, price="3510")))
    url = f"/submissions/{desk.submission('T1').pk}/amend/"
    client.post(url, form_with(client.get(url), "revision") | {"comment": "Firm.", "reason": "Said so."})
    page = client.post(url, form_with(client.get(url), "revision") | {"price": "3511", "reason": "Misheard."})
    assert ("Not saved yet" in words(page), desk.submission("T1").revision) == (True, 2)
    client.post(url, ticked(page, "revision"))
    assert desk.submission("T1").price == 3511

    url = f"/submissions/{desk.submission('J1').pk}/amend/"
    client.post(url, form_with(client.get(url), "revision") | {"price": "540", "reason": "The only deal."})
    assert desk.submission("J1").price == 540


@pytest.mark.parametrize(("name", "told"), [("reporter", True), ("contributor", False)])
def test_staff_are_told_on_the_form_and_in_a_preview_and_a_contributor_never(desk, visit, name, told):
    client = visit(name)
    rows = b"ref,time,source,market,kind,price\nU1,2019-07-01 15:00,Alder,barge,bid,3510\n"
    preview = client.post("/imports/upload/", {"file": SimpleUploadedFile("bids.csv", rows)}, follow=True)
    assert "U1" in words(preview)
    assert ("Far from the market: U1 from Alder" in words(preview), "352.00" in words(preview)) == (
        told,
        told,
    )
    enter(client, source="Alder", price="3510")
    assert Submission.objects.filter(ref="T1").exists() != told
