"""Telling a file's format by its content, since names often lie."""

import gzip
import io
import re
import zlib

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.delimited import delimited_sheets, open_text
from assessments.intake.encodings import check_name, detect
from assessments.intake.layout import Layout
from assessments.intake.records import json_sheets
from assessments.intake.sheets import Sheet
from assessments.intake.workbooks.opening import workbook_format, workbook_sheets

EMPTY = "The file is empty."
_FORMATS = "Expected CSV, TSV, XLSX, XLS, ODS, JSON or a web page's table."
_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_GZIP = b"\x1f\x8b"
_OTHERS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"{\\rtf": "a rich-text document",
    _GZIP: "compressed with gzip twice",
    b"MIME-Version": "a mail or a web archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"PAR1": "Parquet",
    b"SQLite format": "an SQLite database",
}
_JSON = re.compile(r'\{\s*["}]|\[\s*(?:[\[\]{"]|[-0-9.\s,]+\]\s*$|$)')
_HTML_TAG = r"<(?:html|head|meta|link|title|style|body|table|div|span|font|center|p|b|br|h[1-6])[\s>]"
_WEB_PAGE = re.compile(_HTML_TAG, re.IGNORECASE)
_SPREADSHEETML = re.compile(r"<(?:\w+:)?Workbook[\s>]")
_MARKUP = re.compile(rf"<\?xml|<!--|<!doctype|{_SPREADSHEETML.pattern}|{_HTML_TAG}", re.IGNORECASE)
_DECLARED = re.compile(rb"""\s*<.{0,1000}?\b(?:charset|encoding)=["']?([-\w]+)""", re.IGNORECASE | re.DOTALL)


def sheets_of(content: bytes, layout: Layout) -> list[Sheet]:
    """Every grid in which the file's table may lie."""
    if len(content) > limits.MAX_BYTES:
        raise InputError(limits.TOO_LARGE)
    if content.startswith(_GZIP):
        content = _unzipped(content)
    if content.startswith(_WORKBOOKS):
        return workbook_sheets(content, workbook_format(content), layout)
    for signature, name in _OTHERS.items():
        if content[:100].lstrip().startswith(signature):
            raise InputError(f"The file is {name}, whatever its name. {_FORMATS}")
    encoding = detect(content, layout.encoding or _declared_encoding(content))
    start = open_text(content, encoding.name).read(4096).lstrip("\ufeff \t\r\n")
    if _MARKUP.match(start):
        sheets = _markup_sheets(content.decode(encoding.name), start, layout)
    elif _JSON.match(start):
        sheets = json_sheets(content.decode(encoding.name).lstrip("\ufeff"), layout.sheet)
    else:
        sheets = delimited_sheets(content, encoding.name)
    for sheet in sheets:
        sheet.remarks.insert(0, f"Encoding: {encoding.name}.")
        sheet.warnings += filter(None, [encoding.warning])
    return sheets


def _unzipped(content: bytes) -> bytes:
    """The size that the file declares may be a lie, so stop once too much has come out."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            content = stream.read(limits.MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short. Send it again.") from None
    if len(content) > limits.MAX_BYTES:
        raise InputError(limits.TOO_LARGE_UNPACKED)
    if content[257:262] == b"ustar":
        raise InputError(f"The file is a tar archive. Unpack it first. {_FORMATS}")
    return content


def _declared_encoding(content: bytes) -> str:
    """The code page that HTML or XML names. Unicode proves itself, and is often claimed falsely."""
    name = found[1].decode().lower() if (found := _DECLARED.match(content[:2000])) else ""
    if name in ("iso-8859-1", "latin1", "us-ascii"):
        return "cp1252"  # as browsers take them
    try:
        check_name(name)
    except InputError:
        return ""
    return "" if name.startswith("utf") else name


def _markup_sheets(text: str, start: str, layout: Layout) -> list[Sheet]:
    if _SPREADSHEETML.search(start):
        # It is handed on as UTF-8, whatever it declares.
        suffix, text = "xml", re.sub(r"<\?xml\s[^>]*>", "", text.lstrip("\ufeff \t\r\n"), count=1)
        rows = text.count("Row>") // 2
    elif _WEB_PAGE.search(start):
        suffix, rows = "html", text.count("<tr") + text.count("<TR")
    else:
        raise InputError(f"The file is XML, but not a spreadsheet's. {_FORMATS}")
    if rows > limits.MAX_ROWS + limits.HEAD_ROWS:
        raise InputError(limits.TOO_MANY_ROWS)
    return workbook_sheets(text.lstrip("\ufeff").encode(), suffix, layout)
