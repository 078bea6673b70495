from decimal import Decimal

import pytest

from tests.assessments.core.support import (
    ASIA_JAPAN,
    BARGE,
    BELVIEU,
    CARGO,
    JAPAN,
    JAPAN_CP,
    SWAP,
    Market,
    fate,
    on_set_1,
    run,
    value,
)

BUTANE_BARGE = BARGE.but(code="butane-fob-ara-barge")
MIX = JAPAN.but(code="mix-japan-cfr")
AUGUST_CP = value("propane-saudi-cp", 370, "2019-08")


def outright(submission, *others, **options):
    return run(submission, *others, **options).outcome(submission).outright


def test_fixed_and_floating_parts_are_weighted_by_the_fixed_share():
    deal = BARGE.deal(400, basis=SWAP.code, percent=90, premium=-4, fixed_share=25)
    assert outright(deal, value(SWAP.code, 410, "2019-07")) == Decimal("373.75")  # 100 + 0.75 * 365


def test_a_basis_is_read_for_the_month_of_delivery_unless_another_is_stated():
    curve = [value("propane-fei-swap-sg", 380 + month, f"2019-0{month}") for month in (7, 8, 9)]
    assert outright(JAPAN.deal(basis="propane-fei-swap-sg"), *curve) == 388
    assert outright(JAPAN.deal(basis="propane-fei-swap-sg", basis_period="2019-09"), *curve) == 389


def test_a_basis_assessed_from_the_days_own_deals_is_read_as_rounded():
    swaps = SWAP.deal(400, "16:20"), SWAP.deal(403, "16:20", volume=5000)
    assert outright(BARGE.deal(basis=SWAP.code, premium=1), *swaps) == Decimal("403.25")


def test_a_basis_that_closes_later_is_read_from_its_previous_publication():
    swaps = (
        value("propane-fei-swap", 380, "2019-08", day="2019-06-28"),
        value("propane-fei-swap", 999, "2019-08"),
    )
    assert outright(JAPAN.deal(basis="propane-fei-swap"), *swaps) == 380


def test_cp_is_the_announced_price_or_else_the_swap_at_the_markets_own_close():
    deal = JAPAN.deal(basis="CP", premium=20)
    swaps = value("propane-cp-swap-sg", 360, "2019-08"), value("propane-cp-swap", 999, "2019-08")
    assert outright(deal, *swaps) == 380
    assert outright(deal, *swaps, AUGUST_CP) == 390
    assert outright(deal, *swaps, value("propane-saudi-cp", 370, "2019-08", day="2019-07-02")) == 380


def test_the_butane_cp_is_the_propane_swap_plus_the_spread_and_a_mix_takes_half_of_each():
    given = value("propane-cp-swap-sg", 360, "2019-08"), value("spread-butane-propane-asia", -15)
    assert outright(JAPAN.but(code="butane-japan-cfr").deal(basis="CP"), *given) == 345
    assert outright(MIX.deal(basis="CP"), *given) == Decimal("352.5")


@pytest.mark.parametrize(("market", "expected"), [("fob-south-china", 390), ("cfr-vietnam", 382)])
def test_a_pressurised_mix_floats_on_the_blend_in_its_own_ratio(market, expected):
    deal = Market(f"asia-mix-{market}", 1500, "2019-08-H1").deal(basis="CP", premium=10)
    given = (
        value("asia-propane-expected-cp", 400, "2019-08"),
        value("asia-butane-expected-cp", 360, "2019-08"),
    )
    assert outright(deal, *given, code="asia-lpg") == expected


def test_a_differential_needs_no_cp_unless_it_has_a_fixed_price():
    assert outright(JAPAN_CP.deal(premium=-3)) == outright(JAPAN_CP.deal(basis="CP", premium=-3)) == -3
    assert fate(JAPAN_CP.deal(395)) == "ineligible no-reference"
    assert outright(JAPAN_CP.deal(395), AUGUST_CP) == 25


def test_a_differential_on_another_basis_is_against_the_cp_of_its_month_of_delivery():
    deal = JAPAN_CP.deal(basis="propane-fei-swap-sg", basis_period="2019-09")
    september = value("propane-fei-swap-sg", 400, "2019-09"), value("propane-cp-swap-sg", 350, "2019-09")
    assert outright(deal, AUGUST_CP, *september) == 30


def test_prices_and_bases_are_converted_to_the_series_unit():
    assert outright(BELVIEU.deal("0.4825", unit="usd/usg")) == Decimal("48.25")
    assert outright(BELVIEU.deal("261.15", unit="usd/t")) == 50
    on_belvieu = BARGE.deal(basis=BELVIEU.code, premium=100)
    assert outright(on_belvieu, value(BELVIEU.code, 50, day="2019-06-28", period="2019-07")) == Decimal(
        "361.15"
    )


def test_currencies_are_never_exchanged():
    assert fate(BARGE.deal(basis="mix-orlen-gaz"), value("mix-orlen-gaz", 2000)) == "ineligible no-reference"


