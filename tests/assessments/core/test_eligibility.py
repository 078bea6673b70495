import pytest

from tests.assessments.core.support import (
    ASIA_JAPAN,
    BARGE,
    BELVIEU,
    CARGO,
    JAPAN,
    SWAP,
    Market,
    fate,
    on_set_1,
    run,
    value,
)


@pytest.mark.parametrize(
    ("market", "at", "expected"),
    [
        (BARGE, "00:00", "used"),
        (BARGE, "16:30", "used"),
        (BARGE, "16:30:01", "ineligible time"),
        (JAPAN, "17:00", "used"),
        (JAPAN, "17:01", "ineligible time"),
        (BELVIEU, "07:59:59", "ineligible time"),
        (BELVIEU, "08:00", "used"),
        (BELVIEU, "16:00", "used"),
        (BELVIEU, "16:01", "ineligible time"),
        (SWAP, "16:14:59", "ineligible time"),
        (SWAP.but(delivery="2019-08"), "16:14", "ineligible time"),
        (SWAP.but(delivery="2019-09"), "09:00", "used"),
    ],
)
@on_set_1
def test_the_timestamp_and_the_opening_are_themselves_in_time(market, at, expected):
    assert fate(market.deal(400, at)) == expected


@pytest.mark.parametrize(
    ("day", "delivery", "last"),
    [
        ("2019-10-25", "2019-10-30/2019-10-31", "15:30"),
        ("2019-10-28", "2019-10-30/2019-10-31", "16:30"),
        ("2020-03-27", "2020-04-02/2020-04-03", "16:30"),
        ("2020-03-30", "2020-04-02/2020-04-03", "15:30"),
    ],
)
def test_the_timestamp_follows_the_clocks_when_they_change(day, delivery, last):
    market = BARGE.but(day=day, delivery=delivery)
    in_time, late = market.deal(400, f"{day}T{last}:00Z"), market.deal(400, f"{day}T{last}:01Z")
    assert run(in_time, late, day=day).fates(in_time, late) == ["used", "ineligible time"]


def test_a_submission_belongs_to_the_day_of_its_time_in_the_markets_zone():
    sunday_in_london, tuesday_in_singapore = (
        JAPAN.deal(400, "2019-06-30T16:00Z"),
        JAPAN.deal(9, "2019-07-01T16:00Z"),
    )
    outcomes = run(sunday_in_london, tuesday_in_singapore).assessment.outcomes
    assert [outcome.ref for outcome in outcomes] == [sunday_in_london.ref]


def test_a_deal_on_a_closed_day_is_out_of_time():
    holiday = BARGE.but(day="2019-08-26", delivery="2019-08-29/2019-08-30")
    assert fate(holiday.deal(400), day="2019-08-26") == "ineligible time"


@pytest.mark.parametrize(
    ("volume", "expected"),
    [(18449, "ineligible size"), (18450, "used"), (22550, "used"), ("22550.01", "ineligible size")],
)
@on_set_1
def test_a_single_stated_size_allows_ten_percent_either_way(volume, expected):
    assert fate(CARGO.deal(400, volume=volume)) == expected


def test_only_a_deal_in_a_market_with_a_size_must_state_its_volume():
    deal, bid, hint = (BARGE.make(kind, 400, volume=None) for kind in ("deal", "bid", "indication"))
    sizeless = Market("mix-ningbo-terminal").deal(4000)
    assert run(deal, bid, hint, sizeless).fates(deal, bid, hint, sizeless) == [
        "ineligible size",
        *["used"] * 3,
    ]


@on_set_1
def test_a_volume_is_converted_before_it_is_measured():
    # 805t is 10,010.75 barrels of propane, and 804t is 9,998.3.
    enough, short = (BELVIEU.deal(50, volume=tonnes, volume_unit="t") for tonnes in (805, 804))
    assert run(enough, short).fates(enough, short) == ["used", "ineligible size"]


def test_a_soft_size_holds_a_deal_and_lets_an_order_stand():
    deal, bid = ASIA_JAPAN.deal(400, volume=23001), ASIA_JAPAN.bid(400, volume=46000)
    assert run(deal, bid, code="asia-lpg").fates(deal, bid) == ["held unusual", "used"]


@pytest.mark.parametrize(
    ("market", "delivery", "expected"),
    [
        (BARGE, "2019-07-03/2019-07-11", "used"),
        (BARGE, "2019-07-02/2019-07-04", "ineligible dates"),
        (BARGE, "2019-07-10/2019-07-12", "ineligible dates"),
        (BARGE, None, "ineligible dates"),
        (JAPAN, "2019-07-20/2019-07-26", "used"),
        (JAPAN, "2019-07-20/2019-07-25", "ineligible dates"),
        (JAPAN, "2019-08-10/2019-08-20", "used"),
        (JAPAN.but(code="propane-east-china-index"), "2019-08-06/2019-08-20", "used"),
        (JAPAN.but(code="propane-east-china-index"), "2019-08-07/2019-08-20", "ineligible dates"),
        (BELVIEU, "2019-07-10/2019-07-12", "used"),
        (BELVIEU, "2019-08", "ineligible dates"),
        (SWAP, "2020-06", "used"),
        (SWAP, "2020-07", "ineligible dates"),
        (SWAP, "2019-09-H1", "ineligible dates"),
    ],
)
@on_set_1
def test_delivery_must_fit_the_window_or_be_a_period_assessed_that_day(market, delivery, expected):
    assert fate(market.deal(400, delivery=delivery)) == expected


