"""Each roll on every day of a leap year, against a table written from the guides.

A row gives the days on which it holds and the periods then assessed. `m0` is the day's own month, `m1h2` the
second half of the next, `q0` its quarter and `y1` the next year; `m0..11` is a run.
"""

from datetime import timedelta
from functools import cache

import pytest

from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from tests.assessments.core.support import CATALOGUE, CLOSURES, days, on, run, value

YEARS = {"2012": ("intl-lpg", 2016), "2019": ("intl-lpg", 2020), "asia": ("asia-lpg", 2020)}
ANNOUNCED_ON = 27  # each month's CP, in the month before

EVERY_MONTH = (1, 2, 3)


def always(periods):
    return [(EVERY_MONTH, 1, 31, periods)]


def monthly(*rows):
    return [(EVERY_MONTH, *row) for row in rows]


# Months of the quarter, first day, last day, periods.
SWAPS = [
    ((1, 2), 1, 15, "m0..11 q0..3 y1"),
    ((1,), 16, 31, "m1..12 q0..3 y1"),
    ((2, 3), 16, 31, "m1..12 q1..4 y1"),
    ((3,), 1, 15, "m0..11 q1..4 y1"),
]
SWAPS_2012 = [
    ((1, 2), 1, 15, "m0..5 q0..2"),
    ((1,), 16, 31, "m1..6 q0..2"),
    ((2, 3), 16, 31, "m1..6 q1..3"),
    ((3,), 1, 15, "m0..5 q1..3"),
]
NAPHTHA = [
    (EVERY_MONTH, 1, 15, "m0..11 q1..4 y1"),
    ((1, 2), 16, 31, "m1..12 q1..4 y1"),
    ((3,), 16, 31, "m1..12 q2..5 y1"),
]
CP = [
    ((1,), 1, 26, "m1..12 q0..3 y1"),
    ((2, 3), 1, 26, "m1..12 q1..4 y1"),
    (EVERY_MONTH, 27, 31, "m2..13 q1..4 y1"),
]
THREE_MONTHS = monthly((1, 15, "m0..2"), (16, 31, "m1..3"))
THREE_CP_MONTHS = monthly((1, 26, "m1..3"), (27, 31, "m2..4"))

ROLLS = [
    ("2019", "propane-nwe-swap propane-fei-swap propane-mb-swap spread-east-west spread-mb-ara", SWAPS),
    ("2019", "naphtha-nwe-swap", NAPHTHA),
    ("2019", "propane-cp-swap", CP),
    ("2019", "propane-fei-swap-sg", THREE_MONTHS),
    ("2019", "propane-cp-swap-sg", THREE_CP_MONTHS),
    (
        "2019",
        "diff-ara-physical diff-naphtha-physical diff-fei-physical diff-mb-physical",
        monthly((1, 15, "m0"), (16, 31, "m1")),
    ),
    ("2019", "diff-cp-physical", monthly((1, 26, "m1"), (27, 31, "m2"))),
    ("2012", "propane-nwe-swap", SWAPS_2012),
    ("2012", "naphtha-nwe-swap propane-fei-swap", THREE_MONTHS),
    ("2012", "propane-cp-swap", THREE_CP_MONTHS),
    ("2012 2019", "propane-mb-forward", always("m0..11 q1..4")),
    ("2012 2019", "*-mb-enterprise *-north-sea-index *-fei-avg", always("m0")),
    (
        "2012 2019",
        "*-japan-cp-cfr *-taiwan-cp-cfr",
        monthly((1, 9, "m1h1"), (10, 24, "m1h2"), (25, 31, "m2h1")),
    ),
    (
        "2012 2019",
        "*-east-china-cp-cfr *-south-china-cp-cfr",
        monthly((1, 9, "m0h2"), (10, 24, "m1h1"), (25, 31, "m1h2")),
    ),
    ("2012 2019", "butane-india-cp-cfr", monthly((1, 24, "m0"), (25, 31, "m1"))),
    ("2012 2019", "*-south-china-cp-cfr-pressurised", monthly((1, 19, "m0"), (20, 31, "m1"))),
    ("2019", "*-south-china-cp-fob-pressurised", monthly((1, 19, "m0"), (20, 31, "m1"))),
    ("2019", "*-vietnam-cp-cfr-pressurised", monthly((1, 14, "m0"), (15, 31, "m1"))),
    ("2012", "*-gulf-cp-fob *-gulf-cp-fob-avg", monthly((1, 9, "m0"), (10, 31, "m1"))),
    ("2019", "*-gulf-cp-fob *-gulf-cp-fob-avg *-mideast-index", always("m0")),
    ("asia", "asia-*-fob-mideast asia-propane-fob-usgc", monthly((1, 15, "m0 m1"), (16, 31, "m1 m2"))),
    ("asia", "asia-*-expected-cp", monthly((1, 15, "m1 m2"), (16, 26, "m1..3"), (27, 31, "m2 m3"))),
    ("asia", "asia-propane-cp-swap", THREE_CP_MONTHS),
    ("asia", "asia-propane-far-east-swap", always("m0..2")),
    ("asia", "asia-propane-mb-swap", monthly((1, 15, "m0..2"), (16, 31, "m0..3"))),
    ("asia", "asia-*-cfr-japan", monthly((1, 15, "m1h1 m1h2 m2h1"), (16, 31, "m1h2 m2h1 m2h2"))),
    ("asia", "asia-naphtha-cfr-japan", monthly((1, 15, "m1h2"), (16, 31, "m2h1"))),
    (
        "asia",
        "asia-*-cfr-south-china asia-*-cfr-east-china",
        monthly((1, 15, "m1h1 m1h2"), (16, 31, "m1h2 m2h1")),
    ),
    (
        "asia",
        "asia-mix-fob-south-china asia-mix-fob-southeast-asia asia-mix-cfr-vietnam",
        monthly((1, 15, "m0h2 m1h1"), (16, 31, "m1h1 m1h2")),
    ),
    ("asia", "asia-*-cif-japan-expected", monthly((1, 15, "m-3..0"), (16, 31, "m-2..1"))),
]


