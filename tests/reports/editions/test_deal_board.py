import pytest
from django.urls import reverse

from accounts.errors import Forbidden
from accounts.models import Agency
from accounts.notifications.models import Message
from reports.editions.services.deal_board import ask_for_audience, set_audience
from tests.assessments.submissions.pages import limit, words
from tests.compliance.corrections.support import correct, field, publish_days
from tests.desk import DAY

MORE = """
    ref,time,source,market,kind,price,volume,start,end,buyer,seller,terms,comment
    Q1,{day} 12:00,Quince,barge,deal,japan-88.25,1000,,,Rowan,Sloe,,In confidence
    Q2,{day} 12:00,Quince,cargo,deal,377,20000,{start},{end},Teak,Yew,contingent,
    Q3,{day} 15:45,Quince,cargo,deal,402,20000,{start},{end},Cedar,Damson,,
"""
NEVER = ("Quince", "Q1", "C1", "Rowan", "Sloe", "Elm", "confidence", "377", "Teak")


def prices(client, query=""):
    return [deal.price for deal in client.get(f"/deals/?{query}").context["page"]]


def test_the_day_in_progress_is_for_subscribers_and_only_as_quoted(desk, client, visit):
    desk.trade()
    desk.send(MORE)
    desk.run()
    set_audience("anyone", **desk.by("admin"))
    assert "No day has been published" in words(client.get("/deals/"))
    assert prices(client, "day=2019-07-01") == prices(visit("contributor"), "day=2019-07-01") == []
    for name in ("editor", "subscriber"):
        assert prices(visit(name)) == ["400", "402", "japan -88.25", "440"]
    page = client.get("/deals/").text.partition("<main")[2]
    assert [secret for secret in (*NEVER, "351.75") if secret in page] == []
    limit(desk, "subscriber", "small/asia")
    assert prices(client) == ["440"]


def test_the_public_sees_a_published_day_as_the_report_printed_it(desk, client):
    desk.trade()
    desk.send(MORE.replace("contingent", "term"))
    desk.publish()
    desk.send("ref,time,source,market,kind,price\nLATE,{day} 09:00,Alder,barge,deal,333")
    desk.go_to(desk.day.replace(day=2))
    desk.trade()
    desk.run()
    set_audience("anyone", **desk.by("admin"))
    page = client.get("/deals/")
    assert prices(client) == ["400.00", "402.00", "351.75", "440.00"]
    assert "Cedar Damson" in words(page)
    assert [secret for secret in (*NEVER, "2 Jul") if secret in page.text.partition("<main")[2]] == []
    assert prices(client, "q=damson") == ["402.00"]
    assert prices(client, "market=japan&report=small") == ["440.00"]
    # A search must not confirm a name that the board withholds.
    assert prices(client, "q=rowan") == prices(client, "q=quince") == prices(client, "day=2019-07-02") == []


API = "/api/v1/deal-board/small/2019-07-01/"


def test_a_new_desk_shows_its_deals_to_subscribers_only_and_in_their_own_markets(desk, client, visit):
    publish_days(desk)
    assert client.get("/deals/").url.endswith("?next=/deals/")
    assert client.get(API).status_code == 401 and "/deals/" not in client.get("/").text
    visit("contributor")
    assert (client.get("/deals/").status_code, client.get(API).status_code) == (403, 403)
    assert prices(visit("subscriber")) == ["400.00", "402.00", "440.00"]
    limit(desk, "subscriber", "small/asia")
    assert prices(client) == ["440.00"] and [deal["price"] for deal in client.get(API).json()] == ["440.00"]

    assert "Show published days to anyone" in visit("admin").get("/deals/").text
    assert "Choose one of" in client.post("/deals/audience/", {"audience": "all"}, follow=True).text
    for _ in range(2):
        assert client.post("/deals/audience/", {"audience": "anyone"}).url == "/deals/"
    assert Agency.history.filter(deal_board="anyone").count() == 1
    client.logout()
    assert prices(client) == ["400.00", "402.00", "440.00"] and "/deals/" in client.get("/").text
    with pytest.raises(Forbidden):
        set_audience("subscribers", **desk.by("editor"))


def test_an_upgraded_desk_keeps_its_board_public_and_tells_its_admins(stored_desk, client):
    assert prices(client)
    for _ in range(2):
        ask_for_audience(now=stored_desk.by("admin")["now"])
    told = Message.objects.filter(key="deal-board-audience", read_at=None)
    assert told.filter(user=stored_desk.users["admin"]).count() == 1
    client.force_login(stored_desk.users["admin"])
    assert "Choose who may see it" in client.get("/").text
    set_audience("anyone", **stored_desk.by("admin"))
    assert "Choose who may see it" not in client.get("/").text and not told.exists()


def test_the_board_follows_a_correction(desk, visit):
    publish_days(desk)
    correct(desk, "japan", field(desk, "J1", "price", "444"))
    client = visit("subscriber")
    shown = [(deal["price"], deal["corrected"]) for deal in client.get(API).json()]
    assert shown == [("400.00", False), ("402.00", False), ("444.00", True)]
    assert "444.00" in (page := words(client.get("/deals/"))) and "440" not in page and "corrected" in page


@pytest.mark.parametrize("published_first", [False, True])
def test_a_deal_withdrawn_after_the_close_says_so_wherever_it_counts(desk, visit, published_first):
    deal = "ref,time,source,market,kind,price,volume,withdrawn\nB9,{day} 12:00,Alder,barge,deal,352,1000,"
    desk.trade()
    desk.send(deal)
    if published_first:
        desk.publish()
    desk.send(deal + "{day} 16:50")
    if not published_first:
        desk.run()
    client = visit("editor")
    of_price = [reverse(route, args=("small", DAY, "barge")) for route in ("price", "price-trail")]
    for url in ("/deals/", *of_price, "/submissions/"):
        assert words(client.get(url)).lower().count("withdrawn after the close") == 1, url
