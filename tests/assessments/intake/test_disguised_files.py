"""Web pages and Excel's XML under the name .xls, and files compressed with gzip."""

import gzip
import io
import tarfile

import pytest

from assessments.intake.formats import sheets_of
from assessments.intake.layout import Layout
from tests.assessments.intake.books import as_spreadsheetml, as_web_page, by_xlsxwriter
from tests.assessments.intake.desk import DEALS, as_csv, clean, read, refusal

TEXT = as_csv(DEALS).encode()
TABLE = "".join("<tr>" + "".join(f"<td>{cell or '&nbsp;'}</td>" for cell in row) + "</tr>" for row in DEALS)


def grid(content):
    return [cells for _, cells in sheets_of(content.encode(), Layout())[0].rows()]


@pytest.mark.parametrize(
    "content",
    [
        as_web_page(DEALS),
        as_web_page(DEALS).decode().encode("utf-16"),
        f"\r\n<TABLE border=1>{TABLE.replace('</td>', '').replace('</tr>', '')}</TABLE>".encode(),
        f"<div><h1>Deals</h1><script>a = '<td>1'</script><table><tbody>{TABLE}</table></div>".encode(),
        f"<!DOCTYPE html><table><tr><td>Alder<tr><td><table>{TABLE}</table></table>".encode(),
        f"<?xml ?><html><table>{TABLE.replace('</tr>', '</tr></table><table>', 1)}</table>".encode(),
        as_spreadsheetml(DEALS),
        as_spreadsheetml(DEALS).decode().replace('"1.0"', '"1.0" encoding="UTF-16"').encode("utf-16"),
        gzip.compress(TEXT),
        gzip.compress(TEXT[:100]) + gzip.compress(TEXT[100:]),
        gzip.compress(by_xlsxwriter(DEALS)),
    ],
    ids=range(11),
)
def test_it_reads_as_the_clean_file(content):
    assert read(content).submissions == clean()


def test_a_web_pages_cells_hold_what_is_seen():
    cells = [
        "<b>4</b>00<span style='display:none'>9</span>",
        "Birch\n   &amp; Co<br>Ltd",
        "400<sup>1</sup>",
        "<table><tr><td>505</table>",
    ]
    page = "<p>Prices in $/gal<table><tr><td>" + "<td>".join(cells) + "</table>"
    assert grid(page) == [["Prices in $/gal"], ["400", "Birch & Co\nLtd", "400^1", "505"]]


def test_a_web_page_is_read_in_the_code_page_that_it_names():
    page = f"<meta charset=windows-1250><table>{TABLE.replace('Birch', 'Čez')}</table>"
    assert read(page.encode("cp1250")).submissions[0].seller == "Čez"


def test_excels_xml_has_typed_cells_and_leaves_out_empty_ones():
    cells = (
        '<Cell><Data Type="DateTime">2019-07-01T00:00:00.000</Data></Cell>'
        '<Cell><Data Type="DateTime">1899-12-31T16:30:00.000</Data><Comment><Data>x</Data></Comment></Cell>'
        '<Cell Index="4"><Data Type="Number">400.10000000000002</Data></Cell>'
        '<Cell><Data Type="Error">#REF!</Data></Cell>'
    )
    book = f'<Workbook><Worksheet Name="A"><Table><Row>{cells}</Row></Table></Worksheet></Workbook>'
    assert grid(book) == [["2019-07-01", "16:30:00", "", "400.1", "#REF!"]]


def tar():
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("deals.csv"))
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"<table>{TABLE}"[:-60].encode(), "ends inside its table"),
        (b"<html><body>Your session has expired.</body></html>", "no table"),
        (b"<?xml version='1.0'?><deals/>", "XML, but not a spreadsheet's"),
        (as_spreadsheetml(DEALS)[:-200], "damaged"),
        (gzip.compress(TEXT)[:-10], "cut short"),
        (gzip.compress(gzip.compress(TEXT)), "gzip twice"),
        (tar(), "tar archive"),
    ],
    ids=range(7),
)
def test_one_that_cannot_be_read_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)
