"""Values over time, statuses, and what editors add to a day."""

from datetime import date

import pytest

from assessments.core.assess import assess
from assessments.core.errors import InputError
from assessments.core.facts import Facts, NotAssessed
from assessments.core.periods import Period
from assessments.methodologies.calendars import closures_for
from tests.assessments.core.support import (
    BARGE,
    CARGO,
    CATALOGUE,
    JAPAN,
    SWAP,
    VERSIONS,
    Market,
    days,
    judgment,
    on,
    own,
    run,
    run_days,
    value,
)

BARGE_WINDOW, JAPAN_WINDOW = "2019-07-03/2019-07-11", "2019-07-26/2019-08-10"
FREIGHT = value("freight-ras-tanura-chiba", 70)
HELD = {"terms": ("contingent",)}


@pytest.mark.parametrize(
    ("series", "dated", "expected"),
    [
        ("fx-usd-pln", "2019-06-26", "3.12340"),
        ("fx-usd-pln", "2019-06-25", None),
        ("fx-usd-pln", "2019-07-02", None),
        ("freight-houston-lagos", "2019-06-21", "3.12340"),
        ("freight-houston-lagos", "2019-06-20", None),
        ("logistics-plock", "1900-01-01", "3.12340"),
    ],
)
def test_a_reference_value_keeps_its_digits_and_holds_up_to_its_age(series, dated, expected):
    assert run(value(series, "3.12340", day=dated)).value(series) == expected


def test_a_standing_figure_announced_for_a_later_period_waits_for_it():
    given = value("logistics-plock", 190), value("logistics-plock", 200, "2020", day="2019-12-02")
    assert [run(*given, day=day).value("logistics-plock") for day in ("2019-12-31", "2020-01-02")] == [
        "190",
        "200",
    ]


def test_an_announced_price_holds_for_its_own_period_only():
    cp = value("propane-saudi-cp", 375, "2019-07", day="2019-06-28")
    assert run(cp, day="2019-06-28").periods("propane-saudi-cp") == ["2019-06", "2019-07"]
    assert [run(cp, day=day).value("propane-saudi-cp") for day in ("2019-07-31", "2019-08-01")] == [
        "375",
        None,
    ]


def test_a_value_given_for_the_day_replaces_the_computed_one():
    day = run(JAPAN.deal(400), value(JAPAN.code, "390.125", low=390, high=391))
    assert (day.range(JAPAN), day.value("propane-fei")) == ("390.00 391.00 390.125", "390.13")


def test_what_is_derived_from_a_price_under_review_inherits_it():
    day = run(JAPAN.deal(400), JAPAN.deal(401, **HELD), FREIGHT, value("spread-butane-propane-asia", -15))
    assert {price.series for price in day.assessment.prices if price.status == "review"} == {
        *("propane-japan-cfr", "propane-fei", "propane-fei-avg", "propane-mideast-netback"),
        *("butane-japan-cfr", "butane-fei", "butane-fei-avg", "butane-mideast-netback"),
    }


def test_review_reaches_a_deal_that_floats_on_it_and_a_strip_that_slopes_by_it():
    july = SWAP.deal(400, "16:20"), SWAP.deal(401, "16:20", **HELD)
    day = run(
        *july, SWAP.deal(415, "16:20", delivery="2019-08"), BARGE.deal(basis=SWAP.code), CARGO.deal(400)
    )
    assert [day.status(SWAP, "2019-08"), day.status(BARGE), day.status(CARGO)] == ["ok", "review", "review"]


def test_missing_outranks_review():
    day = run(JAPAN.deal(400, **HELD))
    assert (day.status(JAPAN), day.status("propane-fei")) == ("missing", "missing")


@pytest.mark.parametrize("given", [(), (value(CARGO.code, 400, CARGO.delivery),)], ids=["computed", "given"])
def test_an_average_stays_under_review_on_later_days(given):
    tuesday = value(CARGO.code, 402, day="2019-07-02")
    found = run_days("2019-07-01", "2019-07-02", CARGO.deal(400), CARGO.deal(401, **HELD), tuesday, *given)
    average = found["2019-07-02"].price("propane-cif-ara-large-avg")
    assert (average.value, average.status) == (401, "review")


def test_a_judgment_fills_a_gap_and_feeds_what_is_made_from_it():
    day = run(judgment(JAPAN.code, JAPAN_WINDOW, low=400, high="405.005"), FREIGHT)
    assert (day.range(JAPAN), day.value("propane-mideast-netback")) == ("400.00 405.01 402.51", "332.51")


def test_a_judgment_that_overrides_a_price_keeps_both():
    price = run(BARGE.deal(400), judgment(BARGE.code, BARGE_WINDOW, low=410, high=411)).price(BARGE)
    assert (str(price.value), price.computed, price.origin) == ("410.50", 400, "judgment")


def test_butane_may_be_judged_as_a_percentage_of_naphtha():
    judged = judgment("butane-japan-cfr", JAPAN_WINDOW, basis="naphtha-cfr-japan", percent=75)
    assert run(judged, value("naphtha-cfr-japan", 510)).value("butane-japan-cfr") == "382.50"
    assert run(judged).status("butane-japan-cfr") == "missing"


def test_an_editor_may_adjust_the_north_sea_index():
    judged = judgment("propane-north-sea-index", "2019-07", low=330, high=330)
    assert run(judged).range("propane-north-sea-index") == "None None 330.00"


def test_a_gap_closed_as_not_assessed_closes_what_is_made_from_it():
    gap = NotAssessed(series=JAPAN.code, period=Period.parse(JAPAN_WINDOW), reason="No market.")
    day = run(gap, FREIGHT)
    assert day.price(JAPAN).not_assessed == "No market."
    assert day.price("propane-mideast-netback").not_assessed == "Propane Far East index was not assessed."
    assert run(gap, JAPAN.deal(400)).price(JAPAN).not_assessed == ""


def test_a_run_of_days_changes_version_and_carries_its_prices_over():
    deals = [
        CARGO.but(day=day, delivery="2019-06-07/2019-06-10").deal(f"{400 + day.day}.1")
        for day in days("2019-05-24", "2019-05-31")
    ]
    found = run_days("2019-05-24", "2019-06-03", *deals, value("freight-north-sea", 20, day="2018-10-01"))
    assert [found[day].assessment.version for day in ("2019-05-31", "2019-06-03")] == ["2012-05", "2019-06"]
    # 27 May was a holiday: the mean of the 24th and 28th-31st is 428.5.
    assert found["2019-06-03"].value("propane-north-sea-index") == "408.50"


def test_a_day_before_the_version_is_refused():
    with pytest.raises(InputError, match="not in force until 2019-06-01"):
        assess(CATALOGUE.in_force("intl-lpg", date(2019, 7, 1)), date(2019, 5, 31), Facts())


@pytest.mark.parametrize(("day", "last"), [("1900-01-02", "1900-12"), ("2199-12-31", "2200-11")])
def test_the_first_and_last_years_can_be_assessed(day, last):
    series = '[series.a]\nperiods = { months = 12 }\n[series.b]\nmethod = "average"\naverage_of = "a"'
    options = own(series, effective="1900-01-01")
    deal = Market("a", delivery=day[:7], day=day, catalogue=options["catalogue"]).deal(5)
    found = run(deal, day=day, closures=closures_for(VERSIONS, on(day), on(day)), **options)
    assert (found.periods("a")[-1], found.value("b")) == (last, "5.00")
