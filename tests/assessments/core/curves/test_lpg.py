"""Curves that follow proxies, against figures worked by hand."""

from decimal import Decimal

import pytest

from assessments.core.facts import Confirmation
from assessments.core.periods import Period
from tests.assessments.core.curves.support import (
    CP,
    FEI,
    NWE,
    TUESDAY,
    daily,
    fronts,
    lpg,
    months,
    points,
    swaps,
    wander,
)
from tests.assessments.core.support import Market, judgment, on_set_1, run_days, value

QUOTES = Market(NWE, None, "2022-12", TUESDAY)
MONDAY = "2022-10-31"
Q1 = ("2023-01", "2023-02", "2023-03")


@pytest.mark.parametrize(
    ("series", "day", "first", "last"),
    [
        (NWE, "2022-11-15", "2022-11", "2025-10"),
        (NWE, "2022-11-16", "2022-12", "2025-11"),
        (CP, "2022-11-01", "2022-12", "2025-11"),
        (CP, "2022-11-30", "2023-01", "2025-12"),
        ("curve-butane-nwe", "2022-11-01", "2022-12", "2025-11"),
        ("curve-propane-mb-enterprise-us", "2022-11-30", "2022-11", "2025-10"),
    ],
)
def test_a_curve_starts_with_its_swaps_front_month_or_else_next_month(series, day, first, last):
    listed = lpg(value("propane-saudi-cp", 650, "2022-12", "2022-11-30"), day=day).periods(series)
    assert (listed[0], listed[35]) == (first, last)


def test_an_announced_month_equals_its_announcement_and_moves_no_other():
    spots = [("butane-mideast-index", 600), ("propane-cif-ara-large", 640)]
    given = [row for code, base in spots for row in daily(code, wander(30, base), TUESDAY)]
    given += swaps("nwe", months("2022-11", [650, 640, 630]))
    announced = [
        value(code, 587.5, "2022-12", TUESDAY) for code in ("butane-saudi-cp", "butane-sonatrach-osp")
    ]
    before, after = lpg(*given), lpg(*given, *announced)
    assert points(before, "curve-butane-cp", "2022-12", "2023-01") == ["600.000 proxy", "590.000 proxy"]
    for curve in ("curve-butane-cp", "curve-butane-cp-sg"):
        assert points(after, curve, "2022-12", "2023-01") == ["587.500 assessed", "590.000 proxy"]
    assert points(after, "curve-butane-sonatrach", "2022-12") == ["587.500 assessed"]


def test_only_whole_quarters_and_years_are_listed():
    strips = lpg().periods(NWE)[36:]
    assert (strips[0], strips[-3:]) == ("2023-Q1", ["2025-Q3", "2023", "2024"])


@on_set_1
def test_quotes_fill_only_months_that_are_not_assessed():
    quarter, late = QUOTES.deal(1, delivery="2023-Q1"), QUOTES.deal(1, "16:31")
    day = lpg(
        *swaps("nwe", {"2022-11": 650}),
        *(QUOTES.deal(600, delivery="2022-11"), QUOTES.bid(640), QUOTES.offer(643), quarter, late),
    )
    assert points(day, NWE, "2022-11", "2022-12") == ["650.000 assessed", "641.500 quoted"]
    assert day.fates(quarter, late) == ["ineligible dates", "ineligible time"]


def test_a_held_quote_is_left_out_and_its_month_and_strip_are_under_review():
    held = QUOTES.deal(700, delivery="2023-01", terms=("contingent",))
    day = lpg(*swaps("nwe", months("2023-02", [620, 610])), QUOTES.deal(630, delivery="2023-01"), held)
    assert points(day, NWE, "2023-01", "2023-Q1") == ["630.000 quoted", "620.000 months"]
    assert [day.status(NWE, period) for period in ("2023-01", "2023-02", "2023-Q1")] == [
        "review",
        "ok",
        "review",
    ]


