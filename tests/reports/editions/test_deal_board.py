from tests.assessments.submissions.pages import limit, words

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
    page = client.get("/deals/")
    assert prices(client) == ["400.00", "402.00", "351.75", "440.00"]
    assert "Cedar Damson" in words(page)
    assert [secret for secret in (*NEVER, "2 Jul") if secret in page.text.partition("<main")[2]] == []
    assert prices(client, "q=damson") == ["402.00"]
    assert prices(client, "market=japan&report=small") == ["440.00"]
    # A search must not confirm a name that the board withholds.
    assert prices(client, "q=rowan") == prices(client, "q=quince") == prices(client, "day=2019-07-02") == []
