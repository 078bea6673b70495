"""The built-in methodologies against the guides, the list of series and public data."""

import csv
import json
import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from fnmatch import filter as matching

import pytest

from assessments.core.assess import assess
from assessments.core.schedule import Schedule, days_forward
from assessments.methodologies.impact import impact, redated
from assessments.methodologies.loading import parse_methodology
from assessments.methodologies.stand_ins import made_with_stand_ins
from tests.assessments.core.support import (
    CATALOGUE,
    CLOSURES,
    ROOT,
    VERSIONS,
    Day,
    Market,
    days,
    facts_of,
    on,
    run,
    shared,
    value,
)

BY_NAME = dict(zip(("2012", "2019", "asia"), VERSIONS, strict=True))
each_version = pytest.mark.parametrize("version", BY_NAME.values(), ids=BY_NAME)

# Versions, series, size, days forward and timestamp. `-` is none, or no limit.
GUIDES = """
2012      propane-cif-ara-large            18450 22550  7 20  London    16:30
2019      propane-cif-ara-large            18450 22550 10 20  London    16:30
2012      butane-cif-ara-large              7000 12000  5 17  London    16:30
2019      butane-cif-ara-large              7000 12000 10 25  London    16:30
2012      *-small                              -  2000  3 15  London    16:30
2019      propane-*-small                      -  2000  3 15  London    16:30
2019      butane-fob-nwe-small                 -  6000  3 15  London    16:30
2019      butane-cif-ara-small              1800  2500  3 15  London    16:30
2019      butane-fob-med-small                 -  2000  3 15  London    16:30
2012,2019 propane-fob-ara-barge                -  1300  2 10  London    16:30
2012,2019 butane-fob-ara-barge                 -  1200  2 10  London    16:30
2012,2019 *-rail                             400   600  2 10  London    16:30
2012,2019 *-cif-med-large                   5000 20500  3 15  London    16:30
2012,2019 mix-daf-romania                    100   500  5 30  Moscow    17:30
2012,2019 *-black-sea                       1000  4000  5 25  Moscow    17:30
2012,2019 *-daf-brest                        100  1000  2 25  Moscow    17:30
2012,2019 mix-daf-ukraine                    100  1000  5 25  Moscow    17:30
2012,2019 propane-[cf][pe]*-swap            1000     -  -  -  London    16:30
2019      *-swap-sg                         1000     -  -  -  Singapore 17:00
2012      *-gulf-cp-fob                     5000 10000  -  -  London    16:30
2019      *-gulf-cp-fob                    45000 47000  -  -  Singapore 17:00
2019      *-mideast-index                  45000 47000  -  -  Singapore 17:00
2012      *e-[jtes]*-cp-cfr                18000 22000  -  -  Singapore 17:30
2019      *e-[jtes]*-cp-cfr                19800 24200  -  -  Singapore 17:00
2012      butane-india-cp-cfr              10000 15000  -  -  Singapore 17:30
2019      butane-india-cp-cfr              10000 15000  -  -  Singapore 17:00
2012      [pb]*[an]-cfr                    18000 22000 25 40  Singapore 17:30
2012      mix-*-cfr                        19800 24200 25 40  Singapore 17:30
2019      *[an]-cfr                        20700 25300 25 40  Singapore 17:00
2019      *-china-index                    15000 23000 25 40  Singapore 17:00
2012      *-china-cfr-pressurised           1500  2500 12 20  Singapore 17:30
2019      *-china-cfr-pressurised           1500  2500 12 20  Singapore 17:00
2019      *-china-fob-pressurised           1500  2500  5 20  Singapore 17:00
2019      *-china-cp-*-pressurised          1500  2500  -  -  Singapore 17:00
2012      *-vietnam-*                       1000  2000 12 20  Singapore 17:30
2019      *-vietnam-*                       1000  2500  -  -  Singapore 17:00
2012,2019 *-mb-enterprise                  10000     -  -  -  Chicago   16:00
2012,2019 *-mb-lst                         10000     -  -  -  Chicago   16:00
2012,2019 propane-usgc-fob-diff            39600 48400  -  -  Chicago   16:00
2012,2019 *-mb-forward                         -     -  -  -  Chicago   13:30
2012,2019 naphtha-cfr-japan                    -     -  -  -  Singapore 16:30
asia      asia-*-fob-mideast               10000 46000  -  -  Tokyo     19:00
asia      asia-propane-fob-usgc            10000 46000  -  -  Tokyo     19:00
asia      asia-*e-cfr-japan                22000 23000  -  -  Tokyo     19:00
asia      asia-*-cfr-*-china               22000 23000  -  -  Tokyo     19:00
asia      asia-propane-[cf]*-swap           1000  5000  -  -  Tokyo     19:00
asia      asia-propane-mb-swap               900  1100  -  -  Tokyo     19:00
asia      asia-freight-[ranyu]*            44000 46000 10 60  Tokyo     19:00
asia      asia-freight-south-china-*        1000  2500 10 45  Tokyo     19:00
asia      asia-mix-fob-*a                   1000  2500  -  -  Tokyo     19:00
asia      asia-mix-cfr-vietnam              1000  2500  -  -  Tokyo     19:00
asia      *-wholesale*                        50     -  0  7  Tokyo     19:00
asia      asia-*e-barge-*                    500     -  -  -  Tokyo     19:00
asia      asia-*e-truck-*                    100     -  -  -  Tokyo     19:00
"""


