from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.utils import timezone

from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services.deciding import decide_case, review_case
from assessments.sources.models.parties import Party
from assessments.submissions.models import Submission
from tests.assessments.submissions.pages import NASTY, form_with, limit, words

NEW = "/submissions/new/"
DEAL = {"market": "cargo", "source": "Alder", "price": "401", "volume": "20kt", "period": "13-15 Jul"}
DEAL |= {"time": "2019-07-01 15:10"}


def typed(client, **fields):
    return form_with(client.get(NEW), "market") | DEAL | fields


def test_a_phoned_deal_is_typed_in_shorthand_and_shows_its_outcome_at_once(desk, visit):
    desk.trade()
    desk.run()
    client = visit("reporter")
    page = client.post(NEW, typed(client, market="CAR", price="freight+331", buyer="birch"), follow=True)
    row = Submission.objects.latest("pk")
    assert (row.market, row.basis, row.premium, row.volume) == ("cargo", "freight", 331, 20000)
    assert (row.delivery, row.time) == ("2019-07-13/2019-07-15", datetime(2019, 7, 1, 14, 10, tzinfo=UTC))
    assert (row.entered_by.username, row.channel, row.buyer.name) == ("reporter", "phone", "Birch")
    assert f"Saved as {row.ref}." in words(page)
    assert "used Outright value 401.00 $/t" in words(page)

    page = client.post(
        NEW, typed(client, market="barge", kind="bid", price="351", volume="1,000", another=""), follow=True
    )
    assert "bid of 1,000 t at 351" in words(page)
    assert "Not stated, so not checked: Olefins." in words(page)
    again = form_with(page, "market")
    assert (again["market"], again["source"], again["price"]) == ("barge", "", "")


def test_the_time_is_now_or_today_in_the_market_s_zone_and_a_double_submit_stores_once(desk, visit):
    client, before = visit("reporter"), timezone.now().replace(microsecond=0)
    form = typed(client, time="", period="")
    client.post(NEW, form)
    assert "already saved" in words(client.post(NEW, form, follow=True))
    assert before <= Submission.objects.get().time <= timezone.now()
    # The same page, gone back to and changed, is another deal.
    client.post(NEW, form | {"market": "japan", "time": "00:05"})
    row = Submission.objects.get(market="japan")
    assert (row.time.hour, row.time.minute, (row.day - row.time.date()).days) == (16, 5, 1)
    assert 0 <= (row.day - before.date()).days <= 1


def test_a_known_ref_is_refused_with_a_link_and_what_was_typed_is_kept(desk, visit):
    desk.trade()
    client = visit("reporter")
    page = client.post(NEW, typed(client, ref="C1"))
    assert "Alder already has the ref C1" in words(page)
    assert f'href="/submissions/{desk.submission("C1").pk}/"' in page.text
    assert (desk.submission("C1").price, form_with(page, "market")["price"]) == (400, "401")


def test_every_fault_is_shown_at_its_field_in_words_that_suit_a_form(desk, visit):
    client = visit("reporter")
    errors = (
        client.post(NEW, typed(client, price="1,250", unit="usd/kg", volume="0", time="03/04/2019 10:00"))
        .context["form"]
        .errors
    )
    assert set(errors) == {"price", "volume", "time"}
    assert "--" not in str(errors)
    assert "takes no submissions" in words(client.post(NEW, typed(client, market="freight")))
    assert not Submission.objects.exists()


def test_a_near_miss_of_a_company_is_queried_once(desk, visit):
    client = visit("reporter")
    page = client.post(NEW, typed(client, source="Aldr"))
    assert "Did you mean Alder?" in words(page)
    assert client.post(NEW, form_with(page, "market")).status_code == 302
    assert Party.objects.filter(name="Aldr").exists()


def test_the_specification_follows_the_market_within_the_reporter_s_own(desk, visit):
    client = visit("reporter")
    panel = client.get("/submissions/specification/?market=carg").text
    assert all(part in panel for part in ("Window", "10,000 to 25,000 t", "Standard contract terms"))
    assert "Olefins: up to 20%" in words(client.get(f"{NEW}?market=barge"))
    limit(desk, "reporter", "small/asia")
    assert "None of your markets" in client.get("/submissions/specification/?market=cargo").text
    assert "not authorised for cargo" in words(client.post(NEW, typed(client)))


