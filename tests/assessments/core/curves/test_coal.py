"""Anchored curves, against figures worked by hand and against real prices."""

from decimal import Decimal
from fractions import Fraction
from statistics import correlation

import pytest
from python_calamine import CalamineWorkbook

from assessments.core.catalogue import Catalogue
from assessments.core.curves.statistics import signed_r2
from assessments.core.facts import Confirmation
from assessments.core.periods import Period
from assessments.runs.services.whatif import _narrowed
from tests.assessments.core.curves.support import daily, open_days, points, wander
from tests.assessments.core.support import CATALOGUE, MONDAY, Market, run, run_days, shared, value

BALTIC, ARA, FRIDAY, OCTOBER = "coal-fob-baltic", "coal-cif-ara", "2019-06-28", "2019-10"
SPOT, ARA_SPOT = f"{BALTIC}-spot", f"{ARA}-spot"
MARKET = Market(BALTIC, None, OCTOBER)
ANCHOR = [value(ARA, 71, OCTOBER, FRIDAY), value(ARA, "72.5", OCTOBER)]
BEFORE = value(BALTIC, 66, OCTOBER, FRIDAY)


def coal(*given, **options):
    return run(*given, code="coal-curves", **options)


def close(count=30):
    """The spot is always 4 under its anchor's, and ends 62 then 66."""
    levels = [*wander(count - 1, 66), 70]
    return [*daily(ARA_SPOT, levels, MONDAY), *daily(SPOT, [level - 4 for level in levels], MONDAY)]


def test_sixty_months_and_five_quarters_start_with_the_next():
    listed = coal().periods(BALTIC)
    assert [listed[place] for place in (0, 59, 60, -1)] == ["2019-08", "2024-07", "2019-Q4", "2020-Q4"]


def test_the_midpoint_comes_before_a_later_deal():
    day = coal(MARKET.bid(65), MARKET.bid(64), MARKET.offer("66.5"), MARKET.deal(66, "16:00"))
    assert day.range(BALTIC, OCTOBER) == "65.00 66.50 65.75"


def test_without_both_sides_the_last_deal_stands_whatever_a_lone_bid_says():
    day = coal(MARKET.deal(65, "11:00"), MARKET.deal(66), MARKET.bid(67, "13:00"), MARKET.indication(70))
    assert points(day, BALTIC, OCTOBER) == ["66.00 quoted"]


def test_a_held_deal_is_not_a_validated_one():
    day = coal(MARKET.deal(60, terms=("challenged",)), *close(), *ANCHOR, BEFORE)
    assert (points(day, BALTIC, OCTOBER), day.status(BALTIC, OCTOBER)) == (["67.50 anchor"], "review")


def test_a_crossed_market_makes_no_price():
    day = coal(MARKET.bid(67), MARKET.offer(66), *close(), *ANCHOR, BEFORE)
    assert day.status(BALTIC, OCTOBER) == "missing" and "crossed" in day.why(BALTIC, OCTOBER)


@pytest.mark.parametrize(("low", "high", "status"), [(78, 82, "ok"), ("77.99", "82.01", "review")])
def test_a_range_wider_than_five_percent_of_its_midpoint_waits_for_an_analyst(low, high, status):
    quotes = MARKET.bid(low), MARKET.offer(high)
    word = Confirmation(series=BALTIC, period=Period.parse(OCTOBER), check="wide", value=Decimal(80))
    assert coal(*quotes).status(BALTIC, OCTOBER) == status
    assert coal(*quotes, confirmations=[word]).status(BALTIC, OCTOBER) == "ok"


@pytest.mark.parametrize(("count", "expected"), [(20, "67.50 anchor"), (19, "70.26 spot-change")])
def test_the_anchor_is_followed_only_on_twenty_common_days(count, expected):
    assert points(coal(*close(count), *ANCHOR, BEFORE), BALTIC, OCTOBER) == [expected]


def test_an_older_price_is_not_the_previous_one():
    day = coal(*close(), *ANCHOR, value(BALTIC, 60, OCTOBER, "2019-06-27"))
    assert points(day, BALTIC, OCTOBER) == ["68.50 anchor"]


def test_a_period_that_the_anchor_lacks_moves_with_the_spot_or_is_missing():
    day = coal(*close(), BEFORE)
    assert points(day, BALTIC, OCTOBER, "2019-11") == ["70.26 spot-change", "None"]
    assert f"{ARA} has no value for 2019-11" in day.why(BALTIC, "2019-11")


