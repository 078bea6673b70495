import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from assessments.core.periods import Period
from tests.assessments.intake.desk import DEAL, DEALS, clean, read, refusal

FIRST = ["007", datetime(2019, 7, 1, 15), "Alder", "cargo", "deal", 1400.1 + 0.4, 20500]
SECOND = [24601, datetime(2019, 7, 1, 16, 30), "Cedar", "cargo", "bid", 400.1 - 404.35, 23000.0]
TYPED = [
    DEALS[0],
    [*FIRST, date(2019, 7, 11), date(2019, 7, 13), "Alder", "Birch"],
    [*SECOND, date(2019, 7, 15), date(2019, 7, 17)],
]


def saved(save):
    out = io.BytesIO()
    save(out)
    return out.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls(**sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(at, column, value, *[dated] * isinstance(value, date))
    return saved(book.save)


def ods_cell(value):
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, int | float):
        return TableCell(valuetype="float", value=value)
    cell = TableCell(valuetype="string") if value else TableCell()
    if value:
        cell.addElement(P(text=value))
    return cell


def ods(**sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow()
            for value in row or [None]:
                line.addElement(ods_cell(value))
            table.addElement(line)
        # As LibreOffice pads a sheet that has formatted columns.
        padding = TableRow(numberrowsrepeated=1_048_000)
        padding.addElement(TableCell(numbercolumnsrepeated=1024))
        table.addElement(padding)
        book.spreadsheet.addElement(table)
    return saved(book.write)


def one_deal(**cells):
    row = DEAL | cells
    return xlsx(Deals=[list(row), list(row.values())])


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_typed_cells_below_a_title_on_a_later_sheet_read_as_the_clean_file(write):
    rows = [["July deals"], [], *([None, *row] for row in TYPED)]
    batch = read(write(Cover=[["Confidential"]], Deals=rows))
    assert batch.submissions == clean()
    assert batch.rows == [4, 5]
    assert [str(each.price) for each in batch.submissions] == ["1400.5", "-4.25"]
    assert batch.warnings == []


def test_a_workbook_of_text_cells_reads_as_the_clean_file():
    assert read(xlsx(Deals=DEALS)).submissions == clean()


def test_a_number_keeps_its_point_beside_text_with_a_decimal_comma():
    rows = [list(DEAL), *([*list(DEAL.values())[:-1], price] for price in (1.255, "400,5", "1.255"))]
    assert [each.price for each in read(xlsx(Deals=rows)).submissions] == [
        Decimal("1.255"),
        Decimal("400.5"),
        1255,
    ]


def test_date_and_time_cells_combine_and_a_month_that_became_a_date_is_a_month_again():
    content = one_deal(market="swap", date=date(2019, 7, 1), time=time(16, 30), period=date(2019, 8, 1))
    [submission] = read(content).submissions
    assert (submission.time, submission.delivery) == (clean()[1].time, Period.month(2019, 8))


def test_a_result_with_too_many_places_is_rounded_with_a_warning():
    batch = read(one_deal(price=1000 / 3))
    assert batch.submissions[0].price == Decimal("333.33333333")
    assert "rounded" in batch.warnings[0]


def test_a_fraction_in_a_plain_cell_is_not_taken_for_a_percentage():
    assert "0.68 may stand for 68%" in refusal(one_deal(price=None, basis="naphtha", percent=0.68))


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=1+4", "#UNCALCULATED!")])
def test_a_broken_formula_is_not_taken_for_an_empty_cell(cell, shown):
    assert f"row 2, column 'premium': found '{shown}'" in refusal(
        one_deal(price=None, basis="CP", premium=cell)
    )


def test_formulas_merged_cells_and_the_1904_calendar_read_as_they_are_shown():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"date_1904": True, "default_date_format": "d-mmm-yy h:mm"}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(TYPED):
            sheet.write_row(at, 0, row)
        sheet.write_formula(1, 5, "=1400+0.5", None, 1400.5)
        sheet.merge_range(1, 3, 2, 3, "cargo")
    assert read(out.getvalue()).submissions == clean()


def test_two_sheets_of_deals_need_the_sheet_option():
    content = xlsx(Monday=DEALS[:2], Tuesday=[DEALS[0], DEALS[2]])
    assert "--sheet: 'Monday', 'Tuesday'" in refusal(content)
    assert "no sheet 'Friday'" in refusal(content, sheet="Friday")
    assert read(content, sheet="tuesday").submissions == read(content, sheet="2").submissions == clean()[1:]


def test_a_workbook_with_nothing_in_it_is_empty():
    assert "empty" in refusal(xlsx(Sheet=[]))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_cut_short_is_called_damaged(write, capfd):
    content = write(Deals=TYPED)
    assert "damaged" in refusal(content[: len(content) // 3])
    assert capfd.readouterr().err == ""


def test_a_zip_archive_is_to_be_unzipped():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("rates.csv", "Date,USD")
    assert "'rates.csv', not a workbook. Unzip it" in refusal(out.getvalue())
