"""Errors and percentages are read as a workbook shows them, in each of its formats."""

from decimal import Decimal

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from tests.assessments.intake.desk import DEAL, read, refusal
from tests.assessments.intake.test_workbooks import ods_cell, saved

ROW = {name: str(cell) for name, cell in DEAL.items() if name != "price"} | {"basis": "naphtha"}


# Each writes a deal whose last cell is an error or a formatted number, below and beside empty cells.
def xlsx(column, value, number_format="General"):
    book = openpyxl.Workbook()
    for row in ([], [], [None, None, *ROW, column], [None, None, *ROW.values(), value]):
        book.active.append(row)
    book.active.cell(4, len(ROW) + 3).number_format = number_format
    return saved(book.save)


def xls(column, value, number_format="General"):
    book = xlwt.Workbook()
    sheet, last = book.add_sheet("Deals"), len(ROW) + 2
    for at, cells in enumerate(([*ROW, column], ROW.values()), 2):
        for place, cell in enumerate(cells, 2):
            sheet.write(at, place, cell)
    if isinstance(value, str):
        sheet.row(3).set_cell_error(last, {"#N/A": "#N/A!"}.get(value, value))
    else:
        sheet.write(3, last, value, xlwt.easyxf(num_format_str=number_format))
    return saved(book.save)


def ods(column, value, number_format="General"):
    if isinstance(value, str):
        last = TableCell(valuetype="float", value=0, formula="of:=1/0")
        last.addElement(P(text=value))
    else:
        last = TableCell(valuetype="percentage" if number_format.endswith("%") else "float", value=value)
    book, table, gap = OpenDocumentSpreadsheet(), Table(name="Deals"), TableRow(numberrowsrepeated=2)
    gap.addElement(TableCell())
    table.addElement(gap)
    for cells in (map(ods_cell, [*ROW, column]), [*map(ods_cell, ROW.values()), last]):
        line = TableRow()
        for cell in (TableCell(numbercolumnsrepeated=2), *cells):
            line.addElement(cell)
        table.addElement(line)
    book.spreadsheet.addElement(table)
    return saved(book.write)


@pytest.mark.parametrize(
    ("write", "error"), [(xlsx, "#N/A"), (xls, "#N/A"), (xls, "#DIV/0!"), (ods, "#N/A"), (ods, "Err:502")]
)
def test_an_error_is_refused_and_not_taken_for_nothing_or_zero(write, error):
    assert f"row 4, column 'premium': found '{error}'. Expected a value" in refusal(write("premium", error))


@pytest.mark.parametrize(
    ("write", "stored", "number_format", "percent"),
    [
        (xlsx, 0.68, "0%", "68"),
        (xlsx, 0.68125, "0.0%", "68.125"),
        (xlsx, 2 / 3, "0.00%", "66.66666667"),
        (xlsx, 68, '0"%"', "68"),
        (xls, 1, "0%", "100"),
        (ods, 0.015, "0.0%", "1.5"),
    ],
)
def test_a_percentage_is_read_as_it_is_shown(write, stored, number_format, percent):
    (deal,) = read(write("percent", stored, number_format), decimal="comma").submissions
    assert deal.percent == Decimal(percent)


def test_a_percentage_is_not_taken_for_a_small_premium():
    assert "found '5%'" in refusal(xlsx("premium", 0.05, "0%"))


def test_a_table_of_values_may_mark_a_holiday_as_not_available():
    batch = read("date,series,value\n2019-07-03,fx,1.25\n2019-07-04,fx,#N/A\n")
    assert [row.value for row in batch.values] == [Decimal("1.25")]
