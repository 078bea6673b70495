"""Several tables in a sheet, headers of several rows, titles, totals, and files that were cut off."""

import pytest

from tests.assessments.intake.books import by_openpyxl
from tests.assessments.intake.desk import DEALS, as_csv, clean, deals, each_remedy, read, refusal

OWN_DATES = {"side-by-side": "own-dates"}
HEADER, FIRST, SECOND = as_csv(DEALS).splitlines()


def values(batch):
    return [f"{each.day:%d} {each.value}" for each in batch.values]


@pytest.mark.parametrize("between", ["", "\n", "\nAfternoon\n", "Total,,,,,,20500\n\n"])
def test_a_second_table_is_read_by_its_own_header(between):
    text = as_csv(DEALS[:2]) + between + as_csv([DEALS[0][::-1], DEALS[2][::-1]])
    assert read(text).submissions == clean()
    assert read(text, where={"market": "cargo"}).submissions == clean()


@pytest.mark.parametrize("gap", [[], [""]])
def test_two_tables_side_by_side_are_both_read(gap):
    assert read(as_csv([DEALS[0] + gap + DEALS[0], DEALS[1] + gap + DEALS[2]])).submissions == clean()


def test_an_empty_column_inside_a_table_does_not_divide_it():
    assert read(as_csv([[*row[:7], "", *row[7:]] for row in DEALS])).submissions == clean()


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}\n{FIRST}\n\ndate,series,value\n2019-07-01,fx,1.1\n",
        f"{HEADER}\n{FIRST}\n\nMarket,Volume\ncargo,20500\n",
        f"a,b,c,d,e,f,g,h,i,j,k\n{SECOND}\n\n{HEADER}\n{FIRST}\n",
    ],
)
def test_a_table_that_cannot_be_read_is_left_out_only_on_request(text):
    assert "another table" in refusal(text)
    assert [batch.submissions for batch in each_remedy(text)] == [clean()[:1]]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Oil,,Date,Coal\n2019-07-01,60,,2019-07-02,70\n2019-07-02,61,,2019-07-03,71\n",
        "Date,Oil,Date,Coal\n2019-07-01,60,2019-07-02,70\n2019-07-02,61,2019-07-03,71\n",
        "Oil date,Oil,Coal date,Coal\n2019-07-01,60,2019-07-02,70\n2019-07-02,61,2019-07-03,71\n",
        "Oil,,,Coal,\nDate,Price,,Date,Price\n2019-07-01,60,,2019-07-02,70\n2019-07-02,61,,2019-07-03,71\n",
        "Date,Oil\n2019-07-01,60\n2019-07-02,61\n\nDate,Coal\n2019-07-02,70\n2019-07-03,71\n",
        "Oil\nDate,Price\n2019-07-01,60\n2019-07-02,61\n\nCoal\nDate,Price\n2019-07-02,70\n2019-07-03,71\n",
    ],
)
def test_each_series_table_keeps_its_own_dates(text):
    oil, coal = ["01 60", "02 61"], ["02 70", "03 71"]
    assert values(read(text, series="cargo", column="Coal", answer=OWN_DATES)) == coal
    assert values(read(text, series="cargo", column="Oil", answer=OWN_DATES)) == oil
    assert "2 tables" in refusal(text, series="cargo")
    assert values(read(text, series="cargo", answer={"table:2": "read"})) == coal


@pytest.mark.parametrize(
    "text",
    [
        "Oil,Date,Coal,Date\n60,2019-07-01,70,2019-07-02\n",
        "Date,Oil,As at,Coal\n2019-07-01,60,2019-07-02,70\n",
    ],
)
def test_a_second_column_of_dates_is_asked_about(text):
    assert list(map(values, each_remedy(text, series="cargo", column="Coal"))) == [["01 70"], ["02 70"]]


@pytest.mark.parametrize("above", ["Propane ($/gal)", "Date,Propane in US dollars per gallon FOB"])
def test_a_unit_among_a_header_s_words_is_used(above):
    assert values(read(f"{above}\n2019-07-01,0.755\n", series="gulf")) == ["01 75.5"]


def test_a_zone_that_is_not_known_is_not_passed_over():
    assert "--zone ZONE" in refusal("All times are Japan time\n" + deals({}))


def test_a_column_of_failed_formulas_is_not_passed_over_for_its_neighbour():
    assert "'Level', 'Lots'" in refusal("Date,Level,Lots\n2019-07-01,#REF!,5\n", series="cargo")


def test_pages_and_years_of_one_table_are_one_table():
    text = "Coal 2018\nDate,Price\n2018-07-02,60\nPage 1 of 2\nCoal 2019\nDate,Price\n2019-07-01,61\n"
    assert values(read(text, series="cargo")) == ["02 60", "01 61"]