@pytest.mark.parametrize(
    ("kind", "last", "expected"),
    [
        ("bid", 15, "ineligible date-range"),
        ("bid", 16, "used"),
        ("offer", 16, "used"),
        ("offer", 17, "ineligible date-range"),
        ("indication", 13, "used"),
    ],
)
def test_a_large_cargo_bid_spans_five_days_or_more_and_an_offer_five_or_fewer(kind, last, expected):
    assert fate(CARGO.make(kind, 400, delivery=f"2019-07-12/2019-07-{last}")) == expected


def test_a_large_cargo_is_half_fixed_unless_it_is_priced_on_naphtha():
    half, less = (CARGO.deal(400, basis=SWAP.code, fixed_share=share) for share in (50, "49.9"))
    on_naphtha = CARGO.deal(basis="naphtha-cif-nwe", percent=80)
    day = run(half, less, on_naphtha, value(SWAP.code, 400, "2019-07"), value("naphtha-cif-nwe", 500))
    assert day.fates(half, less, on_naphtha) == ["used", "ineligible fixed-share", "used"]


def test_a_formula_deal_at_brest_is_ineligible():
    deal = Market("mix-daf-brest", 500, "2019-07-05/2019-07-09").deal(
        400, basis="naphtha-cif-nwe", fixed_share=99
    )
    assert fate(deal, value("naphtha-cif-nwe", 500)) == "ineligible fixed-share"


@pytest.mark.parametrize(
    ("market", "specs", "expected"),
    [
        (BARGE, {"olefins": 20, "sulphur": 50}, "used"),
        (BARGE, {"olefins": "20.1"}, "ineligible specification"),
        (BARGE, {"Sulfur": 51}, "ineligible specification"),
        (BARGE, {"colour": 99}, "used"),
        (CARGO, {"vessel_size": 15999}, "ineligible specification"),
        (JAPAN.but(code="butane-south-china-index"), {"draught": "11.5", "laytime": 48, "age": 25}, "used"),
        (JAPAN.but(code="butane-south-china-index"), {"draught": "11.6"}, "ineligible specification"),
    ],
)
def test_a_stated_quality_must_be_within_its_limits(market, specs, expected):
    assert fate(market.deal(400, specs=specs)) == expected


def test_limits_on_which_a_submission_is_silent_are_listed_for_the_reporter():
    deal = BARGE.deal(400, specs={"olefins": 5})
    assert run(deal).outcome(deal).unchecked == ("sulphur",)


def test_a_basis_or_differential_with_no_value_is_no_reference():
    floating, elsewhere = BARGE.deal(basis=SWAP.code), CARGO.deal(400, port="Le Havre")
    day = run(floating, elsewhere, value(SWAP.code, 400, "2019-07", day="2019-06-28"))
    assert day.fates(floating, elsewhere) == ["ineligible no-reference"] * 2


def test_an_order_withdrawn_after_the_timestamp_still_stood_at_it():
    gone, stood = BARGE.bid(400, withdrawn="16:30"), BARGE.bid(399, withdrawn="16:30:01")
    assert run(gone, stood).fates(gone, stood) == ["ineligible withdrawn", "used"]


def test_a_term_contract_is_ineligible():
    assert fate(BARGE.deal(400, terms=("term",))) == "ineligible term"


def test_a_suspended_source_is_known_whatever_its_case_and_spacing():
    assert fate(BARGE.deal(400, source="Elm  SHIPPING"), suspended=["elm shipping"]) == "ineligible source"


@on_set_1
def test_every_reason_that_applies_is_given():
    bid = CARGO.bid(
        at="17:00",
        source="Elm",
        volume=5,
        delivery="2019-07-02/2019-07-03",
        basis=SWAP.code,
        specs={"propane": 90},
        terms=("term",),
        withdrawn="16:00",
    )
    assert set(run(bid, suspended=["Elm"]).outcome(bid).reasons) == {
        *("time", "size", "dates", "date-range", "fixed-share"),
        *("specification", "no-reference", "withdrawn", "term", "source"),
    }


def test_an_order_that_is_not_firm_counts_as_an_indication():
    bid = CARGO.bid(400, firm=False, delivery="2019-07-12/2019-07-13")
    day = run(bid)
    assert (day.outcome(bid).counts_as, day.range(CARGO)) == ("indication", "400.00 400.00 400.00")


@pytest.mark.parametrize(
    ("mode", "term", "expected"),
    [("barge", term, "indication") for term in ("package", "swap", "barter", "end-user")]
    + [("barge", "tender", "deal"), ("truck", "tender", "indication")],
)
def test_some_of_japans_domestic_deals_are_only_indications(mode, term, expected):
    deal = Market(f"asia-propane-{mode}-keihin", 600, "2019-07").deal(50000, terms=(term,))
    assert run(deal, code="asia-lpg").outcome(deal).counts_as == expected
