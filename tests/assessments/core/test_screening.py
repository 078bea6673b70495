from datetime import timedelta
from decimal import Decimal

import pytest

from assessments.core.facts import Challenge, Membership
from assessments.core.periods import Period
from tests.assessments.core.support import (
    BARGE,
    BELVIEU,
    JAPAN_CP,
    SWAP,
    Market,
    days,
    decision,
    fate,
    on,
    on_set_1,
    own,
    run,
)

PAIR = {"buyer": "Alder", "seller": "Birch"}


def fates(*submissions, **options):
    return run(*submissions, **options).fates(*submissions)


def history(market, first, last, **fields):
    """A deal on each weekday, for delivery five days on."""
    return [
        market.but(day=day, delivery=Period(day + timedelta(5), day + timedelta(5))).deal(400, **fields)
        for day in days(first, last)
        if day.weekday() < 5
    ]


def test_a_later_order_supersedes_only_its_own_companys_of_that_kind_and_dates():
    assert fates(
        BARGE.bid(399, "10:00", source="Alder"),
        BARGE.bid(398, "10:00", source="Birch"),
        BARGE.offer(405, "10:00", source="Alder"),
        BARGE.bid(397, "10:00", source="Alder", delivery="2019-07-05/2019-07-09"),
        BARGE.bid(396, "11:00", source="ALDER"),
    ) == ["superseded", "used", "used", "used", "used"]


def test_an_ineligible_order_supersedes_nothing():
    assert fate(BARGE.bid(399, source="Alder"), BARGE.bid(390, "17:00", source="Alder")) == "used"


def test_a_confirmed_deal_counts_once_and_keeps_its_first_time():
    first, later = BARGE.deal(400, "10:00", **PAIR), BARGE.deal(400, "15:00", buyer="alder", seller=" BIRCH")
    day = run(first, later, BARGE.deal(402, "12:00"))
    assert day.fates(first, later) == ["used", "merged"]
    assert (day.value(BARGE), day.price(BARGE).data.deals) == ("402.00", 2)


@pytest.mark.parametrize(
    "change", [{"price": 401}, {"volume": 900}, {"seller": "Cedar"}, {"delivery": "2019-07-05/2019-07-09"}]
)
@on_set_1
def test_a_brokers_report_that_differs_in_any_term_is_another_deal(change):
    assert fates(BARGE.deal(400, **PAIR), BARGE.deal(**{"price": 400} | PAIR | change)) == ["used", "used"]


def test_reports_that_name_no_counterparties_are_neither_merged_nor_duplicates():
    assert fates(BARGE.deal(400), *(BARGE.deal(400, source="Alder") for _ in range(2))) == ["used"] * 3


def test_reports_pair_off_one_to_one():
    sources = ("Alder", "Alder", "Birch", "Birch")
    reports = [BARGE.deal(400, f"1{hour}:00", source=source, **PAIR) for hour, source in enumerate(sources)]
    day = run(*reports)
    assert day.fates(*reports) == ["used", "held duplicate", "merged", "merged"]
    assert day.outcome(reports[3]).see == ("Alder", reports[1].ref)


def test_a_repeat_is_a_duplicate_even_with_another_volume():
    first, again = (
        BARGE.deal(400, source="Alder", **PAIR),
        BARGE.deal(400, "13:00", source="Alder", volume=900, **PAIR),
    )
    assert fates(first, again) == ["used", "held duplicate"]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2019-07-01", "2019-07-01", "held affiliate"),
        ("2019-07-02", "2020-01-01", "used"),
        ("2019-01-01", "2019-06-30", "used"),
    ],
)
def test_companies_are_affiliates_only_while_they_share_a_group(start, end, expected):
    members = (
        Membership(name="Alder", group="Wood"),
        Membership(name="Birch", group="wood", start=on(start), end=on(end)),
    )
    assert fate(BARGE.deal(400, **PAIR), *members) == expected


def test_a_company_is_its_own_affiliate_and_that_of_its_groups_parent():
    assert fate(BARGE.deal(400, buyer="Elm", seller="ELM")) == "held affiliate"
    chain = Membership(name="Alder", group="Wood"), Membership(name="Wood", group="Birch")
    assert fate(BARGE.deal(400, **PAIR), *chain) == "held affiliate"


@pytest.mark.parametrize("change", [{"price": 401}, {"price": 400, "volume": 900}])
def test_counterparties_who_disagree_are_both_held(change):
    reports = BARGE.deal(400, source="Alder", **PAIR), BARGE.deal(source="Birch", **PAIR | change)
    assert fates(*reports) == ["held mismatch"] * 2