def test_a_heading_among_the_rows_of_one_series_is_asked_about():
    text = "Date,Price\n2019-07-01,60\nButane\n2019-07-02,70\n"
    assert "row 3: 'Butane' may mean that the rows below it have another series" in refusal(
        text, series="cargo"
    )


def test_a_header_over_several_columns_is_not_taken_for_the_first():
    text = "date,series,Price,,\n,,Minimum,Average,Maximum\n2019-07-01,cargo,1,2,3\n"
    assert list(map(values, each_remedy(text))) == [["01 1"], ["01 2"], ["01 3"]]


def test_a_merged_header_heads_each_column_under_it():
    book = by_openpyxl([["date", "series", "Price", ""], ["2019-07-01", "cargo", 1, 2]], merged=(1, 2, 1, 3))
    assert list(map(values, each_remedy(book))) == [["01 1"], ["01 2"]]


def test_a_low_and_a_high_under_one_header_go_together():
    assert values(read("date,series,Price,\n,,Low,High\n2019-07-01,cargo,1,3\n")) == ["01 2"]
    text = "Date,Oil,,Coal,\n,Low,High,Low,High\n2019-07-01,1,3,5,7\n"
    assert values(read(text, series="cargo", column="Coal")) == ["01 6"]


@pytest.mark.parametrize(
    "header",
    [
        "ref,time,source,market,kind,price,volume,Delivery,,Companies,\n,,,,,,,Start,End,Buyer,Seller",
        "ref,time,source,market,kind,Terms agreed,,Delivery,,buyer,seller\n,,,,,Price,Volume,Start,End,,",
        "Deal,,,,,,volume,,,,\nref,time,source,market,kind,price,,start,end,buyer,seller",
    ],
)
def test_a_header_may_take_two_rows(header):
    assert read(f"{header}\n{FIRST}\n{SECOND}\n").submissions == clean()


@pytest.mark.parametrize(
    "title",
    [
        "Propane (US dollars per gallon)",
        "Propane, U.S. $/gal",
        "Prices in USD per US gallon",
        "Propane\nUnit:,USD/gal",
        "Propane 1 Jul 19 $/gal",
        "Propane in dollars a gallon",
    ],
)
def test_a_unit_in_the_title_is_used(title):
    assert values(read(f"{title}\nDate,Price\n2019-07-01,0.755\n", series="gulf")) == ["01 75.5"]
    assert values(read(f"{title}\ndate,series,value\n2019-07-01,gulf,0.755\n")) == ["01 75.5"]
    assert read(f"{title}\n" + deals({"market": "gulf"})).submissions[0].unit == "usd/usg"


@pytest.mark.parametrize("title", ["Prices in EUR", "Coal (€/t)", "EUR/MWh", "Canadian dollars per tonne"])
def test_a_title_s_unit_that_does_not_fit_is_refused_until_it_is_overruled(title):
    assert "The unit is the title's" in refusal(f"{title}\n{deals({})}")
    assert [len(batch.rows) for batch in each_remedy(f"{title}\n{deals({})}")] == [1]
    table = f"{title}\nDate,Price\n2019-07-01,400\n"
    assert list(map(values, each_remedy(table, series="cargo"))) == [["01 400"]]


def test_a_row_s_or_a_header_s_unit_comes_before_the_title_s():
    assert values(read("In $/gal\nDate,Price (c/gal)\n2019-07-01,75\n", series="gulf")) == ["01 75"]
    assert read("In $/gal\n" + deals({"market": "gulf", "unit": "cpg"})).submissions[0].unit == ""


@pytest.mark.parametrize("title", ["Volumes in kt", "Deals (volume in thousand tonnes)", "Quantity: '000 t"])
def test_a_volume_s_unit_in_the_title_is_used(title):
    assert read(f"{title}\n" + deals({"volume": "23"})).submissions[0].volume == 23000


@pytest.mark.parametrize(
    ("title", "hour"),
    [
        ("All times UTC", 15),
        ("Trade report (SGT)", 7),
        ("Times are Singapore time", 7),
        ("Time zone:,Asia/Tokyo", 6),
        ("Deals, New York time", 19),
        ("Times in GMT+8", 7),
        ("Alder Singapore, West Africa desk", 14),
        ("Alder Trading (Oslo)", 14),
        ("Generated 2019-07-01 18:00 UTC", 14),
        ("Deals to the 16:30 London close", 14),
        ("Brent at 70 $/bbl, EUR/USD 1.1", 14),
    ],
)
def test_a_zone_in_the_title_is_used_and_a_place_is_not(title, hour):
    assert read(f"{title}\n{deals({})}").submissions[0].time.hour == hour


@pytest.mark.parametrize("text", [deals({}) + "Note: all times are UTC\n", "Up to 16:30 GMT\n" + deals({})])
def test_a_zone_that_may_not_be_every_row_s_is_asked_about(text):
    assert [batch.submissions[0].time.hour for batch in each_remedy(text)] == [15, 14]


