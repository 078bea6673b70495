import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from assessments.core.facts import Membership, Value
from assessments.core.periods import Period
from tests.assessments.intake.desk import CATALOGUE, read, refusal

DATA = Path(__file__).parents[4] / "shared" / "data"


def pairs(content, **options):
    return [(str(each.day), str(each.value)) for each in read(content, **options).values]


def real(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is other people's data, and is not kept in the repository")
    return (DATA / name).read_bytes()


def test_values_keep_their_digits_and_may_predate_the_rules():
    batch = read("date,series,period,value\n1999-07-01,SWAP,Aug99,400.50\n2019-07-01,fx,,N/A\n")
    assert batch.values == [
        Value(day=date(1999, 7, 1), series="swap", period=Period.month(1999, 8), value=Decimal("400.5"))
    ]
    assert str(batch.values[0].value) == "400.50"
    assert "Skipped 1 row with no value." in batch.remarks


def test_a_low_and_a_high_alone_give_their_midpoint():
    assert pairs("date,series,low,high\n2019-07-01,cargo,400.0,400.5\n") == [("2019-07-01", "400.25")]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2019-07-01,swap,,400,,", "swap has several each day"),
        ("2019-07-01,swop,,400,,", "Did you mean 'swap'"),
        ("2019-07-01,cargo,,400,401,402", "from the low to the high"),
        ("2019-07-01,cargo,,,402,401", "not below the low"),
        ("2019-07-01,cargo,,,402,", "both a low and a high"),
        (",cargo,,400,,", "Expected a date"),
        ("2019-07-01,fx,,1.1,,\n2019-07-01,fx,,1.10,,\n2019-07-01,fx,,1.2,,", "row 2 gives 1.1"),
    ],
)
def test_a_value_that_breaks_a_rule_is_refused(rows, cause):
    [line] = refusal(f"date,series,period,value,low,high\n{rows}\n").splitlines()
    assert cause in line


@pytest.mark.parametrize(
    "text",
    [
        "observation_date,DPROPANE\n2020-01-13,0.441\n2020-01-14,\n",
        "2020-01-13,0.441\n",
        "Propane, daily\nAs of,2020-02-01\nDay;Close\n13.01.2020;0,441\nSource: made up\n",
        "Printed,2020-02-01\nwhen,what\n13-Jan-20,$0.441\n",
        "Level,Flag,Stamp\n0.441,final,1/13/2020\n",
        "date,series,value\n2020-01-13,DPROPANE,0.441\n",
        ",when,what\n0,2020-01-13,0.441\nSource:,,EIA\n",
        "Month,Date,Price,Volume\nJan-20,2020-01-13,0.441,5\n",
        "Date,Min\n2020-01-13,0.441\nProvisional\n",
        "Date,Value\n43843,0.441\n",
        '[{"d": "2020-01-13", "v": 0.441}]',
    ],
)
def test_a_table_of_one_series_reads_whatever_its_headers(text):
    assert pairs(text, series="GULF", unit="$/gal") == [("2020-01-13", "44.1")]


def test_conversion_keeps_the_digits_given():
    assert pairs("d,v\n2020-01-13,0.470\n", series="gulf", unit="usd/usg") == [("2020-01-13", "47.0")]
    assert pairs("d,v\n2020-01-13,44.1\n", series="gulf", unit="usd/t") == [("2020-01-13", "8.44342332")]


def test_a_unit_in_the_header_is_used_unless_the_option_says_otherwise():
    text = "Date,Propane (Dollars per Gallon)\n2020-01-13,0.441\n"
    assert pairs(text, series="gulf") == [("2020-01-13", "44.1")]
    assert pairs(text, series="gulf", unit="cpg") == [("2020-01-13", "0.441")]
    assert "--unit overrides" in refusal(text, series="cargo")


