from decimal import Decimal

from assessments.judgments.models import Judgment
from tests.assessments.board.pages import (
    COMPANIES,
    HELD,
    judge,
    limited,
    many_held,
    price,
    publish_and_move_on,
    queries,
    text,
)
from tests.desk import DAY

JAPAN_UP = "ref,time,source,market,kind,price\nJ9,{day} 16:00,Elm,japan,deal,445"


def press(client, url, form, action, **typed):
    """Send one of the page's forms as it was filled in, with what the person typed over it."""
    shown = client.get(url).context["judging"].forms[form]
    data = {field.name: field.value() for field in shown if field.value() is not None}
    return client.post(url, {"metric": "relative-value", **data, **typed, "action": action}, follow=True)


def test_a_price_shows_its_data_its_working_and_what_a_held_deal_would_do(desk, visit):
    desk.trade()
    desk.send(HELD.replace("Birch,cargo", "<b>Birch</b>,cargo"))
    desk.run()
    response = visit("auditor").get(price(DAY, "cargo"))
    assert [(row.fact.ref, row.outcome.outcome) for row in response.context["page"]] == [
        ("C1", "used"),
        ("C2", "used"),
        ("H1", "held"),
    ]
    (effect, _, pk), *_ = response.context["deal_effects"]
    assert (effect.included.value, effect.excluded.value, pk) == (410, 402, desk.submission("H1").pk)
    assert len(response.context["strip"]) == 11
    assert "Standard contract terms" in response.text
    assert "<b>Birch" not in response.text
    assert not response.context["judging"].forms
    assert f'<a href="{price(DAY, "japan")}">Japan</a>' in text(visit("auditor"), price(DAY, "netback"))
    assert "unchecked: olefins" in text(visit("auditor"), price(DAY, "barge"))


def test_a_suggested_figure_counts_only_once_proposed_and_agreed(desk, visit):
    publish_and_move_on(desk)
    desk.send(JAPAN_UP)
    desk.run()
    url = price(desk.day, "cargo")
    assert "suggests <b>407.00</b>" in text(visit("reporter"), url)
    assert not Judgment.objects.exists()
    response = press(visit("reporter"), url, "propose", "propose")
    assert response.context["price"].value is None
    assert "review" not in response.context["judging"].forms
    assert "Give a reason" in press(visit("editor"), url, "review", "decline").text
    assert press(visit("editor"), url, "review", "agree").context["price"].value == 407
    assert press(visit("editor"), url, "lift", "lift", reason="A slip.").context["price"].value is None
    response = press(visit("editor"), url, "close", "close", reason="No market.")
    assert response.context["price"].not_assessed == "No market."


def test_a_percentage_and_an_index_adjustment_can_be_proposed(desk, visit):
    desk.trade()
    desk.run()
    cargo, index = price(DAY, "cargo"), price(DAY, "index")
    press(visit("reporter"), cargo, "percent", "percent", percent="90", basis="japan", reason="Thin.")
    judged = press(visit("editor"), cargo, "review", "agree").context["price"]
    assert (judged.value, judged.computed) == (396, 402)
    press(visit("editor"), index, "propose", "propose", value="330", reason="Freight has moved.")
    assert set(visit("editor").get(index).context["judging"].forms) == {"propose", "take_back", "close"}
    assert press(visit("supervisor"), index, "review", "agree").context["price"].value == 330
    assert set(visit("reporter").get(price(DAY, "freight")).context["judging"].forms) == set()


def test_a_refusal_keeps_what_was_typed_and_changes_nothing(desk, visit):
    desk.trade()
    desk.run()
    client, url = visit("editor"), price(DAY, "barge")
    for low, reason, why in (
        ("360", "My words.", "no greater than the high"),
        ("NaN", "My words.", "Enter a number"),
        ("350", "My words. Alder said so.", "which is a source"),
        ("350", "My words.\0", "Null characters"),
    ):
        page = press(client, url, "propose", "propose", low=low, high="355", reason=reason).text
        assert why in page
        assert "My words." in page
    assert not Judgment.objects.exists()
    own = judge(desk, "barge", 351, by="editor")
    assert "second person" in client.post(url, {"action": "agree", "judgment": own.pk}).text
    assert "no such judgment" in client.post(url, {"action": "agree", "judgment": 10**30}).text
    assert "Nothing was done" in client.post(url, {"action": "other"}).text
    assert Judgment.objects.get().state == "waiting"


def test_a_stale_page_cannot_replace_a_newer_judgment(desk, visit):
    desk.trade()
    newer = judge(desk, "barge", 351, by="editor")
    typed = {"action": "propose", "low": "1", "high": "2", "metric": "relative-value", "reason": "Mine."}
    response = visit("reporter").post(price(DAY, "barge"), typed | {"seen": 0})
    assert "since you looked" in response.text
    assert Judgment.objects.get() == newer
    visit("reporter").post(
        price(DAY, "barge"), typed | {"seen": response.context["judging"].forms["propose"]["seen"].value()}
    )
    assert Judgment.objects.get(state="waiting").low == Decimal(1)


def test_a_single_source_price_leads_to_its_analysis_and_then_shows_it(desk, visit):
    desk.send(HELD.replace("contingent", ""))
    desk.run()
    ((label, _, url),) = visit("editor").get(price(DAY, "cargo")).context["items"]
    assert (label, url) == ("Single-source analysis", f"/single-source/small/{DAY}/cargo/")
    desk.tidy()
    response = visit("editor").get(price(DAY, "cargo"))
    assert "Sound." in response.text
    assert not response.context["items"]


def test_a_subscriber_gets_the_published_figure_and_rationale_and_no_more(desk, visit):
    publish_and_move_on(desk)
    desk.send(JAPAN_UP)
    desk.run()
    client = visit("subscriber")
    page = text(client, price(DAY, "cargo"))
    assert "402.00" in page
    assert "2, for 40,000 t" in page
    assert not any(word in page for word in (*COMPANIES, "(C1", "Single source"))
    assert "No market data." in text(client, price(DAY, "swap") + "?period=2019-08")
    assert "445.0" not in text(client, price(desk.day, "japan"), status=404) + text(
        client, price(DAY, "japan")
    )
    assert client.post(price(DAY, "cargo"), {"action": "close"}).status_code == 403
    assert not visit("editor").get(price(DAY, "cargo")).context["judging"].forms
    for role in ("subscriber", "editor"):
        assert visit(limited(desk, role, "small/asia")).get(price(DAY, "cargo")).status_code == 403


def test_queries_do_not_grow_with_the_days_data(desk, visit):
    many_held(desk, 1)
    client = visit("editor")
    few = queries(client, price(DAY, "barge"))
    many_held(desk, 60)
    assert queries(client, price(DAY, "barge")) == few
    assert len(client.get(price(DAY, "barge") + "?page=2").context["page"]) == 10
    assert len(client.get(price(DAY, "barge") + "?q=firm+59").context["page"]) == 1