@pytest.mark.parametrize("row", GUIDES.strip().splitlines(), ids=lambda row: " ".join(row.split()[:2]))
def test_sizes_windows_and_timestamps_are_those_of_the_guide(row):
    names, pattern, *numbers, city, clock = row.split()
    expected = [None if number == "-" else int(number) for number in numbers]
    for version in map(BY_NAME.get, names.split(",")):
        codes = matching(version.series, pattern)
        assert codes
        for series in map(version.series.get, codes):
            size = (series.size.min, series.size.max) if series.size else (None, None)
            spans = [(r.offset, r.offset + r.count - 1) for r in series.rolls if r.shape == "span"]
            assert [*size, *(spans[0] if spans else (None, None))] == expected, series.code
            assert (series.zone.key.split("/")[1], f"{series.clocks[0].time:%H:%M}") == (city, clock)


@each_version
def test_every_series_gets_a_price_for_every_period(version):
    day = on("2013-07-11" if version.version == "2012-05" else "2019-07-11")  # a Thursday, open everywhere
    schedule, given = Schedule(version, CLOSURES), []
    for series in version.series.values():
        periods = schedule.periods(series, day)
        if series.is_entered:
            given += [value(series.code, 100, None if series.is_prompt else p, day=day) for p in periods]
        elif series.takes_submissions:
            market = Market(
                series.code, (series.size and (series.size.min or series.size.max)) or 2000, day=day
            )
            level = {"premium" if series.differential_to else "price": 400, "at": str(series.clocks[0].time)}
            kinds = ("bid", "offer") if series.orders_only else ("deal",)
            level |= {"source": "Alder", "buyer": "Alder", "seller": "Birch"} if series.confirmed_by else {}
            dates = [days_forward(series.delivery_days, day)] if series.delivery_days else periods
            # One source alone could not take a cargo so far from its fallback.
            kinds *= 2 if series.fallbacks else 1
            given += [market.make(kind, delivery=period, **level) for kind in kinds for period in dates]
    for product in ("propane", "butane"):
        last_month = days(day - timedelta(20), day - timedelta(11))
        given += [value(f"{product}-cif-ara-large", 400, day=earlier) for earlier in last_month]

    assessment = run(*given, day=day, code=version.code).assessment
    assert [outcome for outcome in assessment.outcomes if outcome.outcome != "used"] == []
    assert {price.series for price in assessment.prices} == set(version.series)
    assert [(p.series, p.period) for p in assessment.prices if p.status != "ok" or not p.explanation] == []
    for price in assessment.prices:
        if version.series[price.series].is_assessed:
            assert price.value == 400, price.series


@each_version
def test_every_listed_series_is_in_force_with_its_method_and_unit(version):
    with shared("series.csv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["methodology"] == version.code and version.version in row["versions"].split()
        ]
    assert len(rows) > 90
    for row in rows:
        method = "close" if row["note"] == "close in 2012" and version.version == "2012-05" else row["method"]
        series = version.series[row["code"]]
        assert (series.method, series.unit) == (method, row["unit"]), series.code
    added = set(version.series) - {row["code"] for row in rows}
    assert {
        code for code in added if not (version.series[code].is_entered or code.endswith("-imported"))
    } <= {"asia-propane-fob-usgc-premium-usg"}


@each_version
def test_no_series_name_holds_a_publishers_trademark(version):
    marks = re.compile(r"\b(argus|rim|ansi|afei|apdi)\b", re.IGNORECASE)
    assert [code for code, series in version.series.items() if marks.search(f"{code} {series.name}")] == []