def test_cents_become_dollars_a_gallon():
    given = [
        value("propane-mb-forward", n, p, TUESDAY) for p, n in {"2023-01": 88.125, "2023-Q1": 87}.items()
    ]
    found = points(lpg(*given), "curve-propane-mb-enterprise-us", *Q1)
    assert found == ["0.88125 assessed", "0.86438 solved", "0.86437 solved"]


def test_singapore_reads_the_same_days_swap_although_it_closes_later():
    given = [value("propane-fei-swap-sg", n, "2022-11", day) for day, n in ((MONDAY, 690), (TUESDAY, 700))]
    assert lpg(*given).value("curve-propane-fei-sg", "2022-11") == "700.000"


def test_the_last_open_month_takes_the_rounding_remainder():
    # 12 x 600 - 590 = 6610 over 11 months is 600.90909...
    day = lpg(*swaps("nwe", {"2023-12": 590, "2023": 600}))
    assert points(day, NWE, "2023-10", "2023-11") == ["600.909 solved", "600.910 solved"]


def test_open_months_are_the_proxys_plus_one_constant():
    # 1860 - 630 = 1230, against the proxy's 690 + 670: each is 65 lower.
    day = lpg(
        *swaps("nwe", {"2022-11": 650, "2023-01": 630, "2023-Q1": 620}),
        *swaps("fei", {"2022-11": 720} | months("2023-01", [700, 690, 670])),
        *fronts("nwe", 650),
        *fronts("fei", 720),
    )
    assert points(day, NWE, "2023-02", "2023-03") == ["625.000 solved", "605.000 solved"]


def test_a_proxy_may_shape_with_months_that_it_solved_from_its_own_strip():
    day = lpg(
        *swaps("nwe", {"2022-11": 650, "2023-Q1": 620}),
        *swaps("fei", {"2022-11": 720, "2023-01": 700, "2023-02": 690, "2023-Q1": 680}),
        *fronts("nwe", 650),
        *fronts("fei", 720),
    )
    assert [day.value(NWE, month) for month in Q1] == ["640.000", "630.000", "590.000"]


def test_with_no_proxy_open_months_keep_the_shape_in_which_they_were_assessed():
    earlier = swaps("nwe", months("2023-01", [632, 620, 608]), "2022-10-20")
    earlier += swaps("nwe", months("2023-01", [608, 600, 592]), "2022-10-21")
    day = lpg(*swaps("nwe", {"2023-Q1": 615}), *earlier)
    assert [day.value(NWE, month) for month in Q1] == ["625.000", "615.000", "605.000"]


def test_failing_that_they_keep_the_previous_curves_shape():
    earlier = [value(NWE, n, month, MONDAY) for month, n in zip(Q1, (621, 612, 609), strict=True)]
    day = lpg(*swaps("nwe", {"2023-Q1": 615}), *earlier)
    assert [day.value(NWE, month) for month in Q1] == ["622.000", "613.000", "610.000"]


@pytest.mark.parametrize(("strip", "status"), [("620.25", "ok"), ("619.75", "ok"), ("620.26", "review")])
def test_a_strip_and_its_months_both_stand_and_conflict_beyond_the_tolerance(strip, status):
    day = lpg(*swaps("nwe", months("2023-01", [630, 620, 610]) | {"2023-Q1": strip}))
    assert (day.value(NWE, "2023-Q1"), day.status(NWE, "2023-Q1")) == (f"{strip}0", status)
    assert day.status(NWE, "2023-01") == "ok"


def test_a_year_conflicts_with_the_months_of_its_four_quarters_and_cannot_be_confirmed():
    given = swaps("nwe", {f"2023-Q{n}": 600 for n in (1, 2, 3, 4)} | {"2023": 601})
    word = Confirmation(series=NWE, period=Period.year(2023), check="conflict", value=Decimal(601))
    (check,) = lpg(*given, confirmations=[word]).price(NWE, "2023").checks
    assert (check.code, check.against) == ("conflict", 600)


