"""The bytes that are hashed for each change: one JSON object, in UTF-8."""

import json
import secrets
from collections.abc import Iterable, Mapping, Sequence
from json.encoder import encode_basestring
from types import NoneType
from typing import Any

# Stands for a stored value that has no sealed form. No leaf holds a NaN, so it matches none.
UNREADABLE = float("nan")

canonical_json = json.JSONEncoder(
    ensure_ascii=False, sort_keys=True, separators=(",", ":"), default=lambda _: UNREADABLE
).encode

_START = '{"v":1,"salt":"'
_SALT_LENGTH = 32


def new_salts(count: int) -> list[str]:
    """A proof gives away the hashes of neighbouring leaves; salt stops anyone guessing a deal from one."""
    digits = secrets.token_hex(count * _SALT_LENGTH // 2)
    return [digits[start : start + _SALT_LENGTH] for start in range(0, len(digits), _SALT_LENGTH)]


def salt_of(leaf: bytes) -> str:
    return leaf[len(_START) : len(_START) + _SALT_LENGTH].decode(errors="replace")


def context(*, model: str, change: str, time: str, actor: int, username: str | None, reason: str) -> str:
    """The part of a leaf that all the rows of one write share."""
    parts = {
        "model": model,
        "change": change,
        "time": time,
        "actor": actor,
        "username": username,
        "reason": reason,
    }
    return canonical_json(parts)[1:-1]


def encode(
    salts: Iterable[str], indexes: Iterable[int], contexts: Iterable[str], fields: Mapping[str, Sequence[Any]]
) -> list[bytes]:
    """A leaf for each row. `fields` has a column of values for each name.

    The fields come out as `canonical_json` would write each row's, in a third of the time.
    """
    names = sorted(fields)
    slots = ",".join(canonical_json(name).replace("%", "%%") + ":%s" for name in names)
    form = f'{_START}%s","index":%s,%s,"fields":{{{slots}}}}}'
    rows = zip(salts, indexes, contexts, *(_as_json(fields[name]) for name in names), strict=True)
    return [(form % row).encode(errors="surrogatepass") for row in rows]


def _as_json(column: Sequence[Any]) -> Iterable[str]:
    kinds = set(map(type, column)) - {NoneType}
    # Only within one of these types are equal values written alike: 1, 1.0 and True are equal.
    if kinds <= {str} or kinds in ({int}, {bool}):
        write: Any = encode_basestring if str in kinds else str if int in kinds else canonical_json
        texts = {value: "null" if value is None else write(value) for value in set(column)}
        return map(texts.__getitem__, column)
    return ["{}" if value == {} else canonical_json(value) for value in column]


def decode(leaf: bytes) -> dict[str, Any] | None:
    """What a leaf says, or None if these bytes are no leaf."""
    try:
        content = json.loads(leaf)
    except (ValueError, RecursionError):
        return None
    is_leaf = isinstance(content, dict) and content.get("v") == 1 and isinstance(content.get("fields"), dict)
    return content if is_leaf else None