def test_the_dated_differential_of_a_port_is_taken_off():
    dated = [
        value("port-diff-le-havre", n, day=day)
        for n, day in ((2, "2019-01-02"), (3, "2019-05-01"), (9, "2019-07-02"))
    ]
    assert outright(CARGO.deal(400, port="LE HAVRE"), *dated) == 397
    assert outright(CARGO.deal(400, port="Flushing"), *dated) == 400


def test_cif_is_brought_to_fob_and_delivered_to_ex_terminal():
    assert outright(BARGE.deal(400, incoterm="cif"), value("cif-diff-ara-barge", 12)) == 388
    truck = Market("asia-propane-truck-keihin", 200, "2019-07").deal(52000, incoterm="delivered")
    assert outright(truck, value("asia-delivery-truck-keihin", 2500), code="asia-lpg") == 49500
    assert fate(BARGE.deal(400, incoterm="ddp")) == "ineligible no-reference"


def test_at_an_unlisted_port_a_deal_is_held_and_an_order_cannot_be_valued():
    deal, bid = CARGO.deal(400, port="Gdansk"), CARGO.bid(400, port="Gdansk")
    assert run(deal, bid).fates(deal, bid) == ["held unusual", "ineligible no-reference"]


def test_an_outright_value_past_the_limit_on_numbers_makes_no_price():
    deal = BARGE.deal(basis=SWAP.code, percent=10**14)
    assert fate(deal, value(SWAP.code, 10**14, "2019-07")) == "ineligible no-reference"


def test_another_methodologys_series_is_read_as_it_stood_at_the_close():
    deal = ASIA_JAPAN.deal(basis="propane-fei-swap")
    friday, today = (
        value("propane-fei-swap", 380, "2019-08", day="2019-06-28"),
        value("propane-fei-swap", 9, "2019-08"),
    )
    assert outright(deal, friday, today, code="asia-lpg") == 380
    earlier_close = ASIA_JAPAN.deal(basis="propane-fei")
    assert outright(earlier_close, value("propane-fei", 385), code="asia-lpg") == 385
    assert outright(earlier_close, value("propane-fei", 385, day="2019-06-28"), code="asia-lpg") is None


def test_another_methodologys_half_months_are_read_for_the_half_of_delivery():
    deal = JAPAN.deal(basis=ASIA_JAPAN.code)
    assert outright(deal, value(ASIA_JAPAN.code, 391, "2019-08-H1", day="2019-06-28")) == 391


def test_another_methodologys_value_with_no_period_is_for_its_front_period():
    assert outright(ASIA_JAPAN.deal(basis=JAPAN_CP.code), value(JAPAN_CP.code, 21), code="asia-lpg") == 21


@on_set_1
def test_a_basis_made_from_its_own_market_is_no_reference_unless_it_is_given():
    fixed, circular = JAPAN.deal(400), JAPAN.deal(at="13:00", basis="propane-fei", premium=5)
    day = run(fixed, circular)
    assert (day.fate(circular), day.value("propane-fei")) == ("ineligible no-reference", "400.00")
    assert outright(circular, fixed, value("propane-fei", 398)) == 403


def test_a_mix_may_float_on_the_index_when_propane_does_not_need_the_mix():
    mix, spread = MIX.deal(basis="propane-fei", premium=-6), value("spread-butane-propane-asia", -12)
    day = run(mix, JAPAN.deal(400), spread)
    assert (day.value(MIX), day.value("butane-japan-cfr")) == ("394.00", "388.00")
    assert fate(mix, spread) == "ineligible no-reference"


@pytest.mark.parametrize(("first", "second"), [(BARGE, BUTANE_BARGE), (BUTANE_BARGE, BARGE)])
def test_a_useless_submission_does_not_win_a_loop_of_floating_prices(first, second):
    sound = first.deal(400), second.deal(basis=first.code, premium=-50)
    for useless in (first.bid(basis=second.code, port="Gdansk"), first.bid(at="17:00", basis=second.code)):
        day = run(*sound, useless)
        assert (day.value(first), day.value(second)) == ("400.00", "350.00")


def test_a_loop_of_three_markets_is_entered_at_the_one_with_a_fixed_price():
    rail = BARGE.but(code="propane-fca-ara-rail", volume=500)
    chain = BUTANE_BARGE.deal(350), BARGE.deal(basis=BUTANE_BARGE.code, premium=50)
    day = run(*chain, rail.deal(basis=BARGE.code, premium=20), BUTANE_BARGE.deal(at="13:00", basis=rail.code))
    assert [day.value(market) for market in (BUTANE_BARGE, BARGE, rail)] == ["350.00", "400.00", "420.00"]


def test_markets_that_float_only_on_each_other_have_no_price():
    deals = BARGE.deal(basis=BUTANE_BARGE.code), BUTANE_BARGE.deal(basis=BARGE.code)
    assert run(*deals).fates(*deals) == ["ineligible no-reference"] * 2
