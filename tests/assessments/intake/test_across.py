"""Curves, histories and brokers' grids, with series, periods or dates across the top."""

import pytest

from tests.assessments.intake.desk import each_remedy, read, refusal

CURVE = ["01 swap 2019-08 500", "01 swap 2019-09 505"]
BROKER = {"set": {"source": "Rowan", "time": "2019-07-01 16:20"}, "alias": {"NWE": "swap", "ARA": "cargo"}}
QUOTES = [
    "swap 2019-08 bid 589",
    "swap 2019-08 offer 593",
    "cargo 2019-08 bid 501",
    "cargo 2019-08 offer 504",
]


def values(batch):
    return [
        " ".join(map(str, filter(None, (f"{v.day:%d}", v.series, v.period, v.value)))) for v in batch.values
    ]


def quotes(batch):
    return [f"{each.market} {each.delivery} {each.kind} {each.price}" for each in batch.submissions]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Aug-19,Sep-19\n2019-07-01,500,505\n",
        "Swap curve\n\nTrade date;Aug 19;Sep 19;Change\n2019-07-01;500;505;2\n",
        ",2019-08,2019-09\n2019-07-01,500,505\n",
        "Date,2019-08-01,2019-09-01\n2019-07-01,500,505\n",
        "Date,M+1,M+2,M+3\n2019-07-01,500,505,N/A\n",
        "Timestamp,Aug-19,Sep-19\n2019-07-01 16:30,500,505\n",
        "Tenor,2019-07-01\n2019-08-01,500\n2019-09-01,505\n",
        "Date,Q19,U19\n2019-07-01,500,505\n",
        "Date,Aug-19 ($/t),Sep-19 ($/t)\n2019-07-01,500,505\n",
        "Date,Aug-19,,Sep-19,\n,Bid,Ask,Bid,Ask\n2019-07-01,499,501,504,506\n",
        "Date,Aug-19,Sep-19\n2019-07-01,499/501,504-506\n",
        "Date,Aug-19\n2019-07-01,500\n\nDate,Sep-19\n2019-07-01,505\n",
        "Tenor,2019-06-28,2019-07-01\nAug-19,,500\nSep-19,,505\n",
        "Date,Contract,Settle\n2019-07-01,Aug-19,500\n2019-07-01,Sep-19,505\n",
        "Date,What,Price\n2019-07-01,Aug-19,500\n2019-07-01,Sep-19,505\n",
        "Date,Month,Year,Price\n2019-07-01,Aug,2019,500\n2019-07-01,Sep,19,505\n",
        "CONTRACT YEAR,CONTRACT MONTH,SETTLE,TRADEDATE\n2019,8,500,2019-07-01\n2019,U,505,2019-07-01\n",
        "Date,Start,End,Price\n2019-07-01,2019-08-01,2019-08-31,500\n2019-07-01,2019-09-01,2019-09-30,505\n",
        '[{"date": "2019-07-01", "Aug-19": 500, "Sep-19": 505}]',
    ],
)
def test_a_curve_reads_in_any_shape(text):
    assert values(read(text, series="swap")) == CURVE


@pytest.mark.parametrize(
    "text",
    [
        "date,series,Aug-19,Sep-19\n2019-07-01,swap,500,505\n",
        "Date,swap Aug-19,swap Sep-19\n2019-07-01,500,505\n",
        "Date,Month,swap\n2019-07-01,Aug-19,500\n2019-07-01,Sep-19,505\n",
        "Series,Period,2019-07-01\nswap,Aug-19,500\nswap,Sep-19,505\n",
        "Date,2019-07-01\nMonth,swap\nAug-19,500\nSep-19,505\n",
    ],
)
def test_a_curve_may_name_its_own_series(text):
    assert values(read(text)) == CURVE


@pytest.mark.parametrize("table", ["Tenor,Price\nAug-19,500\nSep-19,505\n", "Aug-19,Sep-19\n500,505\n"])
def test_a_curve_with_no_date_is_offered_the_one_in_its_title(table):
    assert list(map(values, each_remedy(f"Close of 1 July 2019\n{table}", series="swap"))) == [CURVE]


def test_one_column_of_a_curve_keeps_its_period():
    assert (
        values(read("Date,Aug-19,Sep-19\n2019-07-01,500,505\n", series="swap", column="Sep-19")) == CURVE[1:]
    )


