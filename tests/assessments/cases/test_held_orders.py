from decimal import Decimal

import pytest

from accounts.errors import Refused, Stale
from accounts.notifications.models import Message
from assessments.cases.services import queries
from assessments.cases.services.deciding import version_token
from assessments.cases.services.raising import raise_case
from assessments.cases.services.reminders import chase
from compliance.surveillance.patterns.orders import close_reversal
from compliance.surveillance.patterns.thresholds import Thresholds
from compliance.surveillance.services.index import index_day
from compliance.surveillance.services.sessions import sessions_of
from reports.editions.services.daily import issued_report
from tests.assessments.cases.pushes import (
    desk,  # noqa: F401
    push,
    quote,
)
from tests.assessments.cases.support import case_of, decide, send
from tests.assessments.submissions.pages import words
from tests.desk import DAY

# ruff: noqa: F811

PRICE = "/prices/small/2019-07-01/barge/"
FIRST = "With the reports of Rowan, the price is 380.00; without them it is 352.00. The limit is 2%."
LATER = "D2,{day} 11:45,Elm,barge,deal,353,1000,,,Elm,Fir,"


def test_a_held_bid_is_called_a_bid_and_weighed_against_the_market(desk, visit):
    case, client = push(desk), visit("editor")
    send(desk, quote("P2", "offer", 420, at="12:05"))
    page = words(client.get(f"/cases/{case.pk}/"))
    assert "Bid P1 from Rowan" in page
    assert FIRST in page
    assert "Not named" not in page
    assert "or a counterparty" not in page
    assert "Do other sources put the market elsewhere?" in page
    assert "Other groups' reports here, the nearest in time: 3." in page
    assert "P2 Offer from Rowan 420" in page
    assert "Rowan Bid 380" in words(client.get("/cases/"))
    assert "Held bid" in words(client.get("/"))
    assert "Barge has bid P1 from Rowan held: influence." in [item.text for item in desk.open()]


def test_staff_see_the_words_of_the_day_as_it_stands_and_cannot_decide_on_older_ones(desk, visit):
    case, client = push(desk), visit("editor")
    seen = version_token(case)
    send(desk, LATER)
    today = FIRST.replace("352.00", "353.00")
    for url in (PRICE, f"/submissions/{case.submission_id}/"):
        page = words(client.get(url))
        assert (today in page, FIRST in page) == (True, False)
    page = words(client.get(f"/cases/{case.pk}/"))
    assert page.index(today) < page.index("When first held") < page.index(FIRST)
    filed = client.get(f"/api/v1/cases/{case.pk}/").json()
    assert (filed["case"]["kind"], filed["findings"]) == ("bid", {"influence": today})

    with pytest.raises(Stale):
        decide(desk, case, include=True, seen=seen)
    decide(desk, case, include=True, seen=filed["seal"])
    assert desk.run().price("barge").value == Decimal("380.00")


def test_the_source_and_the_mail_learn_nothing_of_the_price_without_it(desk, visit):
    case = push(desk, "Alder")
    query = queries.ask(case, question="Is it firm?", **desk.by("reporter"))
    chase(now=desk.now)
    client, pk = visit("contributor"), case.submission_id
    urls = (f"/queries/{query.pk}/", f"/submissions/{pk}/", "/submissions/", f"/api/v1/submissions/{pk}/")
    pages = [client.get(url) for url in urls]
    assert all("P1" in page.text for page in pages)
    told = [*map(words, pages[:3]), pages[3].text, *Message.objects.values_list("body", flat=True)]
    assert not [text for text in told if "352.00" in text or "without them" in text or "influence" in text]


def test_a_source_is_not_told_of_the_deal_that_filled_its_order(desk, visit):
    send(desk, "SECRET,{day} 11:30,Cedar,barge,deal,352,1000,,,Alder,Fir,")
    pk = desk.submission("B1").pk
    assert "It gave way to SECRET" in words(visit("reporter").get(f"/submissions/{pk}/"))
    for url in (f"/submissions/{pk}/", "/submissions/", f"/api/v1/submissions/{pk}/"):
        page = visit("contributor").get(url).text
        assert ("received" in page, "SECRET" in page, "dealt" in page) == (True, False, False)


def test_a_held_bid_that_its_source_replaces_lapses_in_those_words(desk):
    case = push(desk)
    send(desk, quote("P2", "bid", 351, at="12:30"))
    assert case_of("P1").state == "lapsed"
    assert case.events.latest("pk").text == "The bid gave way to a later one from its source."


def test_an_excluded_bid_is_reported_as_one_and_names_no_one(desk):
    decide(desk, push(desk))
    report = issued_report(desk.publish())
    assert [(one.kind, one.ground) for one in report.exclusions] == [
        ("Bid", "One source would move the price")
    ]
    assert "Rowan" not in repr(report)


def test_only_grounds_that_suit_it_can_be_raised_by_hand(desk, visit):
    send(desk, "H1,{day} 11:30,Cedar,barge,deal,352,1000,,,Cedar,Fir,heard")
    client = visit("reporter")
    for ref, ground in (("B1", "affiliate"), ("H1", "mismatch"), ("C1", "influence"), ("C1", "unconfirmed")):
        row = desk.submission(ref)
        link = f"/cases/for/{row.pk}/"
        assert link in client.get(f"/submissions/{row.pk}/").text
        form = client.get(link).text
        assert ('value="challenged"' in form, f'value="{ground}"' in form) == (True, False)
        with pytest.raises(Refused, match="Give one of these grounds"):
            raise_case(row, ground=ground, detail="Odd.", **desk.by("reporter"))
    assert raise_case(desk.submission("B1"), ground="unusual", detail="Odd.", **desk.by("reporter")).is_active


def test_surveillance_still_sees_an_order_that_was_too_fleeting_to_count(desk):
    desk.send(
        "ref,time,source,market,kind,price,withdrawn\nF1,{day} 16:29,Rowan,barge,bid,353,{day} 16:30:30"
    )
    day, limits = desk.run(), Thresholds(pull_count=1)
    assert day.outcomes["rowan", "F1"].reasons == ["fleeting"]
    index_day(day)
    sessions = sessions_of("small", "barge", DAY, DAY, limits, desk.now)
    assert [signal.subject for signal in close_reversal(sessions, limits, DAY)] == ["Rowan"]
