"""Which reports the influence test holds, and what it says of them."""

from assessments.core.facts import Membership
from assessments.core.markets import ScreenedMarket
from tests.assessments.core.support import BARGE, BELVIEU, CARGO, JAPAN, JAPAN_CP, SWAP, decision, run, value

FRIDAY = "2019-06-28"


def words(day, row):
    return [finding.text for finding in day.outcome(row).findings]


def test_the_limit_is_two_percent_of_the_others_price_and_the_hold_gives_both_prices():
    honest, near, far = (
        BARGE.deal(400),
        BARGE.deal(408, "16:00"),
        BARGE.deal("408.5", "16:00", source="Cedar"),
    )
    assert run(honest, near).status(BARGE) == "ok"
    day = run(honest, far)
    assert (day.value(BARGE), day.status(BARGE), day.fate(honest)) == ("400.00", "review", "used")
    assert words(day, far) == [
        "With the reports of Cedar, the price is 408.50; without them it is 400.00. The limit is 2%."
    ]


def test_a_differential_may_move_ten_dollars():
    honest = JAPAN_CP.deal(premium=1)
    assert [run(honest, JAPAN_CP.deal(None, "16:00", premium=p)).status(JAPAN_CP) for p in (11, "11.01")] == [
        "ok",
        "review",
    ]


def test_a_groups_companies_count_as_one_and_its_harmless_reports_stay():
    group = [Membership(name=name, group="Elm Group") for name in ("Elm", "Elm Shipping")]
    fair = BARGE.deal(401, "13:00", source="Elm")
    pushes = BARGE.deal(415, "15:00", source="Elm"), BARGE.deal(416, "16:00", source="Elm Shipping")
    day = run(BARGE.deal(400), fair, *pushes, *group)
    assert (day.value(BARGE), day.fates(fair, *pushes)) == ("401.00", ["used", *["held influence"] * 2])
    assert run(BARGE.deal(400), fair, *pushes).status(BARGE) == "ok"


def test_a_price_between_other_groups_bid_and_offer_is_free_to_move():
    offer, deal = BARGE.offer(420), BARGE.deal(418, source="Cedar")
    assert run(BARGE.bid(380), offer, deal).fate(deal) == "used"
    assert (
        run(BARGE.bid(380, source="Cedar"), offer, BARGE.deal(400, "10:00"), deal).fate(deal)
        == "held influence"
    )


def test_a_group_alone_is_measured_from_the_previous_price_and_the_related_markets_change():
    previous, deal = value(BARGE.code, 400, day=FRIDAY), BARGE.deal(430, source="Cedar")
    related = value(CARGO.code, 500, day=FRIDAY)
    assert run(BARGE.deal(420), previous).status(BARGE) == run(deal).status(BARGE) == "ok"
    assert run(deal, previous, related, CARGO.deal(510)).status(BARGE) == "ok"
    assert words(run(deal, previous, related, CARGO.deal(505)), deal) == [
        "With the reports of Cedar, the price is 430.00; without them there is none. The expected price is "
        "405.00 (the price of 2019-06-28, 400, moved 5 with propane-cif-ara-large), and the limit is 5% "
        "from that."
    ]
    doubted = CARGO.deal(510, terms=("challenged",))
    assert run(deal, previous, related, CARGO.deal(510), doubted).fate(deal) == "held influence"


def test_a_new_period_is_measured_from_the_previous_front_one():
    deal = SWAP.deal(450, delivery="2020-06")
    assert run(deal, value(SWAP.code, 400, day=FRIDAY)).fate(deal) == "held influence"


def test_one_group_cannot_lift_two_related_markets_by_each_other():
    markets = BELVIEU, BELVIEU.but(code="propane-mb-lst")
    deals = [market.deal(60, source="Cedar", buyer="Cedar", seller="Fir") for market in markets]
    previous = [value(market.code, 50, day=FRIDAY) for market in markets]
    assert run(*deals, *previous).fates(*deals) == ["held influence"] * 2
    second = markets[1].deal(60, buyer="Alder", seller="Birch")
    assert run(*deals, second, *previous).fates(*deals) == ["used"] * 2


