from datetime import UTC, date, datetime

import pytest

from assessments.core.periods import Period
from tests.assessments.intake.desk import deal, deals, read, refusal

MOMENT = datetime(2019, 7, 15, 15, 5, tzinfo=UTC)


def days(text, **options):
    return [each.time.date().isoformat() for each in read(text, **options).submissions]


@pytest.mark.parametrize(
    "typed",
    [
        "2019-07-15 16:05",
        "2019-07-15T16:05:00.000",
        "2019/7/15 16:05",
        "20190715T160500",
        "2019年7月15日 16:05",
        "15/07/2019 16:05",
        "7/15/19 4:05 PM",
        "15.07.2019 16.05",
        "15-Jul-19 4:05pm",
        "15JUL2019 16:05",
        "Monday, 15th July 2019 at 4.05 p.m.",
        "Jul 15, 2019, 4:05:00\u202fPM",
        "Mon Jul 15 16:05:00 2019",
        "16:05 15/07/2019",
        "43661.670138889",
        "2019-07-15T15:05Z",
        "2019-07-15 15:05 GMT",
        "2019-07-15 16:05 BST",
        "2019-07-15 17:05 CEST",
        "2019-07-15 10:05-05:00",
        "2019-07-15 20:35 +0530",
        "2019-07-15 23:05 UTC+8",
        "2019-07-16 00:05 Asia/Tokyo",
        "2019-07-15 16:05 (London time)",
        "2019-07-15T16:05+01:00[Europe/London]",
    ],
)
def test_a_time_reads_as_the_moment_meant(typed):
    assert deal(time=typed).time == MOMENT


@pytest.mark.parametrize(("typed", "hour"), [("12:10 am", 0), ("12:10 pm", 12), ("4pm", 16)])
def test_twelve_hour_times_turn_at_noon(typed, hour):
    assert deal(time=f"2019-12-02 {typed}").time.hour == hour


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("2019-07-15", "time of day as well"),
        ("16:05", "whole date"),
        ("2019-02-30 16:05", "in the calendar"),
        ("2019-07-15 25:05", "23:59:59"),
        ("0019-07-15 16:05", "1900 to 2199"),
        ("15/07/9999 16:05", "1900 to 2199"),
        ("2019-07-15 16:05 Mars", "Expected a zone"),
        ("2019-07-15 16:05 CST", "central US or China"),
        ("2019-07-15 16:05 CET", "winter time"),
        ("2020-03-29 01:30", "went forward"),
        ("2011-07-15 16:05", "no version in force on 2011-07-15"),
        ("yesterday", "Expected a date"),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused(typed, cause):
    message = refusal(deals({"time": typed}))
    assert "column 'time'" in message
    assert cause in message


def test_a_time_is_in_the_zone_of_the_version_in_force_that_day():
    assert deal(time="2019-05-31 16:00").time.hour == 8
    assert deal(time="2019-06-03 16:00").time.hour == 15


def test_the_market_s_own_day_decides_which_version_is_in_force():
    assert deal(market="cfr-premium", time="2019-05-31T23:00Z").time.hour == 23


def test_an_abbreviation_is_the_market_s_own_where_it_can_be():
    assert deal(market="gulf", time="2019-12-02 10:00 CST").time.hour == 16


def test_date_time_and_zone_columns_combine():
    assert deal(date="15-Jul-19", time="4:05 PM").time == MOMENT
    assert deal(date="2019-07-15", time="15:05", tz="UTC").time == MOMENT


def test_the_zone_option_or_header_moves_only_times_without_an_offset():
    text = deals({"time": "2019-07-15 15:05"}, {"time": "2019-07-15 16:05+01:00"})
    assert [each.time for each in read(text, zone="UTC").submissions] == [MOMENT, MOMENT]
    assert [each.time for each in read(text.replace("time", "Time (UTC)")).submissions] == [MOMENT, MOMENT]


def test_a_time_in_the_repeated_autumn_hour_needs_an_option():
    text = deals({"time": "2019-10-27 01:30"})
    assert "--repeated-hour" in refusal(text)
    assert [read(text, repeated_hour=which).submissions[0].time.hour for which in ("first", "second")] == [
        0,
        1,
    ]


def test_a_date_alone_serves_a_market_that_trades_all_day():
    assert deal(market="carbon", time="27-May-24").time == datetime(2024, 5, 26, 12, tzinfo=UTC)


def test_dates_that_read_two_ways_are_refused_once_until_the_order_is_given():
    text = deals({"time": "03/04/2020 12:00"}, {"time": "05/04/2020 12:00"})
    assert refusal(text).count("--date-order dmy or --date-order mdy") == 1
    assert days(text, date_order="dmy") == ["2020-04-03", "2020-04-05"]
    assert days(text, date_order="mdy") == ["2020-03-04", "2020-05-04"]