@on_set_1
def test_a_report_that_has_a_match_is_no_mismatch():
    assert fates(
        BARGE.deal(400, source="Alder", **PAIR),
        BARGE.deal(400, "13:00", source="Broker", **PAIR),
        BARGE.deal(401, source="Birch", **PAIR),
    ) == ["used", "merged", "used"]


@pytest.mark.parametrize("term", ["contingent", "challenged", "unusual"])
def test_a_mark_on_either_report_holds_the_deal(term):
    assert fate(BARGE.deal(400, terms=(term,))) == f"held {term}"
    assert fate(BARGE.deal(400, **PAIR), BARGE.deal(400, "13:00", terms=(term,), **PAIR)) == f"held {term}"


def test_a_new_counterparty_is_unusual_once_a_market_has_twenty_days_of_history():
    june = history(BARGE, "2019-06-03", "2019-06-28", **PAIR)
    newcomer = BARGE.deal(400, buyer="Alder", seller="Cedar")
    assert fate(newcomer, *june) == "held unusual"
    assert fate(newcomer, *june[1:]) == "used"
    assert fate(BARGE.deal(400, buyer="Birch", seller="Alder"), *june) == "used"


def test_a_deal_that_was_ineligible_sets_no_precedent():
    june = history(BARGE, "2019-06-03", "2019-06-28", **PAIR)
    oversize = history(BARGE, "2019-06-10", "2019-06-10", volume=5000, buyer="Alder", seller="Cedar")
    assert fate(BARGE.deal(400, buyer="Alder", seller="Cedar"), *june, *oversize) == "held unusual"


def test_an_earlier_deal_is_judged_by_the_version_of_its_own_day():
    # 200t met the 2012 size for butane coasters. It is under that of 2019.
    coaster = Market("butane-cif-ara-small", 2000, "2019-06-10/2019-06-12", day="2019-06-03")
    may = history(coaster, "2019-05-13", "2019-05-17", volume=200)
    assert fate(coaster.deal(400), *may, day="2019-06-03") == "held volume"


@pytest.mark.parametrize(
    ("market", "prices", "held"),
    [
        (BARGE, (400, 400, 420), []),
        (BARGE, (400, 400, "420.01"), [2]),
        (BARGE, (400, 500), []),
        (BARGE, (300, 400, 401, 402, 500), [0, 4]),
        (BARGE, (100, 400, 500), [0]),
        (BARGE, (-400, -400, -420), []),
        (BARGE, (-400, -400, -421), [2]),
        (BARGE, (0, 0, 0), []),
        (JAPAN_CP, (1, 1, 11), []),
        (JAPAN_CP, (1, 1, "-9.01"), [2]),
    ],
)
@on_set_1
def test_the_farthest_deal_is_held_while_three_remain_and_it_is_over_the_limit(market, prices, held):
    field = "premium" if market is JAPAN_CP else "price"
    expected = ["held outlier" if at in held else "used" for at in range(len(prices))]
    assert fates(*(market.deal(**{field: price}) for price in prices)) == expected


@on_set_1
def test_a_deal_that_another_test_holds_is_not_among_the_others():
    assert fates(BARGE.deal(400), BARGE.deal(400, terms=("contingent",)), BARGE.deal(500))[2] == "used"


def test_swaps_are_compared_within_a_period_and_cargoes_across_periods():
    months = (("2019-09", 400), ("2019-09", 400), ("2019-10", 450))
    assert fates(*(SWAP.deal(price, delivery=month) for month, price in months))[2] == "used"
    cargo = Market("asia-propane-fob-mideast", 20000)
    months = (("2019-07", 400), ("2019-07", 400), ("2019-08", 450))
    assert (
        fates(*(cargo.deal(p, delivery=month) for month, p in months), code="asia-lpg")[2] == "held outlier"
    )


@pytest.mark.parametrize(
    ("price", "expected"),
    [(392, "used"), ("391.99", "held outside-range"), (459, "used"), ("459.01", "held outside-range")],
)
def test_a_deal_may_be_two_percent_outside_the_days_lowest_bid_and_highest_offer(price, expected):
    superseded = BARGE.bid(400, "09:00", source="Alder")
    orders = superseded, BARGE.bid(420, source="Alder"), BARGE.offer(425), BARGE.offer(450)
    assert fate(BARGE.deal(price), *orders) == expected


@on_set_1
def test_the_range_test_needs_firm_orders_on_both_sides_of_that_period():
    assert fate(BARGE.deal(300), BARGE.bid(400), BARGE.offer(405, firm=False)) == "used"
    assert fate(SWAP.deal(300, delivery="2019-09"), SWAP.bid(400), SWAP.offer(405)) == "used"


def test_the_range_test_widens_a_negative_range_too():
    orders = BARGE.bid(-100), BARGE.offer(-50)
    assert [fate(BARGE.deal(price), *orders) for price in (-102, -49, -103)] == [
        "used",
        "used",
        "held outside-range",
    ]