def test_an_amendment_changes_only_what_was_retyped(desk, visit):
    odd = {"ref": "A", "time": "2019-10-27T01:30:05.25+01:00", "source": "Alder", "market": "barge"}
    odd |= {"kind": "bid", "price": "1.250", "basis": "68% Aug freight -3.5", "fixed_share": "50"}
    odd |= {"unit": "usd/kg", "volume": "1.5kt", "period": "Q4 19", "specs": "olefins=18.50", "firm": "no"}
    odd |= {"terms": "swap term", "withdrawn": "2019-10-27T01:10Z", "comment": '"one\ntwo"', "Desk": "LDN"}
    desk.send(f"{','.join(odd)}\n{','.join(odd.values())}")
    desk.send("ref,time,source,market,kind,price,period\nB,{day} 10:00,Alder,swap,deal,400,Aug19")
    client = visit("reporter")
    for ref in "AB":
        url = f"/submissions/{desk.submission(ref).pk}/amend/"
        form = form_with(client.get(url), "revision") | {"reason": "Misheard"}
        assert "Nothing was changed" in words(client.post(url, form))
        assert client.post(url, form | {"port": "Flushing"}).status_code == 302
        assert desk.submission(ref).amendments.get().changes == {"port": ["", "Flushing"]}
    page = client.post(url, form | {"price": "399"})
    assert "has been amended since you opened it" in words(page)
    assert form_with(page, "revision")["revision"] == "1"
    client.post(url, form_with(client.get(url), "revision") | {"time": "11:00", "reason": "Later"})
    assert desk.submission("B").time == datetime(2019, 7, 1, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ("when", "price"), [({}, "402.00"), ({"withdrawn": "16:00"}, "400.00"), ({"never_stood": "on"}, "400.00")]
)
def test_a_withdrawal_counts_from_its_time_and_can_be_undone(desk, visit, when, price):
    desk.trade()
    desk.run()
    client, url = visit("reporter"), f"/submissions/{desk.submission('C2').pk}/"
    form = form_with(client.get(f"{url}withdraw/"), "revision") | {"reason": "Fell through"}
    assert "not before" in words(client.post(f"{url}withdraw/", form | {"withdrawn": "09:00"}))
    assert "Fell through" in words(client.post(f"{url}withdraw/", form | when, follow=True))
    assert desk.run().price("cargo").value == Decimal(price)
    assert "since you opened it" in words(client.post(f"{url}withdraw/", form))
    client.post(
        f"{url}amend/", form_with(client.get(f"{url}amend/"), "revision") | {"withdrawn": "", "reason": "On"}
    )
    assert desk.submission("C2").withdrawn is None


def test_no_text_in_any_field_breaks_a_page(desk, visit):
    client = visit("reporter")
    form = typed(client)
    for nasty in NASTY:
        free = dict.fromkeys(("source", "buyer", "port", "channel", "ref", "comment", "incoterm"), nasty)
        for fields in (dict.fromkeys(form, nasty), free, {"time": nasty}, {"market": nasty}):
            page = client.post(NEW, form | fields, follow=True)
            assert page.status_code == 200
            assert "<script>alert" not in page.text
        assert client.get(NEW, dict.fromkeys(("market", "channel", "after"), nasty)).status_code == 200
    assert "&lt;script&gt;alert" in client.get("/submissions/").text


def test_an_entry_begun_from_another_day_s_page_is_filed_under_that_day(desk, visit):
    client, url = visit("reporter"), f"{NEW}?market=cargo&day=2019-07-01"
    assert f'href="{NEW}?day=2019-07-01"' in client.get("/submissions/?day=2019-07-01").text
    page = client.get(url)
    assert "Enter a deal or order for Monday 1 July" in words(page)
    form = form_with(page, "market") | DEAL
    assert "Give the time on 1 Jul" in words(client.post(url, form | {"time": ""}))
    page = client.post(url, form | {"time": "15:45", "another": ""}, follow=True)
    assert Submission.objects.get().time == datetime(2019, 7, 1, 14, 45, tzinfo=UTC)
    assert "for Monday 1 July" in words(page)
    client.post(url, form | {"time": "28 Jun 15:45", "price": "1,250", "volume": "20,000 tonnes"})
    row = Submission.objects.latest("pk")
    assert (str(row.day), row.price, row.volume) == ("2019-06-28", 1250, 20000)
    assert "?market=cargo&amp;day=2019-06-28" in client.get(f"/submissions/{row.pk}/").text


def test_amending_or_withdrawing_an_excluded_deal_warns_and_so_does_a_supervisor_s_entry(desk, visit):
    desk.trade()
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "WILD,{day} 15:40,Alder,cargo,deal,480,20000,{start},{end},Alder,Fir"
    )
    desk.run()
    case, tests = Case.objects.active().get(), dict.fromkeys(SECONDARY_TESTS, ("clear", ""))
    decide_case(case, include=False, reason="Distress.", tests=tests, **desk.by("editor"))
    review_case(case, approve=True, **desk.by("director"))
    desk.run()
    for step in ("amend", "withdraw"):
        url = f"/submissions/{case.submission_id}/{step}/"
        assert "voids the decision to exclude" in words(visit("reporter").get(url))
        assert "exclude" not in words(visit("contributor").get(url))
    for url in (NEW, "/values/?day=2019-07-01"):
        assert "another supervisor must sign off" in words(visit("editor").get(url))
        assert "another supervisor" not in words(visit("reporter").get(url))
