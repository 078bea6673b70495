import pytest

from tests.assessments.core.support import (
    BARGE,
    BELVIEU,
    CARGO,
    JAPAN,
    JAPAN_CP,
    SWAP,
    Market,
    days,
    on_set_1,
    own,
    run,
    run_days,
    value,
)

CURVE = value(SWAP.code, 400, "2019-07"), value(SWAP.code, 430, "2019-08")
SPREAD = value("spread-butane-propane-asia", -15)
MIX, BUTANE = JAPAN.but(code="mix-japan-cfr"), JAPAN.but(code="butane-japan-cfr")


@pytest.mark.parametrize(
    ("submissions", "expected"),
    [
        ([BARGE.deal(402, "10:00"), BARGE.deal(400, "11:00")], "400.00 400.00 400.00"),
        ([BARGE.deal(400, volume=300), BARGE.deal(404, volume=900)], "403.00 403.00 403.00"),
        ([BARGE.deal(400), BARGE.bid(401, "09:00"), BARGE.bid(402, "09:00")], "402.00 402.00 402.00"),
        ([BARGE.deal(400), BARGE.offer(398), BARGE.offer(399)], "398.00 398.00 398.00"),
        ([BARGE.deal(400), BARGE.bid(399), BARGE.offer(403), BARGE.indication(1)], "400.00 400.00 400.00"),
        ([BARGE.bid(390), BARGE.bid(395), BARGE.offer(410), BARGE.indication(1)], "395.00 410.00 402.50"),
        ([BARGE.bid(400), BARGE.offer(400)], "400.00 400.00 400.00"),
        ([BARGE.indication(390), BARGE.indication(400)], "390.00 400.00 395.00"),
        ([BARGE.indication(390), BARGE.indication(400), BARGE.bid(394)], "394.00 400.00 397.00"),
        ([BARGE.indication(390), BARGE.indication(400), BARGE.offer(385)], "385.00 385.00 385.00"),
        ([BARGE.bid(400)], "None None None"),
        ([BARGE.deal(400), BARGE.bid(401), BARGE.offer(399)], "None None None"),
        ([BARGE.bid(401), BARGE.offer(399), BARGE.indication(400)], "None None None"),
    ],
)
@on_set_1
def test_the_close_takes_deals_then_orders_then_indications(submissions, expected):
    assert run(*submissions).range(BARGE) == expected


@on_set_1
def test_in_asia_only_an_order_placed_after_the_deal_moves_it():
    deal = JAPAN_CP.deal(premium=20)
    found = [run(deal, JAPAN_CP.bid(at=at, premium=22)).value(JAPAN_CP) for at in ("11:59", "12:00", "12:01")]
    assert found == ["20.00", "20.00", "22.00"]


def test_under_the_2012_version_that_holds_in_europe_too_and_there_is_no_default_spread():
    barge, cargo = (m.but(day="2013-07-01", delivery="2013-07-08/2013-07-10") for m in (BARGE, CARGO))
    day = run(barge.bid(402, "10:00"), barge.deal("400.125"), cargo.bid(400), day="2013-07-01")
    assert (day.value(barge), day.value(cargo)) == ("400.13", None)


@pytest.mark.parametrize(
    ("market", "low", "high", "expected"),
    [
        (BARGE, "400.25", "400.74", "400.50 400.50 400.50"),
        (BARGE, "400.24", "400.25", "400.00 400.50 400.25"),
        (BARGE, "-0.25", "-0.24", "-0.50 0.00 -0.25"),
        (BARGE, 0, 0, "0.00 0.00 0.00"),
        (SWAP, "-10.005", "-10.004", "-10.01 -10.00 -10.01"),
        (
            SWAP,
            "999999999999998.005",
            "999999999999999.00499999",
            "999999999999998.01 999999999999999.00 999999999999998.51",
        ),
        (BELVIEU, "48.1245", "48.126", "48.125 48.126 48.126"),
        (Market("mix-ningbo-terminal"), "3999.5", "4000.5", "4000 4001 4001"),
    ],
)
def test_ends_are_rounded_half_away_from_zero_and_the_value_is_their_midpoint(market, low, high, expected):
    assert run(market.bid(low), market.offer(high)).range(market) == expected


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ([CARGO.offer(400)], "394.00 400.00 397.00"),
        ([CARGO.bid(400), CARGO.indication(450)], "400.00 406.00 403.00"),
        ([CARGO.bid(400), CARGO.offer(404)], "400.00 404.00 402.00"),
        ([CARGO.bid(390), CARGO.offer(410)], "397.00 403.00 400.00"),
    ],
)
@on_set_1
def test_large_cargoes_have_a_default_spread_of_six_dollars(orders, expected):
    assert run(*orders).range(CARGO) == expected


