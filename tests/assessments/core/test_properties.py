"""What must hold of any day. The examples are derived from the tests' own text, so runs repeat."""

from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from statistics import median

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from assessments.core.facts import KINDS, Membership
from assessments.core.numbers import round_to
from tests.assessments.core.support import (
    BARGE,
    BELVIEU,
    CARGO,
    JAPAN,
    JAPAN_CP,
    SWAP,
    Market,
    decision,
    own,
    run,
    value,
)

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)

MIX = JAPAN.but(code="mix-japan-cfr")
# Each group of markets can float on one another, so that loops arise.
FAMILIES = (
    (BARGE, BARGE.but(code="butane-fob-ara-barge", delivery="2019-07-05/2019-07-09"), SWAP),
    (CARGO, CARGO.but(delivery="2019-07-16/2019-07-20"), SWAP, SWAP.but(delivery="2019-08")),
    (JAPAN, JAPAN.but(delivery="2019-07-H2"), MIX, JAPAN_CP),
    (BELVIEU, BELVIEU.but(volume=60000)),
)
STANDING = (
    Membership(name="Alder", group="Wood"),
    Membership(name="Cedar", group="Wood"),
    value("propane-saudi-cp", 380, "2019-08"),
    value("spread-butane-propane-asia", -15),
    value("freight-ras-tanura-chiba", 70),
)
companies = st.sampled_from(("Alder", "ALDER", "Birch", "Cedar", "Damson"))
prices = st.sampled_from((400, 400, 401, "399.75", "402.125", 396, 450, 0, -5))


@st.composite
def submissions(draw, family):
    market = draw(st.sampled_from(family))
    fields = {"source": draw(companies), "buyer": draw(companies), "seller": draw(companies)}
    fields |= draw(st.sampled_from(({}, {}, {}, {}, {"firm": False}, {"terms": ("contingent",)})))
    if draw(st.integers(0, 4)) == 4:
        fields |= {"basis": draw(st.sampled_from(family)).code, "premium": 2, "fixed_share": 50}
    at = draw(
        st.sampled_from(("15:00", "15:30") if market.code == BELVIEU.code else ("16:15", "16:20", "16:30"))
    )
    return market.make(draw(st.sampled_from(("deal", "deal", *KINDS))), draw(prices), at, **fields)


def trading(family):
    return st.lists(submissions(family), min_size=4, max_size=12)


families = st.shared(st.sampled_from(FAMILIES))
trading_days = families.flatmap(trading)


def figures(day):
    return [(p.series, p.period, p.low, p.high, p.value, p.single_source) for p in day.assessment.prices]


@seeded
@given(trading_days, st.data())
def test_the_order_of_the_rows_changes_nothing(rows, data):
    shuffled = data.draw(st.permutations([*rows, *STANDING]))
    assert run(*shuffled).assessment == run(*rows, *STANDING).assessment


@seeded
@given(trading_days, families.flatmap(submissions), st.integers(0, 3))
def test_adding_an_ineligible_submission_changes_no_price(rows, extra, fault):
    faults = ({"terms": ("term",)}, {"withdrawn": extra.time}, {"delivery": None}, {"unit": "eur/t"})
    extra = replace(extra, **faults[fault])
    day = run(*rows, extra, *STANDING)
    assert day.outcome(extra).outcome == "ineligible"
    assert day.assessment.prices == run(*rows, *STANDING).assessment.prices


@seeded
@given(trading_days)
def test_a_held_deal_sets_no_price_so_excluding_it_changes_no_figure(rows):
    day = run(*rows, *STANDING)
    held = [row for row in rows if day.outcome(row).outcome == "held"]
    assert figures(run(*rows, *STANDING, *(decision(row, include=False) for row in held))) == figures(day)
    for row in held:
        assert day.status(row.market, str(day.outcome(row).period)) != "ok"


@seeded
@given(trading_days, families.flatmap(submissions), prices)
def test_the_price_of_a_held_deal_makes_no_difference(rows, extra, price):
    extra = replace(extra, kind="deal", terms=("contingent",), buyer="", basis="", volume=rows[0].volume)
    moved = replace(extra, price=Decimal(price) + 1000)
    assert figures(run(*rows, extra, *STANDING)) == figures(run(*rows, moved, *STANDING))


@seeded
@given(trading_days)
def test_a_value_lies_from_its_low_to_its_high_and_every_submission_has_an_outcome(rows):
    assessment = run(*rows, *STANDING).assessment
    assert all(price.low <= price.value <= price.high for price in assessment.prices if price.low is not None)
    assert sorted(outcome.key for outcome in assessment.outcomes) == sorted(row.key for row in rows)


def flagged(flag, field, numbers):
    options = own("[series.gas]")
    gas = Market("gas", catalogue=options["catalogue"])
    deals = [gas.deal(**{"price": 1, field: number}) for number in numbers]
    day = run(*deals, **options)
    return sorted(
        number for number, deal in zip(numbers, deals, strict=True) if flag in day.outcome(deal).reasons
    )


def literal_outliers(levels):
    left, held = list(levels), []
    while len(left) >= 3:
        means = [Fraction(sum(left) - level, len(left) - 1) for level in left]
        # Of two as far away, the one farther in proportion goes; failing that, the later.
        at = max(range(len(left)), key=lambda i: (abs(left[i] - means[i]), -abs(means[i]), i))
        if abs(left[at] - means[at]) <= abs(means[at]) * Fraction(5, 100):
            break
        held.append(left.pop(at))
    return sorted(held)


@settings(seeded, max_examples=150)
@given(st.lists(st.integers(92, 108), max_size=12) | st.lists(st.integers(-5, 5), max_size=8))
def test_the_quick_outlier_test_agrees_with_a_literal_one(levels):
    assert flagged("outlier", "price", levels) == literal_outliers(levels)


@settings(seeded, max_examples=150)
@given(st.lists(st.sampled_from((1, 2, 3, 5, 6, 10, 11, 13, 26, 60)), max_size=9))
def test_the_quick_median_of_the_other_deals_agrees_with_a_literal_one(volumes):
    others = [volumes[:at] + volumes[at + 1 :] for at in range(len(volumes))]
    large = [v for v, rest in zip(volumes, others, strict=True) if len(rest) >= 3 and v > 5 * median(rest)]
    assert flagged("volume", "volume", volumes) == sorted(large)


@settings(seeded, max_examples=150)
@given(
    st.integers(-(10**18), 10**18) | st.integers(-2000, 2000), st.sampled_from(("1", "0.5", "0.25", "0.01"))
)
def test_rounding_agrees_with_the_decimal_modules_half_up(thousandths, step):
    with localcontext(prec=60):
        expected = (Decimal(thousandths) / 1000 / Decimal(step)).quantize(1, ROUND_HALF_UP) * Decimal(step)
    assert round_to(Fraction(thousandths, 1000), Decimal(step)) == expected
