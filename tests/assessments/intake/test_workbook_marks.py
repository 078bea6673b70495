"""What a workbook says besides its values is understood or asked about, in each format."""

import io
import re
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import xlsxwriter

from assessments.intake.formats import sheets_of
from assessments.intake.layout import Layout
from assessments.intake.workbooks.number_formats import label_of
from tests.assessments.intake.books import (
    WORKBOOKS,
    XLSX,
    Cell,
    as_ods,
    as_spreadsheetml,
    as_web_page,
    by_openpyxl,
    by_xlsxwriter,
    by_xlwt,
    one_deal,
    rewritten,
    with_prefixes,
    without_addresses,
)
from tests.assessments.intake.desk import read, refusal

DUMMY = Cell(0, formula="=2+3")
SAVING_RESULTS = (by_xlsxwriter, with_prefixes, without_addresses, as_ods, as_spreadsheetml)


def floating(premium):
    return one_deal(price="", basis="CP", premium=premium)


@pytest.mark.parametrize("write", [*WORKBOOKS, as_web_page])
def test_struck_hidden_and_merged_cells_are_marked(write):
    rows = [
        ["Prices", "", ""],
        ["a", "b", "c"],
        [Cell("d", struck=True), Cell(1, struck=True), "e"],
        ["f", 2, 3],
    ]
    [sheet] = sheets_of(write(rows, hidden=[4], merged=(1, 0, 1, 2)), Layout())
    assert (sheet.struck, sheet.hidden, sheet.merged) == ({3: {0, 1}}, {4}, [(1, 0, 1, 2)])
    assert list(sheet.rows())[1:] == [(2, ["a", "b", "c"]), (3, ["d", "1", "e"]), (4, ["f", "2", "3"])]


@pytest.mark.parametrize("write", [*WORKBOOKS, as_web_page])
def test_a_cell_merged_down_is_in_each_of_its_rows(write):
    [sheet] = sheets_of(write([["a", "b", "c"], ["d", "", "e"]], merged=(1, 1, 2, 1)), Layout())
    assert [cells for _, cells in sheet.rows()] == [["a", "b", "c"], ["d", "b", "e"]]


@pytest.mark.parametrize("inline", [False, True])
def test_a_cell_with_part_of_its_text_struck_through_is_marked(inline):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["ref", "price"])
        sheet.write_rich_string(1, 1, book.add_format({"font_strikeout": True}), "500", " 505")
    assert sheets_of(out.getvalue(), Layout())[0].struck == {2: {1}}


@pytest.mark.parametrize("write", WORKBOOKS)
def test_a_formula_that_was_never_calculated_is_refused(write):
    assert "column 'premium': found '#UNCALCULATED!'" in refusal(write(floating(DUMMY)))


@pytest.mark.parametrize("number_format", ["0%", "$0.00"])
def test_a_format_does_not_hide_a_dummy_zero(number_format):
    assert "#UNCALCULATED!" in refusal(by_xlsxwriter(floating(Cell(0, number_format, formula="=2+3"))))


def test_each_cell_of_an_array_formula_is_a_dummy():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        book.add_worksheet().write_array_formula("A1:A2", "{=B1:B2}", None, 7)
    assert [cells for _, cells in sheets_of(out.getvalue(), Layout())[0].rows()] == [
        ["7"],
        ["#UNCALCULATED!"],
    ]


@pytest.mark.parametrize("write", SAVING_RESULTS)
def test_a_saved_result_is_read_if_it_is_not_zero_or_is_vouched_for(write):
    assert read(write(floating(Cell(5, formula="=2+3")))).submissions[0].premium == 5
    assert read(write(floating(DUMMY)), answer={"formula-zeros": "real"}).submissions[0].premium == 0


def test_no_answer_makes_up_for_a_result_that_was_not_saved():
    assert "#UNCALCULATED!" in refusal(by_openpyxl(floating(DUMMY)), answer={"formula-zeros": "real"})


