import csv
import io
import json
import zipfile
from datetime import date
from decimal import Decimal
from itertools import count

import openpyxl
import pytest

from assessments.common import sheets
from assessments.common.sheets import WRITERS, Sheet

FORMULAS = ["=1+1", "+1", "-1+A1", "@SUM(A1)", "\t=1", "\r=1", " =1", "\n=1"]
TRAPS = ["{=1+1}", "<r></is><f>1+1</f></r>", "http://example.test/", "a\r=1", "Łódź 東京"]


def written(form, rows):
    return b"".join(WRITERS[form](Sheet("Test", {"words": 9, "figure": 9}, rows)))


def test_no_text_runs_as_a_formula_in_a_csv_and_a_negative_number_stays_one():
    content = written("csv", [(words, Decimal("-5.10")) for words in FORMULAS + TRAPS])
    _, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    texts = [*(f"'{words}" for words in FORMULAS), *TRAPS]
    assert rows == [[words.replace("\r", "\n"), "-5.10"] for words in texts]


def test_no_text_runs_as_a_formula_in_a_workbook_and_a_negative_number_stays_one():
    content = written("xlsx", [(words, Decimal("-5.10")) for words in FORMULAS + TRAPS])
    _, *rows = openpyxl.load_workbook(io.BytesIO(content)).active.rows
    assert {(a.data_type, a.hyperlink, b.value, b.number_format) for a, b in rows} == {
        ("s", None, -5.1, "0.00")
    }
    assert [row[0].value.strip() for row in rows[-5:-2]] == TRAPS[:3]
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_a_workbook_goes_on_to_another_sheet_rather_than_drop_rows(monkeypatch):
    monkeypatch.setattr(sheets, "ROWS_A_SHEET", 2)
    book = openpyxl.load_workbook(io.BytesIO(written("xlsx", [("a", n) for n in range(5)])))
    assert [[row[1] for row in page.values][1:] for page in book] == [[0, 1], [2, 3], [4]]


@pytest.mark.parametrize("size", [0, 1, 1001])
def test_json_is_whole_at_any_size_and_keeps_digits(size):
    found = json.loads(written("json", [(date(2019, 7, 1), Decimal("0.00000010"))] * size))
    assert found == [{"words": "2019-07-01", "figure": "0.00000010"}] * size


@pytest.mark.parametrize("form", ["csv", "json"])
def test_rows_go_out_before_the_last_is_read(form):
    pieces = WRITERS[form](Sheet("Endless", {"n": 9}, ([n] for n in count())))
    assert b"499" in next(pieces) + next(pieces)
