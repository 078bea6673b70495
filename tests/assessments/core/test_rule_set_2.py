"""What rule set 2 changes, beyond the worked examples in tests/cases/integrity.toml."""

from dataclasses import replace

import pytest

from assessments.methodologies.loading import MethodologyError
from tests.assessments.core.curves.support import daily
from tests.assessments.core.support import (
    BARGE,
    BELVIEU,
    CARGO,
    JAPAN,
    JAPAN_CP,
    Market,
    decision,
    fate,
    own,
    run,
    value,
)

PAIR = {"buyer": "Alder", "seller": "Birch"}
KEIHIN = Market("asia-propane-barge-keihin", 600, "2019-07")


def fates(*rows, **options):
    return run(*rows, **options).fates(*rows)


@pytest.mark.parametrize(
    ("order", "deal", "expected"),
    [
        ({"kind": "bid"}, {}, "superseded filled"),
        ({"kind": "offer", "source": "Birch"}, {}, "superseded filled"),
        ({"kind": "bid", "source": "Rowan", "buyer": "Alder"}, {}, "superseded filled"),
        ({"kind": "offer"}, {}, "used"),
        ({"kind": "bid", "at": "13:00"}, {}, "used"),
        ({"kind": "bid"}, {"delivery": "2019-07-09/2019-07-10"}, "used"),
        ({"kind": "bid"}, {"terms": ("challenged",)}, "used"),
        ({"kind": "bid"}, {"terms": ("heard",)}, "used"),
    ],
)
def test_an_order_is_filled_by_its_companys_later_deal_for_its_dates_if_that_counts(order, deal, expected):
    assert (
        fate(BARGE.make(price=400, **{"source": "Alder"} | order), BARGE.deal(400, "13:00", **PAIR | deal))
        == expected
    )


@pytest.mark.parametrize(
    ("kind", "withdrawn", "expected"),
    [("bid", "16:31:00", "ineligible fleeting"), ("bid", "16:31:01", "used"), ("deal", "16:31:00", "used")],
)
def test_an_order_withdrawn_within_two_minutes_is_fleeting(kind, withdrawn, expected):
    assert fate(BARGE.make(kind, 400, "16:29", withdrawn=withdrawn)) == expected


def test_a_blank_side_is_the_source_only_where_another_report_says_so():
    alder, birch = (
        BARGE.deal(400, source="Alder", seller="Birch"),
        BARGE.deal(400, "15:00", source="Birch", buyer="Alder"),
    )
    assert fates(alder, birch) == ["used", "merged"]
    assert fates(alder, replace(birch, price=birch.price + 1)) == ["held mismatch"] * 2
    assert fates(alder, BARGE.deal(400, source="Rowan", seller="Birch")) == ["used", "used"]
    assert fates(BARGE.deal(400, source="Alder"), BARGE.deal(400, "13:00", **PAIR)) == ["used", "merged"]
    assert fates(BARGE.deal(400, source="Cedar"), BARGE.deal(400, "13:00", **PAIR)) == ["used", "used"]


@pytest.mark.parametrize(
    ("first", "second", "held"),
    [
        ({}, {"price": 401, "at": "12:30"}, True),
        ({}, {"price": 401, "at": "12:31"}, False),
        ({}, {"price": 400, "volume": 900, "at": "16:00"}, True),
        ({"source": "Alder"}, {"price": 401, "at": "16:00", "source": "Birch"}, True),
        ({"source": "Rowan"}, {"price": 401, "source": "Rowan"}, False),
    ],
)
def test_differing_reports_are_held_where_they_seem_to_be_one_deal(first, second, held):
    assert (
        fates(BARGE.deal(400, **PAIR | first), BARGE.deal(**PAIR | second))
        == ["held mismatch" if held else "used"] * 2
    )


def test_one_side_sets_a_range_for_its_own_dates():
    offer = BARGE.offer(400)
    assert [fate(BARGE.deal(price), offer) for price in (408, "408.01")] == ["used", "held outside-range"]
    assert fate(BARGE.deal(409, delivery="2019-07-09/2019-07-10"), offer, BARGE.deal(409)) == "used"


def test_a_deal_under_a_tenth_of_the_median_is_held():
    usual = [BARGE.deal(400) for _ in range(3)]
    assert [fate(BARGE.deal(400, volume=size), *usual) for size in (100, 99)] == ["used", "held volume"]


def test_a_deal_is_confirmed_in_the_way_that_its_series_asks():
    assert fates(BELVIEU.deal(50, **PAIR), BELVIEU.deal("50.25", buyer="Cedar")) == [
        "used",
        "held unconfirmed",
    ]
    assert fates(BELVIEU.deal(50), BELVIEU.deal(50)) == ["used", "used"]
    broker, side = KEIHIN.deal(48000, **PAIR), KEIHIN.deal(48000, "13:00", source="Birch", **PAIR)
    assert fates(broker, code="asia-lpg") == ["held unconfirmed"]
    assert fates(broker, side, code="asia-lpg") == ["used", "merged"]


def test_a_doubted_order_is_held_only_where_it_would_make_the_price():
    deal = BARGE.deal(400)
    idle, first, second = (BARGE.bid(price, terms=("challenged",)) for price in (399, 403, 402))
    day = run(deal, idle, first, second)
    assert day.fates(idle, first, second) == ["used", "held challenged", "held challenged"]
    assert (day.value(BARGE), day.status(BARGE), run(deal, idle).status(BARGE)) == ("400.00", "review", "ok")
    included = run(deal, first, second, decision(first, "challenged"))
    assert (included.value(BARGE), *included.fates(first, second)) == ("403.00", "used challenged", "used")


