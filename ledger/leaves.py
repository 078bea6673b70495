"""The bytes that are hashed for each change: one JSON object, in UTF-8."""

import json
import secrets
from collections.abc import Mapping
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


def encode(salt: str, index: int, context: str, fields: Mapping[str, Any]) -> bytes:
    text = f'{_START}{salt}","index":{index},{context},"fields":{canonical_json(fields)}}}'
    return text.encode(errors="surrogatepass")


def decode(leaf: bytes) -> dict[str, Any] | None:
    """What a leaf says, or None if these bytes are no leaf."""
    try:
        content = json.loads(leaf)
    except (ValueError, RecursionError):
        return None
    is_leaf = isinstance(content, dict) and content.get("v") == 1 and isinstance(content.get("fields"), dict)
    return content if is_leaf else None
