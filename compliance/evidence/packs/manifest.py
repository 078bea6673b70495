"""The list of a pack's files and their lines. The seal shows that a file differs; this says where."""

import json
from collections import Counter
from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from compliance.evidence.packs.layout import PACK, Proven

_MARK = 8  # hexadecimal digits of each line's hash
_MOST_LINES = 10
_AS_GIVEN = ("originals/", "attachments/")


def entry_line(entry: Proven) -> bytes:
    return json.dumps(entry.written(), separators=(",", ":")).encode() + b"\n"


def describe(name: str, content: bytes, entries: list[Proven] | None) -> dict[str, Any]:
    about: dict[str, Any] = {"sha256": sha256(content).hexdigest(), "size": len(content)}
    if name.endswith((".csv", ".jsonl", ".txt", ".toml")) and not name.startswith(_AS_GIVEN):
        about["lines"] = "".join(_marks(content))
    if entries is not None:
        about["records"] = [f"{entry.index} {entry.model} {entry.fields['id']}" for entry in entries]
    return about


def written(files: dict[str, Any]) -> bytes:
    return json.dumps({"format": PACK, "files": files}, sort_keys=True).encode() + b"\n"


def differences(about: dict[str, Any], content: bytes) -> list[str]:
    """The first few lines that a file has lost or gained."""
    marks = about.get("lines", "")
    was = [marks[start : start + _MARK] for start in range(0, len(marks), _MARK)]
    now, records = _marks(content) if was else [], about.get("records")
    lost, gained = list(_only_in(was, now)), list(_only_in(now, was))
    happened = "was changed" if len(lost) == len(gained) else "is missing"
    found = [f"{_named(line, records)} {happened}" for line in lost[:_MOST_LINES]]
    if len(lost) != len(gained):
        found += [f"line {line + 1} is new" for line in gained[:_MOST_LINES]]
    return found + ["and more"] * (max(len(lost), len(gained)) > _MOST_LINES)


def _named(line: int, records: list[str] | None) -> str:
    if not records:
        return f"line {line + 1}"
    index, _, record = records[line].partition(" ")
    return f"entry {index} ({record})"


def _marks(content: bytes) -> list[str]:
    return [sha256(line).hexdigest()[:_MARK] for line in content.splitlines()]


def _only_in(marks: list[str], others: list[str]) -> Iterator[int]:
    left = Counter(others)
    for line, mark in enumerate(marks):
        left[mark] -= 1
        if left[mark] < 0:
            yield line