def as_excel_saves(content):
    return rewritten(content, lambda name, xml: xml.replace(' fullCalcOnLoad="1"', ""))


def test_a_zero_that_a_spreadsheet_calculated_is_read():
    rows = floating(Cell(0, formula="=2-2"))
    for content in (as_excel_saves(by_xlsxwriter(rows)), as_ods(rows, generator="LibreOffice/7.4")):
        assert read(content).submissions[0].premium == 0


@pytest.mark.parametrize(("result", "cell"), [("<v></v>", []), ("", ["#UNCALCULATED!"])])
def test_a_formula_of_text_may_come_to_nothing_but_must_have_been_saved(result, cell):
    content = as_excel_saves(by_xlsxwriter([["a", Cell("x", formula="=A1")]]))
    content = rewritten(content, lambda name, xml: xml.replace("<v>x</v>", result))
    assert list(sheets_of(content, Layout())[0].rows()) == [(1, ["a", *cell])]


def test_a_dummy_in_a_note_does_not_stop_the_file():
    assert read(by_xlsxwriter(one_deal(margin=DUMMY))).submissions[0].price == 400


@pytest.mark.parametrize("write", [by_xlsxwriter, with_prefixes, without_addresses])
@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
def test_an_error_is_found_however_the_xml_is_written(write, error):
    content = write(floating(Cell(error, formula="=Z9")))
    assert f"row 2, column 'premium': found '{error}'" in refusal(content)


@pytest.mark.parametrize("error", ["#SPILL!", "#BLOCKED!"])
def test_a_newer_kind_of_error_is_refused_too(error):
    content = by_xlsxwriter(one_deal(buyer=Cell("#REF!", formula="=Z9")))
    assert "error" in refusal(rewritten(content, lambda name, xml: xml.replace("#REF!", error)))


@pytest.mark.parametrize("write", WORKBOOKS)
def test_a_price_formatted_in_another_currency_is_refused_unless_the_format_is_disowned(write):
    content = write(one_deal(price=Cell(400.5, "#,##0.00 [$€-407]")))
    assert "found '400.5 €'" in refusal(content)
    assert read(content, answer={"cell-units": "ignore"}).submissions[0].price == Decimal("400.5")


@pytest.mark.parametrize("write", [by_xlsxwriter, by_xlwt])
def test_units_in_formats_are_read_as_if_they_were_typed(write):
    rows = one_deal(price=Cell(400.5, '"$"#,##0.00'), volume=Cell(23, '0.0 "kt"'))
    [deal] = read(write(rows)).submissions
    assert (deal.price, deal.volume) == (Decimal("400.5"), 23_000)
    assert "found '0.44 $'" in refusal(write(one_deal(market="gulf", price=Cell(0.44, "$0.00"))))


@pytest.mark.parametrize(
    ("number_format", "label"),
    [
        ("General", ""),
        ("0.00E+00", ""),
        ("[$-409]d-mmm-yy", ""),
        ("[$-409]#,##0.00", ""),
        ("[Red]#,##0.00_);(#,##0.00)", ""),
        (r"_-* #,##0.00\ _€_-;\-* #,##0.00\ _€_-", ""),
        ('0.0" fob"', ""),
        ('#,##0,"kt"', ""),
        ('#,##0 "kt"', "kt"),
        (r'_("$"* #,##0.00_);_("$"* \(#,##0.00\)', "$"),
        ("[$$-409]#,##0.00", "$"),
        ("£#,##0", "£"),
        (r"#,##0.00\ \€", "€"),
        ("[$EUR] #,##0.00", "EUR"),
        ('0.00 "EUR/t"', "EUR/t"),
        ('0.00 "EUR fob"', "EUR"),
        ('General" €"', "€"),
        ('0.00 "SEK"', "SEK"),
        ("[$R$-416] 0.00", "R$"),
        ("0.00 [$лв.-402]", "лв."),
        ("#,##0.00 EUR", "EUR"),
        ("0.0%", "%"),
    ],
)
def test_what_a_number_format_shows(number_format, label):
    assert label_of(number_format) == label