def test_no_source_file_names_a_particular_market():
    codes = set(CATALOGUE.series_codes)
    packages = ("pricedesk", "reports", "compliance", "assessments", "accounts", "ledger")
    files = [path for package in packages for path in (ROOT / package).rglob("*.py")]
    named = {path: codes.intersection(re.findall(r"[a-z0-9-]+", path.read_text("utf-8"))) for path in files}
    assert len(files) > 50
    assert {str(path.relative_to(ROOT)): found for path, found in named.items() if found} == {}


@pytest.mark.parametrize(
    ("day", "closed", "still_open"),
    [
        (
            "2019-08-26",
            "propane-nwe-swap butane-west-africa mix-poland-index",
            "mix-south-africa-index mix-daf-brest",
        ),
        (
            "2019-08-09",
            "propane-fei mix-east-africa mix-south-africa-index",
            "mix-ningbo-terminal propane-fei-swap",
        ),
        ("2019-07-04", "propane-mb-enterprise-t butane-west-africa mix-east-africa", "propane-mb-swap"),
        ("2019-06-12", "mix-daf-brest", "propane-cif-ara-large"),
        ("2019-10-02", "mix-ningbo-terminal", "propane-south-china-cfr"),
        ("2019-07-10", "mix-daf-ukraine lng-nwe-truck-propane-equivalent", "mix-daf-brest"),
    ],
)
def test_a_series_is_left_out_on_its_own_calendars_closed_days(day, closed, still_open):
    listed = {price.series for price in run(day=day).assessment.prices}
    assert listed & {*closed.split(), *still_open.split()} == set(still_open.split())


def test_the_us_gulf_premium_is_given_per_tonne_and_per_gallon():
    given = [value("asia-propane-fob-usgc", 300, "2019-08"), value("asia-propane-mb-swap", 260, "2019-08")]
    day = run(*given, code="asia-lpg")
    assert day.value("asia-propane-fob-usgc-premium", "2019-08") == "40.00"
    assert day.value("asia-propane-fob-usgc-premium-usg", "2019-08") == "7.658"  # 4,000 cents / 522.3


@pytest.mark.parametrize(("figure", "needs_comments"), [("250000", False), ("22000", True)])
def test_a_new_port_fee_needs_only_notice_and_a_new_cargo_size_needs_comments(figure, needs_comments):
    old = BY_NAME["2019"]
    source = redated(old.source, "2020-04", on("2020-04-01")).replace(f"value = {figure} ", "value = 1 ")
    found = impact(old, parse_methodology(source, "new.toml"))
    assert (found.affects_prices, bool(found.grounds)) == (True, needs_comments)


def test_stand_in_figures_are_traced_to_every_price_made_from_them():
    assert made_with_stand_ins(BY_NAME["2012"]) == ()
    assert made_with_stand_ins(BY_NAME["2019"]) == ("mix-south-africa-index", "mix-south-africa-index-avg")
    marked = made_with_stand_ins(BY_NAME["asia"])
    assert "asia-butane-cif-japan-expected" in marked and "asia-butane-index" not in marked


def test_all_of_asia_lpg_closes_on_a_japanese_holiday():
    assert run(day="2019-07-15", code="asia-lpg").assessment.prices == ()


def assert_agrees(calendar, official):
    years = range(2012, max(official).year + 1)
    expected = {day for day in official if day.year in years and day.weekday() < 5}
    assert {day for day in CLOSURES[calendar] if day.year in years} == expected


def test_englands_calendar_is_the_official_one():
    events = json.loads(shared("data/holidays-uk.json").read_text("utf-8"))["england-and-wales"]["events"]
    assert_agrees("england", [on(event["date"]) for event in events])


def test_japans_calendar_is_the_official_one():
    lines = shared("data/holidays-japan.csv").read_text("shift_jis").splitlines()[1:]
    assert_agrees("japan", [datetime.strptime(line.split(",")[0], "%Y/%m/%d").date() for line in lines])


def test_the_monthly_average_of_eias_daily_prices_is_eias_own_in_all_56_months():
    def read(name):
        return [row for row in list(csv.reader(shared(name).read_text().splitlines()))[1:] if row[1]]

    daily, monthly = read("data/eia-propane-daily.csv"), dict(read("data/eia-propane-monthly.csv"))
    facts = facts_of(*(value("propane-mb-enterprise", Decimal(price) * 100, day=day) for day, price in daily))
    found = {}
    for month in monthly:
        last = max(date.fromisoformat(day) for day, _ in daily if day.startswith(month))
        cents = Day(assess(BY_NAME["2019"], last, facts)).price("propane-mb-enterprise-avg").value
        found[month] = (cents / 100).quantize(Decimal("0.001"), "ROUND_HALF_UP")
    assert len(found) == 56
    assert found == {month: Decimal(price) for month, price in monthly.items()}