def test_a_group_alone_is_measured_from_the_fallback_if_there_is_one():
    mix = JAPAN.but(code="mix-japan-cfr").deal(380), value("spread-butane-propane-asia", 0)
    day = run(deal := JAPAN.deal(400), *mix)
    assert (day.fate(deal), day.value(JAPAN), day.status(JAPAN)) == ("held influence", "380.00", "review")


def test_a_flood_that_makes_outliers_of_the_honest_deals_is_held():
    flood = [BARGE.deal(500 + number / 4, source="Cedar") for number in range(14)]
    assert set(run(BARGE.deal(400), BARGE.deal(401), *flood).fates(*flood)) == {"held influence"}


def test_honest_deals_are_not_held_for_showing_up_an_outlier():
    rows = BARGE.deal(400, "10:00"), BARGE.deal(401, "11:00"), BARGE.deal(500, "16:00")
    assert run(*rows).fates(*rows) == ["used", "used", "held outlier"]


def test_a_deal_that_moves_the_price_by_filling_anothers_bid_is_held():
    bid, idle = BARGE.bid(412, "09:00", source="Alder"), BARGE.indication(400, source="Cedar")
    fake = BARGE.deal(400, "10:00", source="Cedar", buyer="Alder", seller="Cedar")
    day = run(bid, BARGE.bid(395), BARGE.deal(400, "15:00"), fake, idle)
    assert (day.fates(fake, bid, idle), day.value(BARGE)) == (["held influence", "used", "used"], "412.00")


def test_a_weighted_mean_made_from_another_series_deals_is_tested_too():
    sides = [{"buyer": name, "seller": "Fir"} for name in ("Alder", "Birch", "Damson", "Elm", "Cedar")]
    honest = [BELVIEU.deal(price, **pair) for price, pair in zip((50, 50, 50, "52.25"), sides, strict=False)]
    heavy = (
        BELVIEU.deal("52.25", volume=50000, source="Cedar", **sides[-1]),
        BELVIEU.deal("52.25", volume=50000, source="Cedar", buyer="Cedar", seller="Gum"),
    )
    day = run(*honest, *heavy)
    assert day.fates(*heavy) == ["held influence"] * 2
    assert "Enterprise, volume-weighted is 51.768; without them it is 50.563" in words(day, heavy[0])[0]


def test_what_an_editor_included_is_never_held_again_but_a_further_push_is():
    honest, first = BARGE.deal(400), BARGE.deal(412, "15:00", source="Cedar")
    ruled = honest, first, decision(first, "influence")
    assert (run(*ruled).value(BARGE), run(*ruled).status(BARGE), run(*ruled).fate(first)) == (
        "412.00",
        "ok",
        "used influence",
    )
    further = BARGE.deal(421, "16:00", source="Cedar")
    assert run(*ruled, further).fates(first, further) == ["used influence", "held influence"]


def test_excluding_a_push_frees_the_honest_report_that_was_held_with_it():
    low, high = (
        BELVIEU.deal(price, buyer=name, seller="Fir") for price, name in ((100, "Alder"), (1000, "Cedar"))
    )
    assert run(low, high).fates(low, high) == ["held influence"] * 2
    day = run(low, high, decision(high, "influence", include=False))
    assert (day.value(BELVIEU), day.status(BELVIEU), day.fate(high)) == (
        "100.000",
        "ok",
        "excluded influence",
    )


def test_a_busy_market_is_reworked_only_for_the_groups_that_could_matter(monkeypatch):
    reworks, without = [], ScreenedMarket.without
    monkeypatch.setattr(ScreenedMarket, "without", lambda *given: reworks.append(1) or without(*given))
    deals = [SWAP.deal(395 + number % 11, "16:20", source=f"S{number % 100}") for number in range(400)]
    assert (run(*deals).status(SWAP), len(reworks)) == ("ok", 0)
    push = [SWAP.deal(413, "16:20", source="Cedar", volume=10000) for _ in range(200)]
    assert set(run(*deals, *push).fates(*push)) == {"held influence"}
    assert len(reworks) == 1
