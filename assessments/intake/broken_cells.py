"""The cells of an XLSX sheet that hold an error, or a formula that was never worked out.

calamine gives them as empty, and an empty premium or withdrawal time would be read without a word.
"""

import posixpath
import re
import zipfile
from xml.etree import ElementTree

from assessments.intake.sheets import column_number

_ERROR = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]+)"[^>]*? t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
)
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]+)"(?: s="[0-9]+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>()'
)


def broken_cells(path: str, sheet: str) -> dict[int, dict[int, str]]:
    """What each shows, by row and column counted from 0."""
    cells: dict[int, dict[int, str]] = {}
    xml = _sheet_xml(path, sheet) if path.endswith(".xlsx") else b""
    for pattern, sign in ((_ERROR, b't="e"'), (_UNCALCULATED, b"</f>")):
        for found in pattern.finditer(xml if sign in xml else b""):
            column = column_number(found[1].decode())
            cells.setdefault(int(found[2]) - 1, {})[column] = found[3].decode() or "#UNCALCULATED!"
    return cells


def _sheet_xml(path: str, name: str) -> bytes:
    with zipfile.ZipFile(path) as archive:
        try:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            return archive.read(posixpath.join("/xl", targets[link])[1:])
        except (KeyError, StopIteration, ElementTree.ParseError):
            return b""