@pytest.mark.parametrize(
    ("others", "volume", "expected"),
    [((10, 20, 90), 100, "used"), ((10, 20, 21), 101, "held volume"), ((10, 20), 999, "used")],
)
@on_set_1
def test_with_no_history_a_volume_is_compared_with_three_or_more_of_the_days_others(others, volume, expected):
    deals = [BELVIEU.deal(50, volume=thousands * 1000) for thousands in (volume, *others)]
    assert fate(*deals) == expected


def test_a_volume_is_compared_with_five_or_more_deals_of_the_last_sixty_publication_days():
    # Sixty London days before 1 October 2019 is 8 July, since 26 August was a holiday.
    deal = BARGE.but(day="2019-10-01", delivery="2019-10-04/2019-10-05").deal(400, volume=501)
    recent = history(BARGE, "2019-09-02", "2019-09-05", volume=100)
    for fifth, expected in (("2019-07-08", "held volume"), ("2019-07-05", "used")):
        assert fate(deal, *recent, *history(BARGE, fifth, fifth, volume=100), day="2019-10-01") == expected


def test_a_methodology_may_turn_a_test_off():
    options = own('[series.gas]\nscreening.off = ["outlier"]')
    gas = Market("gas", catalogue=options["catalogue"])
    assert fates(gas.deal(1), gas.deal(1), gas.deal(9), **options) == ["used"] * 3


def test_an_editor_includes_or_excludes_a_held_deal():
    given = BARGE.deal(400), (held := BARGE.deal(405, "13:00", terms=("contingent",)))
    results = [
        (day.fate(held), day.value(BARGE), day.status(BARGE))
        for rulings in ((), [decision(held, "contingent")], [decision(held, include=False)])
        for day in [run(*given, *rulings)]
    ]
    assert results == [
        ("held contingent", "400.00", "review"),
        ("used contingent", "405.00", "ok"),
        ("excluded contingent", "400.00", "ok"),
    ]


def test_an_inclusion_does_not_cover_a_flag_that_the_editor_has_not_seen():
    deal = BARGE.deal(400, terms=("challenged", "contingent"))
    assert fate(deal, decision(deal, "contingent")) == "held contingent challenged"


def test_an_inclusion_cannot_bring_in_an_ineligible_deal():
    late = BARGE.deal(400, "17:00")
    assert fate(late, decision(late, "time")) == "ineligible time"


def test_a_decision_survives_a_confirmation_timed_before_the_report():
    earlier, ruled = BARGE.deal(400, "10:00", **PAIR), BARGE.deal(400, "11:00", **PAIR)
    assert fate(earlier, ruled, decision(ruled, include=False)) == "excluded"


@pytest.mark.parametrize("kind", ["deal", "bid", "indication"])
def test_the_desk_may_doubt_any_submission_and_an_editor_exclude_it(kind):
    sound, doubted = BARGE.deal(400), BARGE.make(kind, 404, "13:00")
    challenge = Challenge(source=doubted.source, ref=doubted.ref, flag="unusual")
    day = run(sound, doubted, challenge)
    assert (day.fate(doubted), day.value(BARGE), day.status(BARGE)) == ("held unusual", "400.00", "review")
    day = run(sound, doubted, challenge, decision(doubted, include=False))
    assert (day.outcome(doubted).outcome, day.value(BARGE), day.status(BARGE)) == ("excluded", "400.00", "ok")


def test_a_confirmed_deal_is_shared_between_the_groups_that_reported_it():
    confirmed = (BARGE.deal(400, source=source, **PAIR) for source in ("Alder", "Birch"))
    price = run(*confirmed, BARGE.bid(399, source="Alder")).price(BARGE)
    assert [(s.group, s.count, s.percent, s.volume) for s in price.shares] == [
        ("Alder", Decimal("1.5"), 75, 500),
        ("Birch", Decimal("0.5"), 25, 500),
    ]
    assert price.single_source == "Alder"


def test_exactly_half_is_not_a_single_source_and_unused_data_counts_for_nothing():
    unused = BARGE.bid(1, "09:00", source="Alder"), BARGE.deal(400, source="Alder", terms=("unusual",))
    assert run(*unused, BARGE.bid(399, source="Alder"), BARGE.offer(401)).price(BARGE).single_source is None


def test_two_companies_of_a_group_confirming_a_deal_are_one_source():
    reports = (BARGE.deal(400, source=source, **PAIR) for source in ("Elm", "Fir"))
    members = (Membership(name=name, group="Wood") for name in ("Elm", "Fir"))
    assert run(*reports, *members).price(BARGE).single_source == "Wood"