@pytest.mark.parametrize(
    "text",
    [
        "Date,cargo,gulf\n2019-07-15,400,75.5\n",
        "Date,ARA,MB ($/gal),Comment\n15/07/2019,400,0.755,Quiet\n",
        "Date,cargo,gulf\n,$/t,$/gal\n2019-07-15,400,0.755\n",
        "Date,cargo low,cargo high,gulf\n2019-07-15,399,401,75.5\n",
        "Year,Month,Day,cargo,gulf\n2019,7,15,400,75.5\n",
        "Series,12/07/2019,15/07/2019\ncargo,,400\ngulf,-,75.5\nTotal,,475.5\n",
        "Date,2019-07-12,2019-07-15\nARA,,400\nMB,,75.5\n",
        "Product,Unit,12-Jul-19,15-Jul-19\ncargo,$/t,,400\ngulf,$/gal,,0.755\n",
    ],
)
def test_a_history_reads_with_its_series_or_its_dates_across(text):
    assert values(read(text, alias={"ARA": "cargo", "MB": "gulf"})) == ["15 cargo 400", "15 gulf 75.5"]


def test_the_series_option_picks_its_own_column():
    assert values(read("Date,cargo,gulf,Brent\n2019-07-15,400,75.5,60\n", series="gulf")) == ["15 gulf 75.5"]


def test_a_column_of_prices_that_is_not_understood_is_not_lost_unnoticed():
    text = "Date,cargo,Brent\n2019-07-15,400,60\n"
    assert "Column 'Brent' holds prices" in refusal(text)
    assert list(map(values, each_remedy(text))) == [["15 cargo 400"]]


def test_a_fault_names_its_own_column_and_a_repeated_header_is_found_out():
    text = "Date,Aug-19,Sep-19\n2019-07-01,500,505\n2019-07-02,500,5o5\n"
    assert refusal(text, series="swap").startswith("in.csv, row 3, column 'Sep-19': found '5o5'")
    assert "Expected one value" in refusal("Date,Aug-19,Aug-19\n2019-07-01,500,505\n", series="swap")


@pytest.mark.parametrize(
    "text",
    [
        "Rowan close 1 Jul 2019\nMonth,NWE,ARA\nAug-19,589/593,501/504\nSep-19,,-\n",
        ",NWE,ARA\nAug,589 / 93,501/4\n",
        "Tenor;NWE;ARA\nAug 19;589-593;501 - 504\n",
        "Product,Aug-19,Sep-19\nNWE,589/593,\nARA,501/504,\n",
        "Month,NWE Bid,NWE Offer,NWE Mid,ARA Bid,ARA Ask\nAug-19,589,593,591,501,504\n",
        ",NWE,,ARA,\nMonth,Bid,Offer,Bid,Offer\nAug-19,589,593,501,504\n",
        "Month,NWE\nAug-19,589/593\n\nMonth,ARA\nAug-19,501/504\n",
        "Month,NWE,,Month,ARA\nAug-19,589/593,,Aug-19,501/504\n",
        "Market,Period,Bid,Ask\nNWE,Aug-19,589,593\nARA,Aug-19,501,504\nARA,Sep-19,,\n",
        "Market,Contract,Price\nNWE,Aug-19,589/593\nARA,Aug-19,501/504\n",
    ],
)
def test_a_broker_s_quotes_read_in_any_shape(text):
    batch = read(text, **BROKER)
    assert quotes(batch) == QUOTES
    assert [row.ref for row in batch.submissions] == [
        row.ref for row in read("Month,NWE,ARA\nAug-19,589/593,501/504\n", **BROKER).submissions
    ]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Month,swap\nAug-19,589/593\n", {"set": {"time": "2019-07-01 16:00"}}, "no column for source"),
        ("Month,swap\nAug-19,589/593\n", {"set": {"source": "Rowan"}}, "no column for time"),
        ("Time,Market,Bid,Offer\n2019-07-01 16:00,cargo,1,2\n", {}, "no column for source"),
        ("Date,Market,Bid,Offer\n2019-07-01 16:00,cargo,1,2\n", {}, "no column for source"),
        ("Month,FEI\nAug-19,589/593\n", BROKER, "--alias"),
        ("Month,NWE\nAug-19,589\n", BROKER, "no column for kind"),
        ("Month,NWE\nAug-19,589/593\nSep-19,590\n", BROKER, "row 3, column 'NWE': found '590'"),
        ("Month,NWE\nAug-19,0/589\n", BROKER, "If there is no bid, leave it out"),
        ("Month,NWE\nAug-19,593/589\n", BROKER, "Expected the bid or low first"),
    ],
)
def test_a_grid_that_leaves_something_unsaid_is_refused(text, options, cause):
    assert cause in refusal(text, **options)