@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl, by_xlwt, as_ods, as_spreadsheetml])
@pytest.mark.parametrize("ref", [2026070100000000123, 1234567890123450, 10**18])
def test_an_id_that_may_have_lost_digits_is_refused(write, ref):
    assert "a spreadsheet has shortened it" in refusal(write(one_deal(ref=ref)))


@pytest.mark.parametrize("ref", [123456789012340, 1234567890123456, "2026070100000000123"])
def test_a_long_id_that_is_whole_is_kept(ref):
    assert read(by_xlsxwriter(one_deal(ref=ref))).submissions[0].ref == str(ref)


@pytest.mark.parametrize("write", WORKBOOKS)
@pytest.mark.parametrize(("from_1904", "day"), [(False, 43647), (True, 42185)])
def test_a_bare_count_of_days_starts_from_its_workbooks_own_day(write, from_1904, day):
    rows = one_deal(market="swap", time=day + 0.625, period=day + 31)
    [deal] = read(write(rows, from_1904=from_1904)).submissions
    assert (deal.time, str(deal.delivery)) == (datetime(2019, 7, 1, 14, tzinfo=UTC), "2019-08")


@pytest.mark.parametrize("write", XLSX)
def test_a_date_cell_of_a_1904_workbook_is_read_however_the_xml_is_written(write):
    [deal] = read(write(one_deal(time=datetime(2019, 7, 1, 15)), from_1904=True)).submissions
    assert deal.time.date() == date(2019, 7, 1)


def test_an_xlsb_workbook_is_refused_by_name():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("xl/workbook.bin", b"\x83\x01\x00")
    assert re.search("XLSB.*Save it as XLSX", refusal(out.getvalue()))


EURO = Cell(500, "0 €")
DAY = "2019-07-01"
SHAPES = {
    "one series": (lambda cell: [["Day", "Mid", "Lots"], [DAY, cell, 7]], {"series": "coal-5500"}),
    "its column": (
        lambda cell: [["Day", "Mid", "Lots"], [DAY, cell, 7]],
        {"series": "coal-5500", "column": "Mid"},
    ),
    "tenors across": (lambda cell: [["Date", "Aug-19", "Sep-19"], [DAY, 505, cell]], {"series": "swap"}),
    "series across": (lambda cell: [["Date", "fx", "coal-5500"], [DAY, 1.2, cell]], {}),
    "low and high": (lambda cell: [["date", "series", "low", "high"], [DAY, "coal-5500", cell, 510]], {}),
    "bid and offer": (
        lambda cell: [
            ["time", "source", "market", "bid", "offer"],
            [f"{DAY} 15:00", "Alder", "cargo", cell, 510],
        ],
        {},
    ),
}


@pytest.mark.parametrize("cell", [DUMMY, EURO], ids=["dummy", "euro"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_cell_in_doubt_stops_a_table_of_any_shape(shape, cell):
    rows, options = SHAPES[shape]
    assert re.search("formula-zeros|eur contradicts|--column", refusal(by_xlsxwriter(rows(cell)), **options))


@pytest.mark.parametrize("column", ["Status", "Cancelled"])
def test_a_status_that_was_never_calculated_does_not_pass_for_a_live_deal(column):
    assert "#UNCALCULATED!" in refusal(by_xlsxwriter(one_deal(**{column: DUMMY})))


def test_a_row_is_not_left_out_by_a_cell_that_was_never_calculated():
    rows = [*one_deal(Book="A"), one_deal(ref="D2", Book=DUMMY)[1]]
    assert "#UNCALCULATED!" in refusal(by_xlsxwriter(rows), where={"Book": "A"})


def test_a_wide_table_counts_its_days_from_1904_too():
    content = by_xlsxwriter([["Date", "Aug-19", "Sep-19"], [42185, 500, 505]], from_1904=True)
    assert {row.day for row in read(content, series="swap").values} == {date(2019, 7, 1)}
