"""XLSX, XLS and ODS.

calamine lays a sheet out in full, so two cells far apart, or one repeated a billion times, exhaust memory,
and Rust then ends the process outright. It therefore runs in a child with capped memory.
"""

import io
import json
import os
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.cells import Figure
from assessments.intake.problems import listing
from assessments.intake.sheets import Row, Sheet

DAMAGED = "The workbook is damaged or is not XLSX, XLS or ODS. Open it and save it again."
PROTECTED = "The workbook is protected by a password. Save a copy without one."
_MAIN_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_SECONDS = 120
_MAX_PARTS = 10_000


def workbook_sheets(content: bytes, wanted: str) -> list[Sheet]:
    """The sheet wanted if there is such a one, and else all that are visible and not empty."""
    if not content.startswith(b"PK") and "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(PROTECTED)
    suffix = _check_archive(content) if content.startswith(b"PK") else "xls"
    # calamine says what is wrong with a workbook only if a file's name has told it the format.
    with TemporaryDirectory() as folder:
        path = Path(folder, f"book.{suffix}")
        path.write_bytes(content)
        lines = _unpack(path, wanted).splitlines()
    contents = json.loads(lines.pop())
    if "refusal" in contents:
        raise InputError(contents["refusal"])
    return [
        Sheet(
            form="workbook",
            rows=partial(_rows, lines[start:end]),
            size=end - start,
            name=name,
            chosen=contents["chosen"],
        )
        for name, start, end in contents["sheets"]
    ]


def _rows(lines: list[bytes]) -> Iterator[Row]:
    for line in lines:
        number, cells = json.loads(line.decode())
        yield number, [cell if isinstance(cell, str) else _number(cell) for cell in cells]


def _number(stored: float | list[float]) -> Figure:
    if isinstance(stored, list):
        return Figure(f"{Decimal(_figure(stored[0])).scaleb(2):f}%")
    return _figure(stored)


@lru_cache(maxsize=20_000)
def _figure(number: float) -> Figure:
    """A spreadsheet keeps 15 digits of what was typed. Any more are the noise of binary fractions."""
    if abs(number) < 2**53 and number == int(number):
        return Figure(int(number))
    return Figure(format(Decimal(f"{number:.15g}"), "f"))


def _unpack(path: Path, wanted: str) -> bytes:
    command = [sys.executable, "-P", "-m", "assessments.intake.unpacking", str(path), json.dumps(wanted)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError(limits.TOO_MANY_CELLS) from None
    if done.returncode:
        raise InputError(limits.TOO_MANY_CELLS if b"memory" in done.stderr.lower() else DAMAGED)
    return done.stdout


def _check_archive(content: bytes) -> str:
    """Returns the suffix of its format."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > limits.MAX_BYTES:
                raise InputError(limits.TOO_LARGE_UNPACKED)
            names = archive.namelist()
            suffix = next((_MAIN_PARTS[name.lower()] for name in names if name.lower() in _MAIN_PARTS), None)
            if not suffix:
                raise InputError(
                    f"This is a zip archive of {listing(names, 5)}, not a workbook. Unzip it first."
                )
            _measure(archive)
            return suffix
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(DAMAGED) from None


def _measure(archive: zipfile.ZipFile) -> None:
    """The sizes that an archive declares may be lies, so count what really comes out."""
    room = limits.MAX_BYTES
    for declared in archive.infolist():
        if declared.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(DAMAGED)
        part = copy(declared)
        part.file_size = 2 * limits.MAX_BYTES  # or zipfile would stop where it was told the part ends
        with archive.open(part) as stream:
            while chunk := stream.read(1 << 20):
                room -= len(chunk)
                if room < 0:
                    raise InputError(limits.TOO_LARGE_UNPACKED)
