"""A table's rows as JSON, some at a time. Values are as SQLite keeps them, so it needs no conversion."""

import json
from base64 import b64decode, b64encode
from collections.abc import Sequence
from typing import Any

Rows = Sequence[Sequence[Any]]


class BrokenText:
    """Text that is not UTF-8. SQLite lets it into a column, and only damage puts it there."""

    def __init__(self, content: bytes) -> None:
        self.content = content


def _tagged(value: bytes | BrokenText) -> dict[str, str]:
    if isinstance(value, BrokenText):
        return {"text": b64encode(value.content).decode()}
    try:
        # A ledger leaf stays readable, and packs much smaller than in base64.
        return {"utf8": value.decode()}
    except UnicodeDecodeError:
        return {"base64": b64encode(value).decode()}


def _untagged(tagged: dict[str, str]) -> bytes | BrokenText:
    if "utf8" in tagged:
        return tagged["utf8"].encode()
    return b64decode(tagged["base64"]) if "base64" in tagged else BrokenText(b64decode(tagged["text"]))


_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False, default=_tagged).encode


def encode(rows: Rows) -> bytes:
    return _encode(rows).encode()


def decode(part: bytes, width: int) -> list[list[Any]] | None:
    """None unless it is rows of `width` values."""
    try:
        rows = json.loads(part, object_hook=_untagged)
        return rows if set(map(type, rows)) == {list} and set(map(len, rows)) == {width} else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
