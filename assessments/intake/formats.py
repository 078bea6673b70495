"""Telling a file's format by its content, since names often lie."""

import re

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.delimited import delimited_sheets, open_text
from assessments.intake.encodings import detect
from assessments.intake.layout import Layout
from assessments.intake.records import json_sheets
from assessments.intake.sheets import Sheet

EMPTY = "The file is empty."
_FORMATS = "Expected CSV, TSV, XLSX, XLS, ODS or JSON."
_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_OTHERS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"{\\rtf": "a rich-text document",
    b"\x1f\x8b": "compressed with gzip",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"PAR1": "Parquet",
    b"SQLite format": "an SQLite database",
}
_JSON = re.compile(r'\{\s*["}]|\[\s*(?:[\[\]{"]|[-0-9.\s,]+\]\s*$|$)')
_MARKUP = re.compile(r"<(?:\?xml|!doctype|html|table|head|meta|body)", re.IGNORECASE)


def sheets_of(content: bytes, layout: Layout) -> list[Sheet]:
    """Every grid in which the file's table may lie."""
    if len(content) > limits.MAX_BYTES:
        raise InputError(limits.TOO_LARGE)
    if content.startswith(_WORKBOOKS):
        from assessments.intake.workbooks import workbook_sheets

        return workbook_sheets(content, layout.sheet)
    for signature, name in _OTHERS.items():
        if content[:100].lstrip().startswith(signature):
            raise InputError(f"The file is {name}, whatever its name. {_FORMATS}")
    encoding = detect(content, layout.encoding)
    start = open_text(content, encoding.name).read(4096).lstrip("\ufeff \t\r\n")
    if _MARKUP.match(start):
        raise InputError(
            f"The file is HTML or XML, whatever its name. {_FORMATS} A spreadsheet can save it as one."
        )
    if _JSON.match(start):
        sheets = json_sheets(content.decode(encoding.name).lstrip("\ufeff"), layout.sheet)
    else:
        sheets = delimited_sheets(content, encoding.name)
    for sheet in sheets:
        sheet.remarks.insert(0, f"Encoding: {encoding.name}.")
        sheet.warnings += filter(None, [encoding.warning])
    return sheets