def test_an_r_squared_of_exactly_the_limit_is_not_above_it():
    xs, ys = [1, -1] * 19 + [0, 0], [1, -1] * 19 + [1, -1]
    assert signed_r2(xs, ys) == Fraction(95, 100)
    history = [*daily(ARA_SPOT, [70 + x for x in xs], MONDAY), *daily(SPOT, [66 + y for y in ys], MONDAY)]
    assert coal(*history, *ANCHOR, BEFORE).price(BALTIC, OCTOBER).origin == "spot-change"


def test_a_flat_spot_has_no_r_squared_and_moves_nothing():
    day = coal(*daily(ARA_SPOT, wander(30, 70), MONDAY), *daily(SPOT, [66] * 30, MONDAY), *ANCHOR, BEFORE)
    assert points(day, BALTIC, OCTOBER) == ["66.00 spot-change"] and "not moved" in day.why(BALTIC, OCTOBER)


def test_a_zero_spot_price_is_explained():
    day = coal(*daily(SPOT, [0, 50], MONDAY), BEFORE)
    assert day.status(BALTIC, OCTOBER) == "missing" and "was 0 on 2019-06-28" in day.why(BALTIC, OCTOBER)
    assert coal(*daily(SPOT, [50, 0], MONDAY), BEFORE).value(BALTIC, OCTOBER) == "0.00"


def test_a_weekly_spot_moves_at_its_anchors_rate_between_its_values():
    # Friday's spot is 48 x 63/60 and Monday's 48 x 66/60, so the price is 66 x 66/63.
    given = [value(SPOT, 48, day="2019-06-27"), *daily(ARA_SPOT, [60, 63, 66], MONDAY)]
    assert points(coal(*given, BEFORE), BALTIC, OCTOBER) == ["69.14 spot-change"]


def test_a_weekly_spot_made_daily_has_enough_days_for_r_squared():
    anchor = daily(ARA_SPOT, wander(26, 70), MONDAY)
    weekly = [
        value(SPOT, row.value * Decimal("0.9"), day=row.day) for row in anchor if row.day.weekday() == 4
    ]
    (shown, *_) = coal(*anchor, *weekly).assessment.correlations
    assert (shown.days, shown.r2) == (26, 1)


def test_a_gap_in_a_daily_spot_is_not_a_common_day():
    history = [row for row in close(25) if not (row.series == SPOT and 10 <= row.day.day <= 14)]
    assert coal(*history).assessment.correlations[0].days == 20


def test_a_spot_that_has_expired_is_named():
    day = coal(value(SPOT, 48, day="2019-06-20"), BEFORE)
    assert f"{SPOT} has no value for {MONDAY}" in day.why(BALTIC, OCTOBER)


def test_each_days_price_feeds_the_next():
    later = [value(ARA, 70, OCTOBER, "2019-07-02")]
    found = run_days(MONDAY, "2019-07-02", *close(), *ANCHOR, BEFORE, *later, code="coal-curves")
    assert [day.value(BALTIC, OCTOBER) for day in found.values()] == ["67.50", "65.00"]


def test_r_squared_of_real_coal_prices_agrees_with_the_standard_library_and_both_branches_occur():
    rows = CalamineWorkbook.from_path(shared("data/world-bank-monthly.xlsx")).get_sheet_by_name(
        "Monthly Prices"
    )
    rows = rows.to_python()
    header = next(row for row in rows if "Coal, Australian" in row)
    columns = [place for place, name in enumerate(header) if str(name).startswith("Coal,")]
    pairs = [[row[c] for c in columns] for row in rows if all(isinstance(row[c], float) for c in columns)]
    pairs = [[round(number, 8) for number in pair] for pair in pairs]
    dated = open_days("2019-07-01", len(pairs))
    given = [
        value(code, number, day=day)
        for day, pair in zip(dated, pairs, strict=True)
        for code, number in zip((SPOT, ARA_SPOT), pair, strict=True)
    ]
    given += [value(ARA, 70, OCTOBER, day) for day in dated] + [value(BALTIC, 66, OCTOBER, dated[18])]
    rules = _narrowed(CATALOGUE.versions("coal-curves")[0], frozenset((BALTIC, ARA, SPOT, ARA_SPOT)))
    found = run_days(dated[19], dated[-1], *given, code="coal-curves", catalogue=Catalogue([rules]))

    origins = set()
    for end, day in enumerate((found[str(day)] for day in dated[19:]), 20):
        expected = correlation(*zip(*pairs[max(0, end - 60) : end], strict=True)) ** 2
        assert float(day.assessment.correlations[0].r2) == pytest.approx(expected, abs=1e-8)
        origins.add(origin := day.price(BALTIC, OCTOBER).origin)
        assert origin == ("anchor" if expected > 0.95 else "spot-change")
    assert origins == {"anchor", "spot-change"} and len(pairs) > 400