def test_a_methodology_may_leave_a_wide_spread_as_it_is():
    options = own("[series.gas]\ndefault_spread = 6\nkeep_wide_spread = true")
    gas = Market("gas", catalogue=options["catalogue"])
    assert run(gas.bid(390), gas.offer(410), **options).range(gas) == "390.00 410.00 400.00"
    assert run(gas.bid(390), **options).range(gas) == "390.00 396.00 393.00"


@on_set_1
def test_one_deal_turns_the_default_spread_off_for_the_whole_window():
    # 11-16 July take the deal, and 17-21 July are 390 to 423.
    # The means are (6 * 401 + 5 * 390) / 11 and (6 * 401 + 5 * 423) / 11.
    late = {"delivery": "2019-07-17/2019-07-21"}
    day = run(CARGO.deal(401), CARGO.bid(390, **late), CARGO.offer(423, **late))
    assert day.range(CARGO) == "396.00 411.00 403.50"


def test_a_day_with_no_result_follows_the_slope_from_the_nearest_and_the_earlier_on_a_tie():
    deals = (
        CARGO.deal(400, delivery="2019-07-13/2019-07-13"),
        CARGO.deal(410, delivery="2019-07-17/2019-07-17"),
    )
    price = run(*deals, *CURVE).price(CARGO)
    assert [day.low for day in price.days] == [398, 399, 400, 401, 402, 409, 410, 411, 412, 413, 414]
    assert str(price.value) == "406.50"  # 4469 / 11 is 406.27


def test_the_slope_is_nothing_without_both_months():
    assert run(CARGO.deal(400), CURVE[0]).value(CARGO) == "400.00"


@on_set_1
def test_a_carried_day_moves_up_to_a_bid_that_covers_it():
    day = run(CARGO.deal(400), CARGO.bid(411, delivery="2019-07-17/2019-07-21"))
    assert day.value(CARGO) == "405.00"  # (6 * 400 + 5 * 411) / 11


def test_one_crossed_day_makes_the_strip_missing():
    day = run(CARGO.bid(401, delivery="2019-07-16/2019-07-21"), CARGO.offer(400))
    assert day.status(CARGO) == "missing"
    assert "16 Jul: The market is crossed" in day.why(CARGO)


def test_the_2012_asian_slope_is_that_of_the_previous_days_london_swap():
    # A slope of 1 over 26-31 July, before a deal for 1-10 August: 800 - 21 / 16.
    deal = JAPAN.but(day="2013-07-01").deal(800, volume=20000, delivery="2013-08-H1")
    curves = [
        value("propane-fei-swap", level, month, day=day)
        for day, second in (("2013-06-28", 830), ("2013-07-01", 500))
        for month, level in (("2013-07", 800), ("2013-08", second))
    ]
    assert run(deal, *curves, day="2013-07-01").value(JAPAN) == "798.69"


@on_set_1
def test_full_cargoes_come_before_the_mix_and_the_mix_before_the_spread_alone():
    def prices(*given):
        day = run(*given, SPREAD)
        return day.value(JAPAN), day.value(BUTANE)

    assert prices(JAPAN.deal(400), BUTANE.deal(390), MIX.deal(380)) == ("400.00", "390.00")
    assert prices(JAPAN.deal(400), MIX.deal(380)) == ("400.00", "372.50")
    assert prices(JAPAN.deal(400)) == ("400.00", "385.00")
    assert prices(JAPAN.bid(400), MIX.deal(380)) == (None, "372.50")