def three_curves(count=30):
    return [
        *swaps("nwe", months("2022-11", [650, 640])),
        *swaps("fei", months("2022-11", [720, 700, 695])),
        *swaps("mb", months("2022-11", [450, 460, 470, 485])),
        *fronts("nwe", 650, count),
        *fronts("fei", 720, count, scale=2),
        *fronts("mb", 450, count, noise=3),
    ]


def test_each_remaining_month_follows_the_best_curve_that_has_data_for_it():
    day = lpg(*three_curves())
    # 695 + (640 - 700), then 485 + (640 - 460).
    assert points(day, NWE, *Q1) == ["635.000 proxy", "665.000 proxy", "None"]
    assert f"It follows {FEI}" in day.why(NWE, "2023-01") and "1.0000 over 30 days" in day.why(NWE, "2023-01")


@pytest.mark.parametrize(("count", "expected"), [(20, "635.000"), (19, None)])
def test_a_proxy_needs_twenty_common_days(count, expected):
    day = lpg(*three_curves(count))
    assert day.value(NWE, "2023-01") == expected
    assert ("takes 20 common days of history" in day.why(NWE, "2023-01")) == (expected is None)


def test_only_the_last_sixty_common_days_count():
    old = [value("propane-fei-swap", 9999 * (n % 2), "2022-11", f"2022-07-{n}") for n in range(11, 16)]
    old += [value("propane-nwe-swap", 9999 * (1 - n % 2), "2022-11", f"2022-07-{n}") for n in range(11, 16)]
    assert "1.0000 over 60 days" in lpg(*three_curves(60), *old).why(NWE, "2023-01")


def test_a_roll_is_not_a_daily_change():
    history = [*fronts("nwe", 650)[-10:], *fronts("nwe", 900, period="2022-10")[:-10], *fronts("fei", 720)]
    day = lpg(*swaps("nwe", {"2022-11": 650}), *swaps("fei", months("2022-11", [720, 700])), *history)
    assert "correlate at 1.0000" in day.why(NWE, "2022-12")


def test_a_month_before_the_curves_own_data_takes_the_spread_at_its_first():
    given = [row for row in three_curves() if not (row.series == "propane-nwe-swap" and row.value == 650)]
    assert points(lpg(*given), NWE, "2022-11") == ["660.000 proxy"]


def test_a_flat_history_gives_no_proxy_and_says_so():
    given = [*swaps("nwe", {"2022-11": 650}), *swaps("fei", months("2022-11", [720, 700]))]
    day = lpg(*given, *fronts("nwe", 650, scale=0), *fronts("fei", 720))
    assert day.status(NWE, "2022-12") == "missing" and "never vary" in day.why(NWE, "2022-12")


def spots(count=30):
    return [
        *daily("propane-cif-ara-large", wander(count, 660), TUESDAY),
        *daily("butane-cif-ara-large", wander(count, 620), TUESDAY),
    ]


def test_a_curve_with_no_forward_data_is_the_proxy_plus_their_spot_spread():
    day = lpg(*swaps("nwe", months("2022-11", [650, 640])), *spots())
    assert points(day, "curve-butane-nwe", "2022-12", "2023-01") == ["600.000 proxy", "None"]
    assert lpg(*swaps("nwe", {"2022-12": 640}), *spots(19)).value("curve-butane-nwe", "2022-12") is None


def test_a_proxy_and_its_spot_are_converted_to_the_curves_unit():
    history = [
        *daily("propane-mb-lst", wander(30, 90), TUESDAY),
        *daily("butane-mb-lst", wander(30, 100), TUESDAY),
    ]
    day = lpg(*swaps("mb", {"2022-12": "470.07"}), *history)
    # 470.07 $/t is 0.90 $/USG of propane.
    assert day.value("curve-propane-mb-lst-us", "2022-12") == "0.90000"
    assert day.value("curve-butane-mb-lst-us", "2022-12") == "1.00000"