@pytest.mark.parametrize(
    ("later", "meant"),
    [
        ({"time": "13/04/2020 12:00"}, "2020-04-03"),
        ({"time": "04/13/2020 12:00"}, "2020-03-04"),
        ({"period": "11/04/2020 - 21/04/2020"}, "2020-04-03"),
        ({"invoiced": "04/30/2020"}, "2020-03-04"),
    ],
)
def test_any_other_date_in_the_file_settles_the_order(later, meant):
    assert days(deals({"time": "03/04/2020 12:00"}, later))[0] == meant


def test_a_row_left_out_by_where_is_still_evidence():
    text = deals({"time": "03/04/2020 12:00"}, {"time": "13/04/2020 12:00", "kind": "bid"})
    assert days(text, where={"kind": "deal"}) == ["2020-04-03"]


def test_a_file_in_both_orders_or_against_the_option_is_refused():
    text = deals({"time": "13/04/2020 12:00"}, {"time": "04/14/2020 12:00"})
    assert "'13/04/2020' in row 2 is day first and '04/14/2020' in row 3 is month first" in refusal(text)
    assert "row 3, column 'time'" in refusal(text, date_order="dmy")


def test_two_digit_years_that_may_lead_are_not_taken_for_days():
    text = deals({"time": "20/07/21 12:00"}, {"time": "20/07/22 12:00"})
    assert "--date-order ymd" in refusal(text)
    assert days(text, date_order="ymd") == ["2020-07-21", "2020-07-22"]


def test_a_withdrawal_may_be_a_time_of_the_same_day_but_not_an_earlier_one():
    assert deal(withdrawn="16:00").withdrawn == datetime(2019, 7, 1, 15, tzinfo=UTC)
    assert deal(**{"Withdrawn (UTC)": "2019-07-01 15:00"}).withdrawn == deal(withdrawn="16:00").withdrawn
    assert deal(withdrawn="no").withdrawn is None
    assert "not before" in refusal(deals({"withdrawn": "2019-07-01 14:00"}))


PERIODS = {
    "2019-08": [
        "2019-08",
        "Aug19",
        "Aug-19",
        "aug 19",
        "Aug '19",
        "August 2019",
        "08/2019",
        "2019M08",
        "Aug",
    ],
    "2019-08-H1": ["2019-08-H1", "1H Aug 2019", "1H Aug19", "H1 Aug-19", "Aug 1H 2019", "FH Aug", "Aug19 H1"],
    "2019-08-H2": ["2019-08-h2", "2H Aug 19", "second half August 2019"],
    "2019-Q4": ["2019-Q4", "Q4 19", "Q419", "4Q19", "Q4-2019", "2019Q4", "Q4"],
    "2020": ["2020", "Cal 20", "Cal-20", "CY2020"],
    "2020-01": ["Jan"],
    "2019-07-11/2019-07-21": [
        "2019-07-11/2019-07-21",
        "2019-07-11 to 2019-07-21",
        "11/07/2019-21/07/2019",
        "11-Jul-19 – 21-Jul-19",
        "11-21 Jul 2019",
        "11-21 Jul",
        "July 11-21, 2019",
    ],
    "2019-12-28/2020-01-02": ["28 Dec-2 Jan 2020"],
    "2019-08-01/2019-08-01": ["2019-08-01"],
}


@pytest.mark.parametrize(
    ("typed", "meant"), [(typed, meant) for meant in PERIODS for typed in PERIODS[meant]]
)
def test_a_period_reads_as_traders_type_it(typed, meant):
    assert str(deal(period=typed).delivery) == meant


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"period": "2019-13"}, "Expected a period"),
        ({"period": "Q5 19"}, "Expected a period"),
        ({"period": "19-Aug"}, "Expected a period"),
        ({"period": "Jun"}, "with its year"),
        ({"period": "21-11 Jul 2019"}, "not before the start"),
        ({"start": "2019-07-21", "end": "2019-07-11"}, "not before the start"),
        ({"start": "Jul-11", "end": "Jul-21"}, "month of 2011"),
        ({"start": "2019-07-21"}, "to go with the start"),
        ({"period": "Aug19", "start": "2019-08-01", "end": "2019-08-15"}, "same days"),
        ({"start": "2019-07-10T23:00Z", "end": "2019-07-20T23:00Z"}, "it is 2019-07-11"),
    ],
)
def test_a_delivery_that_does_not_hold_together_is_refused(cells, cause):
    assert cause in refusal(deals(cells))


def test_a_period_and_its_own_start_and_end_agree():
    delivery = deal(period="Aug19", start="2019-08-01", end="2019-08-31").delivery
    assert (delivery, delivery.shape) == (Period(date(2019, 8, 1), date(2019, 8, 31)), "month")
