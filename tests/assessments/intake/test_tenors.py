"""Periods and dates as brokers, exchanges and other countries write them."""

from datetime import UTC, datetime

import pytest

from tests.assessments.intake.desk import deal, deals, read, refusal


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Balmo", "2019-11"),
        ("Bal Month", "2019-11"),
        ("balance of month", "2019-11"),
        ("M0", "2019-11"),
        ("M+1", "2019-12"),
        ("m + 3", "2020-02"),
        ("Q+1", "2020-Q1"),
        ("Cal+1", "2020"),
        ("Z19", "2019-12"),
        ("Q20", "2020-08"),
        ("H20", "2020-03"),
        ("M20", "2020-06"),
        ("F2020", "2020-01"),
        ("Z9", "2019-12"),
        ("G0", "2020-02"),
        ("Q120", "2020-Q1"),
        ("Q1", "2020-Q1"),
        ("Oct-Dec 20", "2020-Q4"),
        ("Oct20-Dec20", "2020-Q4"),
        ("Jan to Dec 2020", "2020"),
        ("Apr-Jun", "2020-Q2"),
        ("Jun-Aug", "2020-06-01/2020-08-31"),
        ("Dec-Feb 20", "2019-12-01/2020-02-29"),
        ("Dez 19", "2019-12"),
        ("März 2020", "2020-03"),
        ("févr.-20", "2020-02"),
        ("AOUT 2020", "2020-08"),
        ("ago-20", "2020-08"),
        ("enero de 2020", "2020-01"),
        ("mag-20", "2020-05"),
        ("mrt 20", "2020-03"),
        ("paź 2020", "2020-10"),
    ],
)
def test_a_tenor_is_placed_by_the_day_of_its_row(typed, meant):
    assert str(deal(market="swap", time="2019-11-14 15:00", period=typed).delivery) == meant


def test_the_balance_of_the_month_is_its_remaining_days_where_cargoes_trade_by_dates():
    assert str(deal(time="2019-11-14 15:00", period="Balmo").delivery) == "2019-11-14/2019-11-30"


@pytest.mark.parametrize(
    "typed", ["M1", "M12", "M01", "H1", "Aug/Sep", "Aug/Sep 19", "AGO", "jui 19", "Sum20"]
)
def test_a_tenor_with_two_meanings_is_refused(typed):
    assert f"found '{typed}'" in refusal(deals({"market": "swap", "period": typed}))


@pytest.mark.parametrize(
    "typed",
    [
        "20190701-16:20:00",
        "20190701-16:20:00.000",
        "20190701-15:20:00.000000000Z",
        "20190701-17:20+02",
        "Montag, 1. Juli 2019 um 16:20 Uhr",
        "lundi 1er juillet 2019 à 16h20",
        "01-juil.-19 16:20",
        "1 de julio de 2019 16:20",
        "1 lug 2019 16:20",
        "1 lipca 2019 16:20",
    ],
)
def test_fix_times_and_foreign_dates_are_read(typed):
    assert deal(time=typed).time == datetime(2019, 7, 1, 15, 20, tzinfo=UTC)


def test_a_fix_time_takes_the_zone_that_is_named():
    [submission] = read(deals({"time": "20190701-15:20:00.123"}), zone="UTC").submissions
    assert submission.time == datetime(2019, 7, 1, 15, 20, 0, 123_000, tzinfo=UTC)