def test_several_columns_need_the_column_option():
    text = ",Oil,Coal **\n,($/bbl),($/mt)\n1960M01,1.63,…\n1960M02,1.64,7.8\n"
    assert "--column: 'Oil / ($/bbl)', 'Coal ** / ($/mt)'" in refusal(text, series="coal-5500")
    assert "no value column 'Gas'" in refusal(text, series="coal-5500", column="Gas")
    for column in ("coal", "C", "3", "Coal ** / ($/mt)"):
        assert pairs(text, series="coal-5500", column=column) == [("1960-02-01", "7.8")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("d,v\n2020-13-01,1\n2020-01-14,2\n", "row 2, column 'd'"),
        ("d,v\n2020-01-13,0,441\n", "row 2: Expected 2 cells"),
        ("Date,v\nx,1\n2020-01-14,2\n", "row 2, column 'Date'"),
        ("d,v\n2020-01-13,1\n2020-01-14;2\n", "row 3, column 'd'"),
        ("Date,v\n,1\n2020-01-14,2\n", "row 2, column 'Date'"),
        ("d,v\n2020-01-13,inf\n", "finite"),
        ("date,series,value\n2020-01-13,cargo,1\n", "Expected fx, which --series names"),
        ("a,b\nc,1\n", "No column of dates"),
        ("time,source,market,price\n2019-07-01 15:00,Alder,cargo,400\n", "no column for kind"),
    ],
)
def test_a_table_that_is_not_one_series_is_refused(text, cause):
    assert cause in refusal(text, series="fx")


def test_parties_read_with_their_dates():
    batch = read("Company,Parent,From,To\nAlder  Gas,Trees,15/07/2019,2020-02\nBirch,,,9999-12-31\n")
    assert batch.kind == "parties"
    assert batch.memberships == [
        Membership(name="Alder Gas", group="Trees", start=date(2019, 7, 15), end=date(2020, 2, 29)),
        Membership(name="Birch"),
    ]


def test_a_party_needs_a_name_and_dates_in_order():
    message = refusal("name,group,from,to\n,Trees\nAlder,Trees,2020-01-01,2019-01-01\n")
    assert "row 2, column 'name'" in message
    assert "row 3, column 'to'" in message


def test_the_eia_workbook_agrees_with_its_extract():
    book = read(real("eia-spot-monthly.xls"), series="gulf", unit="usd/usg", sheet="Data 7").values
    extract = read(real("eia-propane-monthly.csv"), series="gulf", unit="usd/usg").values
    assert (len(book), book[0].day, book[0].value) == (387, date(1992, 6, 15), Decimal("34.4"))
    assert [each.value for each in book[-56:]] == [each.value for each in extract]


def test_the_eia_daily_file_skips_its_holidays():
    found = pairs(real("eia-propane-daily.csv"), series="gulf", unit="usd/usg")
    assert (found[0], found[-1]) == (("2020-01-02", "44.1"), ("2024-12-31", "81.5"))


@pytest.mark.parametrize(("column", "last"), [("Coal, South African", "103.28"), ("COAL_AUS", "118.6")])
def test_the_world_bank_workbook_loads_as_it_is(column, last):
    found = pairs(real("world-bank-monthly.xlsx"), series="coal-5500", sheet="Monthly Prices", column=column)
    assert found[-1] == ("2025-01-01", last)


def test_the_ecb_rates_load_once_unzipped():
    real("ecb-rates.zip")
    with zipfile.ZipFile(DATA / "ecb-rates.zip") as archive:
        found = pairs(archive.read(archive.namelist()[0]), series="fx", column="USD")
    assert (found[0], found[-1]) == (("2026-04-13", "1.1684"), ("1999-01-04", "1.1789"))


def test_the_exchange_s_trades_give_its_published_index():
    trades = read(
        real("ems-trades.csv"),
        map={"ref": "Trade.ID", "time": "Delivery.Period", "price": "Unit.Price", "volume": "Quantity"},
        set={"source": "Exchange", "market": "carbon", "kind": "deal"},
        where={"Product": "CP-NZU", "Swap": "N"},
    ).submissions
    index = read(real("ems-index.csv"), series="carbon", column="Daily.VWAP").values
    carbon = CATALOGUE.describe("carbon", date.max)
    assert len(index) == 164
    for published in index:
        day = [trade for trade in trades if carbon.day_of(trade.time) == published.day]
        mean = sum(trade.price * trade.volume for trade in day) / sum(trade.volume for trade in day)
        assert abs(mean - published.value) <= Decimal("0.00005")
