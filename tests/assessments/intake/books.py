"""One table, written in each format by the kind of program that users have."""

import io
import re
import zipfile
from dataclasses import dataclass
from html import escape

import openpyxl
import xlsxwriter
import xlwt
from openpyxl.styles import Font

from tests.assessments.intake.desk import DEAL
from tests.assessments.intake.test_workbooks import saved


@dataclass(frozen=True)
class Cell:
    value: object
    number_format: str = "General"
    struck: bool = False
    formula: str = ""  # then `value` is its saved result


def one_deal(**cells):
    row = DEAL | cells
    return [list(row), list(row.values())]


def _cells(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                yield row, column, cell if isinstance(cell, Cell) else Cell(cell)


def rewritten(content, change):
    """The archive with `change(name, xml)` made to each part."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name).decode()))
    return out.getvalue()


# Each takes rows, the numbers of those that are hidden, and one merged range as (top, left, bottom, right).
def by_xlsxwriter(rows, hidden=(), merged=None, from_1904=False):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"date_1904": from_1904, "default_date_format": "d/m/yy h:mm"}) as book:
        sheet = book.add_worksheet()
        if merged:
            sheet.merge_range(merged[0] - 1, merged[1], merged[2] - 1, merged[3], "")
        for row, column, cell in _cells(rows):
            style = {"num_format": cell.number_format, "font_strikeout": cell.struck}
            look = book.add_format(style) if cell.struck or cell.number_format != "General" else None
            if cell.formula:
                sheet.write_formula(row, column, cell.formula, look, cell.value)
            elif cell.value == "":
                sheet.write_blank(row, column, None, book.add_format({"bold": True}))
            else:
                sheet.write(row, column, cell.value, look)
        for number in hidden:
            sheet.set_row(number - 1, options={"hidden": True})
    return out.getvalue()


def by_openpyxl(rows, hidden=(), merged=None, from_1904=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row, column, cell in _cells(rows):
        written = book.active.cell(row + 1, column + 1, cell.formula or cell.value)
        written.font = Font(strike=cell.struck)
        if cell.number_format != "General":
            written.number_format = cell.number_format
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    if merged:
        book.active.merge_cells(None, merged[0], merged[1] + 1, merged[2], merged[3] + 1)
    return saved(book.save)


def with_prefixes(*args, **options):
    """As ClosedXML and the Open XML SDK write."""

    def change(name, xml):
        if not re.fullmatch(r"xl/(workbook|styles|sharedStrings|worksheets/sheet1)\.xml", name):
            return xml
        xml = re.sub(r"<(/?)(?=[a-zA-Z]+[ />])", r"<\1x:", xml).replace('xmlns="', 'xmlns:x="')
        return re.sub('(hidden|date1904)="1"', r'\1="true"', xml)

    return rewritten(by_xlsxwriter(*args, **options), change)


def without_addresses(*args, **options):
    """Rows and cells simply follow one another, and attributes are in single quotes."""

    def change(name, xml):
        return re.sub(r' r="\w+"', "", xml).replace('"', "'") if "worksheets/" in name else xml

    return rewritten(with_prefixes(*args, **options), change)


def by_xlwt(rows, hidden=(), merged=None, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Deals", cell_overwrite_ok=True)
    if merged:
        sheet.merge(merged[0] - 1, merged[2] - 1, merged[1], merged[3])
    for row, column, cell in _cells(rows):
        style = xlwt.easyxf(f"font: struck_out {cell.struck}", cell.number_format)
        sheet.write(row, column, xlwt.Formula(cell.formula[1:]) if cell.formula else cell.value, style)
    for number in hidden:
        sheet.row(number - 1).hidden = True
    return saved(book.save)


def _markup(rows, hidden, merged, write_row, write_cell, covered=""):
    top, left, bottom, right = merged or (0, 0, 0, 0)
    lines = [[] for _ in rows]
    for row, column, cell in _cells([["" if each is None else each for each in row] for row in rows]):
        if (row + 1, column) == (top, left):
            lines[row].append(write_cell(cell, column, bottom - top + 1, right - left + 1))
        else:
            within = top <= row + 1 <= bottom and left <= column <= right
            lines[row].append(covered if within else write_cell(cell, column, 1, 1))
    return "\n".join(write_row("".join(line), number in hidden) for number, line in enumerate(lines, 1))


def as_ods(rows, hidden=(), merged=None, from_1904=False, generator="odfpy"):
    def write_cell(cell, column, down, across):
        kind = f'office:value-type="float" office:value="{cell.value}"'
        if isinstance(cell.value, str):
            kind = 'office:value-type="string"' if cell.value else ""
        style = "gone" if cell.struck else "euro" if "€" in cell.number_format else "Default"
        formula = f'table:formula="of:{cell.formula}"' if cell.formula else ""
        text = f"<text:p>{escape(str(cell.value))}</text:p>" if kind else ""
        spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        return (
            f'<table:table-cell table:style-name="{style}" {kind} {formula} {spans}>{text}</table:table-cell>'
        )

    def write_row(cells, is_hidden):
        visibility = "filter" if is_hidden else "visible"
        return f'<table:table-row table:visibility="{visibility}">{cells}</table:table-row>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name.replace("number", "datastyle")}:1.0"'
        for name in ("office", "table", "text", "style", "number", "meta")
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "meta.xml": f"<office:meta {spaces}><meta:generator>{generator}</meta:generator></office:meta>",
        "styles.xml": f"""<office:styles {spaces}><style:style style:name="Struck">
            <style:text-properties style:text-line-through-style="solid"/></style:style></office:styles>""",
        "content.xml": f"""<office:document-content {spaces}><office:automatic-styles>
            <number:currency-style style:name="N1"><number:number/><number:text> </number:text>
            <number:currency-symbol>€</number:currency-symbol></number:currency-style>
            <style:style style:name="euro" style:data-style-name="N1"/>
            <style:style style:name="gone" style:parent-style-name="Struck"/>
            </office:automatic-styles><office:body><office:spreadsheet><table:calculation-settings>
            <table:null-date table:date-value="{"1904-01-01" if from_1904 else "1899-12-30"}"/>
            </table:calculation-settings><table:table table:name="Deals">
            {_markup(rows, hidden, merged, write_row, write_cell, "<table:covered-table-cell/>")}
            </table:table></office:spreadsheet></office:body></office:document-content>""",
    }
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return out.getvalue()


def as_spreadsheetml(rows, hidden=(), merged=None, from_1904=False):
    styles = []

    def write_cell(cell, column, down, across):
        styles.append(
            f'<Style ss:ID="s{len(styles)}"><Font ss:StrikeThrough="{cell.struck:d}"/>'
            f'<NumberFormat ss:Format="{escape(cell.number_format)}"/></Style>'
        )
        kind = "String" if isinstance(cell.value, str) else "Number"
        formula = f'ss:Formula="{cell.formula}"' if cell.formula else ""
        return (
            f'<Cell ss:Index="{column + 1}" ss:StyleID="s{len(styles) - 1}" {formula} '
            f'ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}">'
            f'<Data ss:Type="{kind}">{escape(str(cell.value))}</Data></Cell>'
        )

    table = _markup(
        rows, hidden, merged, lambda cells, gone: f'<Row ss:Hidden="{gone:d}">{cells}</Row>', write_cell
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
        <Workbook xmlns="{space}" xmlns:ss="{space}">
        <ExcelWorkbook xmlns="urn:schemas-microsoft-com:office:excel">
        {"<Date1904/>" * from_1904}</ExcelWorkbook>
        <Styles>{"".join(styles)}</Styles><Worksheet ss:Name="Deals"><Table>{table}</Table></Worksheet>
        </Workbook>""".encode()


def as_web_page(rows, hidden=(), merged=None):
    def write_cell(cell, column, down, across):
        return f"<td class=xl{cell.struck:d} rowspan={down} colspan={across}>{escape(str(cell.value))}</td>"

    def write_row(cells, is_hidden):
        return f"<tr style='{'display: none' if is_hidden else ''}'>{cells}</tr>"

    return f"""<html><head><title>Export</title><style><!-- td {{color: black}}
        .xl1 {{text-decoration: line-through}} --></style></head>
        <body><table>{_markup(rows, hidden, merged, write_row, write_cell)}</table></body></html>""".encode()


XLSX = (by_xlsxwriter, by_openpyxl, with_prefixes, without_addresses)
WORKBOOKS = (*XLSX, by_xlwt, as_ods, as_spreadsheetml)
