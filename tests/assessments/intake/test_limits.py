import gzip
import io
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from assessments.intake.limits import MAX_BYTES, MAX_ROWS, MAX_TEXT
from tests.assessments.intake.desk import deal, deals, refusal
from tests.assessments.intake.test_workbooks import ods, saved, xlsx

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.intake.reader import read_paths
from assessments.core.catalogue import Catalogue
try:
    read_paths([sys.argv[1]], Catalogue([]), Layout())
except IntakeError as error:
    print(error)
"""


def with_part(content, name, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part), compresslevel=1)
    return out.getvalue()


def inflated():
    return with_part(xlsx(Sheet=[["a"]]), "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * MAX_BYTES)


def inflated_with_lying_sizes():
    content = inflated()
    size = max(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    return content.replace(struct.pack("<I", size), struct.pack("<I", 1000))


def far_corners_xlsx():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "ref")
        sheet.write("XFD900000", 1)
    return out.getvalue()


def far_corners_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    sheet.write(0, 0, "ref")
    sheet.write(65535, 255, 1)
    # The format has room for 65,536 columns, though no spreadsheet writes them.
    return saved(book.save).replace(b"\x7e\x02\x0a\x00\xff\xff\xff\x00", b"\x7e\x02\x0a\x00\xff\xff\xff\x3f")


def repeated_ods():
    def repeat(xml):
        xml = xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">')
        return xml.replace(
            b"<table:table-cell o", b'<table:table-cell table:number-columns-repeated="16000" o'
        )

    return with_part(ods(Sheet=[["ref"]]), "content.xml", repeat)


def inflated_gzip():
    """Four gigabytes in four megabytes. Its end declares only the size of its last part."""
    return gzip.compress(b"a,b\n" * 2**22) * 256


OVERSIZED = {
    "gzip": (inflated_gzip, "100 MB"),
    "gzip rows": (lambda: gzip.compress(b"name,group\n" + b"a,b\n" * 20 * MAX_ROWS, 1), "1,000,000 rows"),
    "gzip of a workbook": (lambda: gzip.compress(inflated()), "100 MB"),
    "html rows": (lambda: b"<table>" + b"<tr><td>a" * 2 * MAX_ROWS, "1,000,000 rows"),
    "html span": (lambda: b"<table><tr><td colspan=99999999>a<td>b</table>", "16,384 columns"),
    "xml rows": (lambda: b"<Workbook>" + b"<Row></Row>" * 2 * MAX_ROWS, "1,000,000 rows"),
    "xml index": (lambda: b'<Workbook><Row><Cell Index="999999999"/></Row></Workbook>', "16,384 columns"),
    "rows": (lambda: b"name,group\n" + b"a,b\n" * (MAX_ROWS + 1), "1,000,000 rows"),
    "json rows": (lambda: b"[" + b"{}," * 20 * MAX_ROWS + b"{}]", "1,000,000 rows"),
    "columns": (lambda: b"," * 50_000_000, "16,384 columns"),
    "one long cell": (lambda: b"name,group\n" + b"a" * 50_000_000, "20,000 characters"),
    "unpacked size": (inflated, "100 MB"),
    "unpacked size denied": (inflated_with_lying_sizes, "100 MB"),
    "xlsx corners": (far_corners_xlsx, "100 MB"),
    "xls corners": (far_corners_xls, "100 MB"),
    "ods repeats": (repeated_ods, "100 MB"),
}


def under_a_memory_cap(path):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on a process's memory")
    root = Path(__file__).parents[3]
    done = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True, cwd=root)
    path.unlink()
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("case", OVERSIZED)
def test_what_passes_a_limit_is_refused_by_name_within_a_gigabyte(case, tmp_path):
    make, limit = OVERSIZED[case]
    (tmp_path / "in").write_bytes(make())
    assert limit in under_a_memory_cap(tmp_path / "in")


def test_a_file_larger_than_memory_is_refused_unread(tmp_path):
    with (tmp_path / "in").open("wb") as file:
        file.truncate(2**31)
    assert "limit of 100 MB" in under_a_memory_cap(tmp_path / "in")


@pytest.mark.parametrize("column", ["comment", "unknown"])
def test_text_may_reach_its_limit_and_no_further(column):
    assert "x" * MAX_TEXT in repr(deal(**{column: "x" * MAX_TEXT}))
    assert "limit of 20,000 characters" in refusal(deals({column: "x" * (MAX_TEXT + 1)}))