def test_a_flood_of_doubted_orders_is_held_whole():
    bids = [BARGE.bid(400 + step / 4, terms=("unusual",)) for step in range(1, 30)]
    assert set(run(BARGE.deal(400), *bids).fates(*bids)) == {"held unusual"}


def test_indications_have_a_share_in_a_price_that_they_made():
    day = run(
        BARGE.indication(400, source="Alder"),
        BARGE.indication(402, source="Birch"),
        BARGE.bid(390, source="Alder"),
    )
    assert [(share.group, share.count) for share in day.price(BARGE).shares] == [("Alder", 2), ("Birch", 1)]


def test_a_strips_indications_count_only_if_its_orders_give_nothing():
    hint = JAPAN.indication(404, delivery="2019-07-H2")
    assert run(JAPAN.bid(398), JAPAN.offer(402), hint).range(JAPAN) == "398.00 402.00 400.00"
    assert run(JAPAN.bid(398), hint).range(JAPAN) == "404.00 404.00 404.00"


@pytest.mark.parametrize(
    ("volume", "expected"),
    [
        (15374, "ineligible size"),
        (15375, "held unusual"),
        (18450, "used"),
        (25625, "held unusual"),
        (25626, "ineligible size"),
    ],
)
def test_a_large_cargo_within_a_quarter_of_the_standard_goes_to_an_editor(volume, expected):
    assert fate(CARGO.deal(400, volume=volume)) == expected


def test_a_price_on_an_index_made_from_its_own_market_is_valued_on_the_swap():
    deal = JAPAN.deal(basis="propane-fei", premium=5)
    assert run(deal, value("propane-fei-swap-sg", 398, "2019-08")).outcome(deal).outright == 403


def test_a_cp_month_that_has_begun_is_not_valued_on_the_next_months_swap():
    deal = BARGE.deal(basis="CP", premium=5)
    assert fate(deal, value("propane-cp-swap", 398, "2019-08")) == "ineligible no-reference"


def test_a_premium_needs_the_cp_only_if_it_is_to_another_month():
    own_month, other = (
        JAPAN_CP.deal(basis="CP", premium=10, basis_period=month) for month in ("2019-08", "2019-07")
    )
    assert fates(own_month, other) == ["used", "ineligible no-reference"]


def test_a_pressurised_fixed_price_is_set_against_the_rolls_cp_month():
    deal = Market("propane-vietnam-cp-cfr-pressurised", 2000, "2019-08-01/2019-08-01", "2019-07-12").deal(470)
    months = value("propane-saudi-cp", 380, "2019-07"), value("propane-saudi-cp", 350, "2019-08")
    assert run(deal, *months, day="2019-07-12").outcome(deal).outright == 90


def test_brent_has_three_months_and_a_value_with_no_period_is_the_first():
    day = run(value("crude-brent-futures", 65), value("crude-brent-futures", 64, "2019-10"))
    assert day.periods("crude-brent-futures") == ["2019-09", "2019-10", "2019-11"]
    assert [day.value("crude-brent-futures", month) for month in ("2019-09", "2019-10", "2019-11")] == [
        "65",
        "64",
        None,
    ]


def test_a_coal_curve_does_not_follow_an_anchor_that_moves_against_it():
    spots = daily("coal-cif-ara-spot", range(60, 90), "2019-07-02") + daily(
        "coal-fob-baltic-spot", range(78, 48, -1), "2019-07-02"
    )
    points = daily("coal-cif-ara", (60, 70), "2019-07-02", "2019-10") + daily(
        "coal-fob-baltic", (50,), "2019-07-01", "2019-10"
    )
    price = run(*spots, *points, day="2019-07-02", code="coal-curves").price("coal-fob-baltic", "2019-10")
    assert (price.value, price.origin) == (49, "spot-change")


def test_a_month_that_joins_a_coal_curve_adds_the_anchors_spread():
    anchor = value("coal-cif-ara", 60, "2024-06"), value("coal-cif-ara", "61.5", "2024-07")
    day = run(*anchor, value("coal-fob-baltic", 55, "2024-06"), code="coal-curves")
    assert (day.value("coal-fob-baltic", "2024-07"), day.price("coal-fob-baltic", "2024-07").origin) == (
        "56.50",
        "joined",
    )


@pytest.mark.parametrize(
    ("keys", "rules", "words"),
    [
        ("", 3, "rules: 3 is out of range"),
        ('confirmed_by = "counterparty"', 1, "confirmed_by: it needs rule set 2"),
        ("screening.influence_percent = 3", 1, "influence_percent needs rule set 2"),
        ('screening.off = "influence"', 1, "unknown name 'influence'"),
        ('confirmed_by = "anyone"', 2, "unknown name 'anyone'"),
        ('own_swap = "gas"', 2, "name another series that is a swap"),
        ("size = 100\nheld_size_tolerance = 5", 2, "no wider than size_tolerance"),
        ("delivery_days = [3, 5]", 2, "it needs one named period"),
    ],
)
def test_a_key_that_cannot_work_is_refused_with_its_cause(keys, rules, words):
    with pytest.raises(MethodologyError, match=words):
        own(f"[series.gas]\n{keys}", rules=rules)