def test_what_is_written_beside_one_table_may_be_about_the_next():
    text = "All times UTC\n" + as_csv([*DEALS[:2], DEALS[0][::-1], DEALS[2][::-1]])
    assert [[row.time.hour for row in batch.submissions] for batch in each_remedy(text)] == [
        [15, 16],
        [15, 15],
    ]
    header = "date,series,value"
    text = f"In $/gal\n{header}\n2019-07-01,gulf,0.75\n\nIn c/gal\n{header}\n2019-07-02,gulf,76\n"
    assert values(read(text)) == ["01 75", "02 76"]


def test_a_unit_in_a_footnote_is_asked_about_if_it_would_change_a_price():
    text = "Date,Price\n2019-07-01,0.755\nNote: prices are in $/gal\n"
    assert list(map(values, each_remedy(text, series="gulf"))) == [["01 75.5"], ["01 0.755"]]
    assert values(read(text.replace("$/gal", "c/gal"), series="gulf")) == ["01 0.755"]


@pytest.mark.parametrize(
    "text",
    [
        "date,series,value,note\n2019-07-01,cargo,68.25,Broker\n2019-07-02,cargo,6",
        "date,series,value\n2019-07-01,cargo,68.25\n2019-07-02,cargo,6",
        "date,series,value\n2019-07-01,cargo,68.25\n2019-07-02,cargo,68.",
        deals({"volume": "2000"}, {"ref": "D2", "volume": "2000"})[:-3],
        f"{HEADER}\n{FIRST}\n{SECOND.partition('000,')[0]}",
    ],
)
def test_a_last_row_that_may_be_cut_short_is_asked_about(text):
    assert "row 3: The file may have been cut off" in refusal(text)
    assert [batch.rows for batch in each_remedy(text)] == [[2, 3]] == [read(f"{text}\n").rows]


@pytest.mark.parametrize("header", ["Unit Price", "Revised price", "Level", "Net Price"])
def test_two_columns_that_could_each_be_the_price_are_asked_about(header):
    prices = [batch.submissions[0].price for batch in each_remedy(deals({header: "401"}))]
    assert prices == [400, 401]
    assert read(deals({header: "400"})).submissions[0].price == 400


@pytest.mark.parametrize("header", ["Price,Settle", "Close,Adj Close", "Value,Value", "Price,Last"])
def test_two_columns_that_could_each_be_the_value_are_asked_about(header):
    both = [["01 1"], ["01 2"]]
    assert list(map(values, each_remedy(f"Date,{header}\n2019-07-01,1,2\n", series="cargo"))) == both
    assert list(map(values, each_remedy(f"date,series,{header}\n2019-07-01,cargo,1,2\n"))) == both


def test_a_value_s_period_and_its_start_and_end_must_agree():
    text = "date,series,period,start,end,value\n2019-07-01,swap,2019-12,2019-10-01,2019-12-31,400\n"
    assert [str(batch.values[0].period) for batch in each_remedy(text)] == ["2019-Q4", "2019-12"]


@pytest.mark.parametrize(
    "total",
    [
        ",,,cargo Total,,,20500,,,,",
        "Subtotal cargo,,,,,1400.5,20500,,,,",
        ",2019-07-01 Total,,,,,20500,,,,",
        ",2019-07-01,,Daily total,,,20500,,,,",
        ",,Alder Total,,,,20500,,,,",
        "Sum of volume,,,,,,20500 mt,,,,",
        "Summe,,,cargo,,,20500,,,,",
        ",,,,,,20500,,,,",
    ],
)
def test_subtotals_are_passed_over(total):
    assert read(f"{HEADER}\n{FIRST}\n{total}\n{SECOND}\n,,,,,698,43500,,,,\n").submissions == clean()


@pytest.mark.parametrize("row", [",,,,,400,7,,,,", "D3,,Alder,cargo,deal,400,5,,,Total,Birch"])
def test_a_faulty_row_is_not_taken_for_a_total(row):
    assert "row 3, column 'time'" in refusal(f"{HEADER}\n{FIRST}\n{row}\n")


def test_a_month_s_average_among_its_days_is_passed_over():
    assert values(read("Date,Price\n2019-07-01,1\nJul 2019 Average,1\n", series="cargo")) == ["01 1"]


def test_tabs_may_line_the_columns_up():
    text = "ref\ttime\t\t\tsource\tmarket\tkind\tprice\nD1\t2019-07-01 15:00\tAlder\tcargo\t\tdeal\t400\n"
    assert read(text).submissions == read(deals({})).submissions
    assert "row 3: Tabs line these columns up" in refusal(text + "D2\t2019-07-01 15:00\t\tcargo\tdeal\t400\n")
    assert values(read("Date\t\tPrice\n2019-07-01\t1\n2019-07-02\t2\n", series="cargo")) == ["01 1", "02 2"]
