"""The container: a gzipped tar, written and read in one pass, in which every member carries its hash."""

import gzip
import hashlib
import json
import re
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from typing import IO, Any

from assessments.core.errors import InputError

FORMAT, VERSION = "pricedesk backup", 1
HEADER, MANIFEST = "backup.json", "manifest.json"
KEY_NAME = r"\w[\w.+-]*"
STORED_FILE = r"files/[0-9a-f]{2}/[0-9a-f]{64}"

# No part of a name starts with a dot, so none leads out of the desk's folder.
_NAME = re.compile(
    rf"tables/\w+/\d+\.json|keys/{KEY_NAME}|{STORED_FILE}|copies/(?!.*(?i:\.sqlite))\w[\w .+-]*\.\w+"
)
_BLOCK = 1 << 16
_MAX_IN_MEMORY = 1 << 30
_UNREADABLE = (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError)


class BackupError(InputError):
    """A backup cannot be made or restored."""


def damaged(why: str) -> BackupError:
    return BackupError(f"The backup is damaged or has been altered: {why}.")


class _Listing:
    """A running hash of the members, one `sha256sum` line each. The list itself is too long to keep."""

    def __init__(self) -> None:
        self._count, self._hash = 0, hashlib.sha256()

    def add(self, name: str, digest: str) -> None:
        self._count += 1
        self._hash.update(f"{digest}  {name}\n".encode())

    def manifest(self) -> dict[str, Any]:
        return {"members": self._count, "sha256": self._hash.hexdigest()}


class Writer:
    def __init__(self, tar: tarfile.TarFile, time: int) -> None:
        self._tar, self._time, self.listing = tar, time, _Listing()

    def add_header(self, header: dict[str, Any]) -> None:
        self.add(HEADER, json.dumps({"format": FORMAT, "version": VERSION} | header).encode())

    def add(self, name: str, content: bytes) -> None:
        self.add_file(name, BytesIO(content), hashlib.sha256(content).hexdigest())

    def add_file(self, name: str, file: IO[bytes], digest: str) -> None:
        member = tarfile.TarInfo(name)
        member.size = file.seek(0, 2)
        file.seek(0)
        self._add(member, digest, file)

    def add_link(self, name: str, digest: str) -> None:
        """Another name for a stored file that is already in the archive."""
        member = tarfile.TarInfo(name)
        member.type, member.linkname = tarfile.LNKTYPE, stored_name(digest)
        self._add(member, digest, None)

    def _add(self, member: tarfile.TarInfo, digest: str, file: IO[bytes] | None) -> None:
        member.mode, member.mtime, member.pax_headers = 0o600, self._time, {"comment": digest}
        self._tar.addfile(member, file)
        _forget_members(self._tar)
        self.listing.add(member.name, digest)


def stored_name(digest: str) -> str:
    return f"files/{digest[:2]}/{digest}"


@contextmanager
def writing(out: IO[bytes], time: int) -> Iterator[Writer]:
    with (
        gzip.GzipFile("", "wb", compresslevel=1, fileobj=out, mtime=time) as packed,
        tarfile.open(fileobj=packed, mode="w", format=tarfile.PAX_FORMAT, encoding="utf-8") as tar,
    ):
        writer = Writer(tar, time)
        yield writer
        writer.add(MANIFEST, json.dumps(writer.listing.manifest()).encode())


@dataclass(frozen=True)
class Member:
    name: str
    digest: str
    # None for a link to the stored file with this digest.
    content: IO[bytes] | None

    def copy_to(self, out: IO[bytes], limit: float = float("inf")) -> None:
        found, size = hashlib.sha256(), 0
        with _unpacking():
            while self.content and (block := self.content.read(_BLOCK)):
                if (size := size + len(block)) > limit:
                    raise damaged(f"{self.name} is too large")
                found.update(block)
                out.write(block)
        if found.hexdigest() != self.digest:
            raise damaged(f"{self.name} does not match its SHA-256")

    def read(self) -> bytes:
        self.copy_to(out := BytesIO(), _MAX_IN_MEMORY)
        return out.getvalue()

    def json(self) -> Any:
        try:
            return json.loads(self.read())
        except (ValueError, RecursionError):
            raise damaged(f"{self.name} is not JSON") from None


class Reader:
    """Nothing read from it can be trusted to be the whole backup until `members` has run to its end."""

    def __init__(self, source: IO[bytes]) -> None:
        self._packed, self._listing = gzip.GzipFile(fileobj=source, mode="rb"), _Listing()
        foreign = BackupError("This is not a pricedesk backup. If it is encrypted, decrypt it first.")
        try:
            self._tar = tarfile.open(fileobj=self._packed, mode="r|", encoding="utf-8")  # noqa: SIM115
        except (tarfile.TarError, gzip.BadGzipFile):
            raise foreign from None
        except (EOFError, zlib.error):
            raise damaged("its beginning cannot be unpacked") from None
        first = self._next()
        if first is None or first.name != HEADER:
            raise foreign
        self.header = first.json()
        if not isinstance(self.header, dict) or self.header.get("format") != FORMAT:
            raise foreign
        if self.header.get("version") != VERSION:
            raise BackupError(
                f"The backup is in format {self.header.get('version')!r:.20}, and this release reads "
                f"format {VERSION}. Restore it with the release that made it, or a later one."
            )
        self._listing.add(first.name, first.digest)

    def members(self) -> Iterator[Member]:
        while (member := self._next()) and member.name != MANIFEST:
            if not _NAME.fullmatch(member.name):
                raise damaged(f"it holds {member.name!r:.200}, which is no part of a desk")
            self._listing.add(member.name, member.digest)
            yield member
        if member is None:
            raise damaged("it ends before its manifest")
        if member.json() != self._listing.manifest():
            raise damaged("what it holds is not what its manifest lists")
        if self._next():
            raise damaged("it goes on after its manifest")
        with _unpacking():
            # gzip checks its own sum only at the very end.
            while self._packed.read(_BLOCK):
                pass

    def _next(self) -> Member | None:
        with _unpacking():
            found = self._tar.next()
        _forget_members(self._tar)
        if found is None:
            return None
        digest = found.pax_headers.get("comment", "")
        if found.islnk() and found.name.startswith("copies/"):
            if found.linkname == stored_name(digest) and re.fullmatch(STORED_FILE, found.linkname):
                return Member(found.name, digest, None)
        elif found.type == tarfile.REGTYPE:
            return Member(found.name, digest, self._tar.extractfile(found))
        # With no content it matches no hash, if its name is not refused first.
        return Member(found.name, "", BytesIO())


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except _UNREADABLE as error:
        cut = isinstance(error, EOFError) or "end of data" in str(error)
        raise damaged("it is cut short" if cut else "it cannot be unpacked") from None


def _forget_members(tar: Any) -> None:
    """tarfile keeps a list of them, which would grow with the desk."""
    tar.members.clear()
