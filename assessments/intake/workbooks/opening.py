"""Checking a workbook, and having it unpacked into sheets.

calamine lays a sheet out in full, so two cells far apart, or one repeated a billion times, exhaust memory,
and Rust then ends the process outright. It therefore runs in a child with capped memory.
"""

import io
import json
import os
import pickle
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from copy import copy
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.intake import limits
from assessments.intake.layout import Layout
from assessments.intake.problems import listing
from assessments.intake.questions import CELL_UNITS, FORMULA_ZEROS
from assessments.intake.sheets import Merged, Row, Sheet

DAMAGED = "The workbook is damaged or is not XLSX, XLS or ODS. Open it and save it again."
PROTECTED = "The workbook is protected by a password. Save a copy without one."
_BINARY = "This is an XLSB workbook, whose errors and formats cannot be checked. Save it as XLSX."
_MAIN_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_SECONDS = 120
_MAX_PARTS = 10_000


class Request(NamedTuple):
    """What the child is asked to do."""

    path: str
    sheet: str
    trust_zeros: bool
    ignore_units: bool


class Unpacked(NamedTuple):
    """A sheet as the child hands it back. Its rows stay pickled, which takes far less memory."""

    name: str
    chosen: bool
    packs: list[bytes]
    size: int
    struck: dict[int, frozenset[int]]
    hidden: frozenset[int]
    merged: list[Merged]
    comments: dict[int, str]


def workbook_format(content: bytes) -> str:
    """The suffix of a zip archive or compound document that can be read."""
    if not content.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(PROTECTED)
        return "xls"
    if (suffix := _check_archive(content)) == "xlsb":
        raise InputError(_BINARY)
    return suffix


def workbook_sheets(content: bytes, suffix: str, layout: Layout) -> list[Sheet]:
    """The sheet that --sheet names if there is such a one, and else all that are visible and not empty."""
    # calamine says what is wrong with a workbook only if a file's name has told it the format.
    with TemporaryDirectory() as folder:
        path = Path(folder, f"book.{suffix}")
        path.write_bytes(content)
        answers = (bool(question.answer(layout)) for question in (FORMULA_ZEROS, CELL_UNITS))
        result = pickle.loads(_unpack(Request(str(path), layout.sheet, *answers)))
    if isinstance(result, str):
        raise InputError(result)
    return [
        Sheet(
            form="workbook",
            rows=partial(_rows, each.packs),
            size=each.size,
            name=each.name,
            chosen=each.chosen,
            struck=each.struck,
            hidden=each.hidden,
            merged=each.merged,
            comments=each.comments,
        )
        for each in result
    ]


def _rows(packs: list[bytes]) -> Iterator[Row]:
    for pack in packs:
        yield from pickle.loads(pack)


def _unpack(request: Request) -> bytes:
    command = [sys.executable, "-P", "-m", "assessments.intake.workbooks.unpacking", json.dumps(request)]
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
