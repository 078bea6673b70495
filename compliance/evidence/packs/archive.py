"""The zip file. Nothing is ever unpacked to disk, and nothing is read past its limit."""

import re
import zipfile
import zlib
from collections import Counter
from hashlib import sha256
from pathlib import Path
from typing import IO, Any

from assessments.core.errors import InputError
from compliance.evidence.packs import layout, manifest

MAX_FILE = 1 << 30
# A pack is mostly hashes, which do not compress: it may unpack to this much, plus so many times its size.
_ALLOWANCE, _MAX_RATIO = 64 << 20, 100
_NAME = re.compile(r"\w[\w.-]{0,199}(/\w[\w.-]{0,199}){0,4}/?", re.ASCII)
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class UnreadableError(Exception):
    """Says why a file of a pack cannot be read."""


class PackWriter:
    def __init__(self, out: IO[bytes]) -> None:
        self.zip = zipfile.ZipFile(out, "w")
        self.digests: dict[str, str] = {}
        self._described: dict[str, Any] = {}

    def add(self, name: str, content: bytes, entries: list[layout.Proven] | None = None) -> None:
        """A file that several days share is written once."""
        if name in self.digests:
            return
        if len(content) > MAX_FILE:
            raise InputError(f"{name} would be over {MAX_FILE >> 20:,} MB, the limit for a file of a pack.")
        # A large file that shrinks very far would have the pack taken for a zip bomb.
        suspect = len(content) > 1 << 20 and len(zlib.compress(content)) * _MAX_RATIO < len(content)
        plain = suspect or name.endswith((".gz", ".pdf"))
        self.zip.writestr(name, content, zipfile.ZIP_STORED if plain else zipfile.ZIP_DEFLATED)
        self.digests[name] = sha256(content).hexdigest()
        self._described[name] = manifest.describe(name, content, entries)

    def add_entries(self, name: str, entries: list[layout.Proven]) -> None:
        self.add(name, b"".join(map(manifest.entry_line, entries)), entries)

    def add_manifest(self) -> None:
        self.add(layout.MANIFEST, manifest.written(self._described))


class PackReader:
    """`faults` lists the members that will not be read, and why."""

    def __init__(self, file: IO[bytes], path: Path) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except _BROKEN:
            raise InputError(f"{path} is not an evidence pack: it is not a whole zip file.") from None
        members = self._zip.infolist()
        counts = Counter(member.orig_filename for member in members)
        if counts.keys().isdisjoint((layout.SEAL, layout.MANIFEST, layout.CHECKPOINT)):
            raise InputError(f"{path} is not an evidence pack: it has no {layout.SEAL}.")
        self.faults: list[str] = []
        self.members: dict[str, zipfile.ZipInfo] = {}
        self.refused: set[str] = set()
        room = _ALLOWANCE + _MAX_RATIO * path.stat().st_size
        for member in sorted(members, key=lambda member: member.file_size):
            name = member.orig_filename
            if problem := _problem(member, counts[name], room):
                if name not in self.refused:
                    self.faults.append(
                        f"{name[:200] if _NAME.fullmatch(name) else ascii(name[:200])} {problem}"
                    )
                self.refused.add(name)
            elif not member.is_dir() or member.file_size:
                self.members[name] = member
                room -= member.file_size

    def read(self, name: str) -> bytes:
        if name not in self.members:
            raise UnreadableError(f"{name} {'cannot be read' if name in self.refused else 'is missing'}.")
        try:
            with self._zip.open(self.members[name]) as member:
                # In pieces, since a header may understate what its data unpacks to.
                return b"".join(iter(lambda: member.read(1 << 20), b""))
        except _BROKEN:
            raise UnreadableError(f"{name} is damaged, and cannot be unpacked.") from None


def _problem(member: zipfile.ZipInfo, count: int, room: int) -> str:
    if not _NAME.fullmatch(member.orig_filename):
        return "was added: no file of a pack has such a name."
    if count > 1:
        return f"is in the pack {count} times."
    if member.file_size > min(room, MAX_FILE):
        return f"would unpack to {member.file_size >> 20:,} MB, too much for this pack, so it was not read."
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "is compressed by a method that packs do not use, so it was not read."
    return ""