def test_an_announced_spot_price_stands_for_each_day_of_its_month():
    posted = [value("propane-sonatrach-osp", 560, "2022-10", "2022-09-30")]
    moves = daily("propane-cif-med-large", wander(21, 700), MONDAY)
    north = daily("propane-cif-ara-large", [600 + 7 * (n % 3 - 1) for n in range(21)], MONDAY)
    day = lpg(*swaps("nwe", {"2022-12": 640}), *posted, *moves, *north)
    assert day.value("curve-propane-sonatrach", "2022-12") == "600.000"


def test_past_all_data_the_last_twelve_months_repeat():
    day = lpg(*swaps("nwe", months("2022-11", range(600, 613))))
    assert points(day, NWE, "2023-12", "2024-11", "2025-10") == [f"{n}.000 repeated" for n in (601, 612, 611)]
    assert points(day, NWE, "2024-Q1", "2024") == ["603.000 months", "606.500 months"]


def test_with_under_twelve_months_the_rest_are_missing_and_say_what_they_need():
    day = lpg(*swaps("nwe", months("2022-11", range(600, 611))))
    assert day.status(NWE, "2023-10") == day.status(NWE, "2023-11") == day.status(NWE, "2023") == "missing"
    assert "propane-nwe-swap" in day.why(NWE, "2023-10") and "2023-12" in day.why(NWE, "2023")


@pytest.mark.parametrize(
    ("before", "now", "status"),
    [(600, 630, "ok"), (600, "630.01", "review"), (600, 569, "review"), (0, 1, "review"), (-100, -104, "ok")],
)
@pytest.mark.parametrize("series", [NWE, "propane-nwe-swap"])
def test_a_move_of_over_five_percent_is_under_review(series, before, now, status):
    day = lpg(value(series, before, "2022-11", MONDAY), *swaps("nwe", {"2022-11": now}))
    assert day.status(NWE, "2022-11") == status


@pytest.mark.parametrize(("seen", "status"), [(700, "ok"), (699, "review")])
def test_a_confirmation_covers_only_the_value_that_the_analyst_saw(seen, status):
    word = Confirmation(series=NWE, period=Period.parse("2022-11"), check="move", value=Decimal(seen))
    day = lpg(value(NWE, 600, "2022-11", MONDAY), *swaps("nwe", {"2022-11": 700}), confirmations=[word])
    assert day.status(NWE, "2022-11") == status


def test_a_large_move_does_not_leave_the_next_day_under_review():
    given = [row for day in (TUESDAY, "2022-11-02") for row in swaps("nwe", {"2022-11": 700}, day)]
    found = run_days(MONDAY, "2022-11-02", *swaps("nwe", {"2022-11": 600}, MONDAY), *given, code="lpg-curves")
    assert [day.status(NWE, "2022-11") for day in found.values()] == ["ok", "review", "ok"]


def test_a_revised_month_keeps_its_strip_whole_and_the_figure_that_it_replaced():
    day = lpg(*swaps("nwe", {"2023-Q1": 620}), judgment(NWE, "2023-01", low=630, high=630))
    assert points(day, NWE, *Q1) == ["630.000 judgment", "615.000 solved", "615.000 solved"]
    assert day.price(NWE, "2023-01").computed == 620


def test_revising_a_modelled_month_moves_no_other():
    day = lpg(*three_curves(), judgment(NWE, "2023-01", low=600, high=600))
    assert points(day, NWE, "2023-01", "2023-02") == ["600.000 judgment", "665.000 proxy"]


def test_a_value_given_for_the_day_replaces_the_point_and_the_strip_is_solved_around_it():
    day = lpg(*swaps("nwe", {"2023-01": 600, "2023-Q1": 620}), value(NWE, 630, "2023-01", TUESDAY))
    assert points(day, NWE, "2023-01", "2023-02") == ["630.000 given", "615.000 solved"]