def test_a_fallback_gives_only_a_value_and_names_what_it_lacks():
    assert run(MIX.deal(380), SPREAD).range(JAPAN) == "None None 387.50"
    assert "spread-butane-propane-asia has no value" in run(MIX.deal(380)).why(JAPAN)


def test_only_the_first_two_swap_months_are_volume_weighted():
    deals = [
        SWAP.deal(price, at, volume=volume, delivery=month)
        for month in ("2019-08", "2019-09")
        for price, at, volume in ((400, "16:15", 6000), ("401.5", "16:30", 2000))
    ]
    day = run(*deals, SWAP.bid("401.1", delivery="2019-08"))
    assert (day.value(SWAP, "2019-08"), day.value(SWAP, "2019-09")) == ("400.50", "401.50")  # from 400.375


def test_with_no_deal_a_weighted_or_ranged_price_is_the_close():
    day = run(SWAP.bid("400.1"), SWAP.offer("400.2"), BELVIEU.bid(48), BELVIEU.offer(49))
    assert (day.range(SWAP), day.range(BELVIEU)) == ("400.10 400.20 400.15", "48.000 49.000 48.500")


@on_set_1
def test_the_range_and_the_weighted_mean_are_made_from_the_same_deals():
    day = run(BELVIEU.deal(48), BELVIEU.deal(50, volume=30000), BELVIEU.deal(49, "15:00"), BELVIEU.bid(51))
    assert day.range(BELVIEU) == "48.000 50.000 49.000"
    assert day.value("propane-mb-enterprise-vwap") == "49.400"


def test_mont_belvieu_forwards_are_the_best_bid_and_offer_alone():
    forward = Market("propane-mb-forward", delivery="2019-Q4")
    ignored = forward.deal("50.25"), forward.indication(55)
    assert (
        run(*ignored, forward.bid(50), forward.offer(51)).range(forward, "2019-Q4") == "50.000 51.000 50.500"
    )
    assert run(*ignored).value(forward, "2019-Q4") is None


@pytest.mark.parametrize("minimum", ["min_deals = 2", "min_volume = 200"])
def test_below_its_minimum_a_series_needs_a_judgment(minimum):
    options = own(f'[series.gas]\nmethod = "vwap"\nno_minimum = ""\n{minimum}')
    gas = Market("gas", 100, catalogue=options["catalogue"])
    assert "needs a judgment" in run(gas.deal(10), **options).why(gas)
    assert run(gas.deal(10), gas.deal(11), **options).value(gas) == "10.50"


def test_an_average_skips_and_names_the_days_with_no_price():
    day = run(value(CARGO.code, 400), value(CARGO.code, "400.01", day="2019-07-03"), day="2019-07-04")
    assert day.range("propane-cif-ara-large-avg") == "None None 400.01"
    assert "skipped: 2019-07-02, 2019-07-04" in day.why("propane-cif-ara-large-avg")


def test_an_average_starts_again_with_the_year():
    given = value(CARGO.code, 400, day="2019-12-31"), value(CARGO.code, 500, day="2020-01-03")
    found = run_days("2019-12-31", "2020-01-03", *given)
    assert [
        found[day].value("propane-cif-ara-large-avg") for day in ("2019-12-31", "2020-01-02", "2020-01-03")
    ] == [
        "400.00",
        None,
        "500.00",
    ]


def test_a_running_average_counts_only_the_publication_days_left():
    # After 23 December 2019 London opens on the 24th, 27th, 30th and 31st: (300 + 5 * 360) / 6.
    given = value(BARGE.code, 300, day="2019-12-20"), value(BARGE.code, 360, day="2019-12-23")
    assert run(*given, day="2019-12-23").value("propane-fob-ara-barge-avg") == "350.00"


def test_the_2012_gulf_average_runs_from_the_tenth_for_the_next_month():
    given = [value("propane-gulf-cp-fob", day.day, day=day) for day in days("2013-07-09", "2013-07-11")]
    given.append(value("propane-gulf-cp-fob", 3, day="2013-08-09"))
    day = run(*given, day="2013-08-09")
    assert day.value("propane-gulf-cp-fob-avg", "2013-08") == "8.00"  # (10 + 11 + 3) / 3