@cache
def labels(words, year, month):
    found = []
    for word in words.split():
        steps, _, half = word[1:].partition("h")
        first, _, last = steps.partition("..")
        for step in range(int(first), int(last or first) + 1):
            if word[0] == "m":
                years, months = divmod(month - 1 + step, 12)
                found.append(f"{year + years}-{months + 1:02}" + (f"-H{half}" if half else ""))
            elif word[0] == "q":
                years, quarters = divmod((month - 1) // 3 + step, 4)
                found.append(f"{year + years}-Q{quarters + 1}")
            else:
                found.append(str(year + step))
    return found


@cache
def schedule_and_days(version):
    code, year = YEARS[version]
    announcements = [
        value(f"{product}-saudi-cp", 400, *labels("m1", year, month), day=f"{year}-{month:02}-{ANNOUNCED_ON}")
        for product in ("propane", "butane")
        for month in range(1, 13)
    ]
    schedule = Schedule(CATALOGUE.in_force(code, on(f"{year}-01-01")), CLOSURES, ValueBook(announcements))
    return schedule, days(f"{year}-01-01", f"{year}-12-31")


def listed(schedule, code, day):
    return [str(period) for period in schedule.periods(schedule.methodology.series[code], day)]


@pytest.mark.parametrize(
    ("version", "pattern", "table"),
    [
        pytest.param(version, pattern, table, id=f"{version} {pattern}")
        for versions, patterns, table in ROLLS
        for version in versions.split()
        for pattern in patterns.split()
    ],
)
def test_the_roll_agrees_with_its_table_on_every_day_of_a_leap_year(version, pattern, table):
    schedule, year = schedule_and_days(version)
    for day in year:
        place = (day.month - 1) % 3 + 1
        (words,) = (
            words for months, first, last, words in table if place in months and first <= day.day <= last
        )
        for code in {pattern.replace("*", product) for product in ("propane", "butane")}:
            assert listed(schedule, code, day) == labels(words, day.year, day.month), day


def test_japans_domestic_prices_roll_for_the_last_four_business_days():
    rolls_on = (28, 25, 26, 24, 26, 25, 28, 26, 25, 27, 25, 28)  # in each month of 2020
    schedule, year = schedule_and_days("asia")
    for code in ("asia-propane-barge-keihin", "asia-butane-truck-hanshin"):
        for day in (day for day in year if schedule.is_due(schedule.methodology.series[code], day)):
            words = "m1" if day.day >= rolls_on[day.month - 1] else "m0"
            assert listed(schedule, code, day) == labels(words, 2020, day.month), day


def test_a_window_counts_calendar_days_on_every_day_of_a_leap_year():
    schedule, year = schedule_and_days("2019")
    for day in year:
        assert listed(schedule, "propane-cif-ara-large", day) == [
            f"{day + timedelta(10)}/{day + timedelta(20)}"
        ]


def test_a_month_that_has_begun_counts_as_announced():
    periods = run(day="2019-08-01").periods("propane-cp-swap")
    assert (periods[0], periods[12]) == ("2019-09", "2019-Q4")


def test_a_spread_lists_the_periods_that_both_legs_have():
    assert run().periods("spread-fei-cp") == labels("m1..11 q0..3 y1", 2019, 7)
    assert run().periods("spread-propane-naphtha") == labels("m0..11 q1..3 y1", 2019, 7)
