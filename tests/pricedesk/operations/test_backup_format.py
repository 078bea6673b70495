import gzip
import hashlib
import json
import random
import tarfile
from io import BytesIO

import pytest
from django.apps import apps
from django.db import models

from pricedesk.operations.backups import archive, parts
from pricedesk.operations.backups.archive import BackupError

DIGEST = hashlib.sha256(b"%PDF").hexdigest()
MEMBERS = {
    "keys/secret.key": b"made up",
    "tables/t/000001.json": b"[[1]]",
    archive.stored_name(DIGEST): b"%PDF",
}


def written(members=MEMBERS, **header):
    with archive.writing(out := BytesIO(), 0) as writer:
        writer.add_header(header)
        for name, content in members.items():
            writer.add(name, content)
    return out.getvalue()


def read(backup):
    return {member.name: member.read() for member in archive.Reader(BytesIO(backup)).members()}


def repacked(change):
    """A sound tar.gz, of what `change` makes of the list of (member, content)."""
    with tarfile.open(fileobj=BytesIO(written())) as tar:
        members = [(member, tar.extractfile(member).read()) for member in tar]
    with tarfile.open(fileobj=(out := BytesIO()), mode="w:gz") as tar:
        for member, content in change(members):
            tar.addfile(member, BytesIO(content))
    return out.getvalue()


def test_any_tar_can_unpack_a_backup_and_the_manifest_is_as_documented():
    with tarfile.open(fileobj=BytesIO(written())) as tar:
        *members, (_, manifest) = [(member.name, tar.extractfile(member).read()) for member in tar]
    lines = "".join(f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in members)
    assert json.loads(manifest) == {"members": 4, "sha256": hashlib.sha256(lines.encode()).hexdigest()}
    assert dict(members[1:]) == read(written()) == MEMBERS


def test_a_backup_cut_short_anywhere_is_refused():
    backup = written()
    for size in range(len(backup)):
        with pytest.raises(BackupError):
            read(backup[:size])
    with pytest.raises(BackupError, match="it is cut short"):
        read(backup[:-4])


def test_no_changed_byte_changes_what_is_read_without_a_refusal():
    seeded, plain, refused = random.Random(9), gzip.decompress(written()), 0
    for content, pack in (
        (written(), bytes),
        (plain.rstrip(b"\0"), lambda b: gzip.compress(b + bytes(2048))),
    ):
        for _ in range(150):
            altered = bytearray(content)
            altered[seeded.randrange(len(altered))] ^= 1 << seeded.randrange(8)
            try:
                assert read(pack(altered)) == MEMBERS
            except BackupError:
                refused += 1
    assert refused > 150


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (lambda m: [m[0], (m[1][0], b"made UP"), *m[2:]], "keys/secret.key does not match its SHA-256"),
        (lambda m: [m[0], *m[2:]], "not what its manifest lists"),
        (lambda m: [m[0], m[1], *m[1:]], "not what its manifest lists"),
        (lambda m: m[:-1], "ends before its manifest"),
        (lambda m: [*m, m[1]], "goes on after its manifest"),
        (lambda m: m[1:], "not a pricedesk backup"),
    ],
)
def test_a_backup_that_was_changed_and_packed_again_is_refused(change, refusal):
    with pytest.raises(BackupError, match=refusal):
        read(repacked(change))


@pytest.mark.parametrize(
    "name",
    [
        "../x.pdf",
        "/x.pdf",
        "keys/../../x",
        "keys/..",
        "copies/../x.pdf",
        "copies/desk.SQLite3",
        r"keys/a\b",
        "x",
    ],
)
def test_a_name_that_is_no_part_of_a_desk_is_refused(name):
    with pytest.raises(BackupError, match="no part of a desk"):
        read(written({name: b""}))


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.FIFOTYPE])
def test_a_link_to_anything_but_a_stored_file_is_refused(kind):
    link = tarfile.TarInfo("copies/report.pdf")
    link.type, link.linkname, link.pax_headers = kind, "../elsewhere", {"comment": DIGEST}
    with pytest.raises(BackupError, match=r"report\.pdf does not match"):
        read(repacked(lambda members: [members[0], (link, b""), *members[1:]]))


@pytest.mark.parametrize(
    "other",
    [b"", b"SQLite format 3\0" * 99, gzip.compress(b"-- SQL\n" * 99, mtime=0)],
    ids=["empty", "a database", "a gzipped dump"],
)
def test_another_kind_of_file_is_refused(other):
    with pytest.raises(BackupError, match="not a pricedesk backup"):
        read(other)


def test_a_later_format_is_refused():
    with pytest.raises(BackupError, match="in format 2, and this release reads format 1"):
        read(written(version=2))


def test_values_keep_their_kind():
    rows = [[None, 2**63 - 1, 0.1, "", "1", 'Łódź\0"\n', b"", b"1", b"\xff\0", '{"utf8":"x"}']]
    assert repr(parts.decode(parts.encode(rows), 10)) == repr(rows)
    assert [parts.decode(part, 1) for part in (b"[[1,2]]", b"[]", b"1", b'["a"]', b"[[{}]]", b"[")] == [
        None
    ] * 6


def test_every_field_is_of_a_kind_that_a_backup_carries_between_the_databases():
    """Another kind, such as a duration, needs its line in `dumping._AS_IN_SQLITE`."""
    names = ["Integer", "Float", "Boolean", "Date", "Time", "UUID", "Binary", "JSON", "GenericIPAddress"]
    carried = (models.ForeignKey, *(getattr(models, f"{name}Field") for name in names))
    fields = (field for model in apps.get_models() for field in model._meta.concrete_fields)
    texts = ("CharField", "TextField")
    assert [f for f in fields if not isinstance(f, carried) and f.get_internal_type() not in texts] == []
