"""Frozen records to plain JSON data and back, so that a run can be stored and read exactly."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from assessments.core.periods import Period

Record = TypeVar("Record")
Convert = Callable[[Any], Any]

_LEAVES: dict[object, tuple[Convert, Convert]] = {
    Decimal: (lambda number: format(number, "f"), Decimal),
    date: (date.isoformat, date.fromisoformat),
    datetime: (lambda moment: moment.astimezone(UTC).isoformat(), datetime.fromisoformat),
    Period: (str, Period.parse),
}


def encode(record: object) -> Any:
    """Fields at their defaults are left out, so adding a field later changes no stored digest."""
    return _converters(type(record))[0](record)  # type: ignore[arg-type]


def decode(kind: type[Record], data: Any) -> Record:
    return _converters(kind)[1](data)  # type: ignore[arg-type]


def canonical(data: Any) -> bytes:
    return json.dumps(data, sort_keys=True, separators=(",", ":")).encode()


def digest(data: Any) -> str:
    return hashlib.sha256(canonical(data)).hexdigest()


def _same(item: Any) -> Any:
    return item


@cache
def _converters(kind: Any) -> tuple[Convert, Convert]:
    if kind in _LEAVES:
        return _LEAVES[kind]
    if kind in (str, int, bool):
        return _same, _same
    if is_dataclass(kind) or hasattr(kind, "_field_defaults"):
        return _record_converters(kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is tuple and arguments[-1] is not Ellipsis:
        parts = [_converters(argument) for argument in arguments]
        return (
            lambda items: [part[0](item) for part, item in zip(parts, items, strict=True)],
            lambda items: tuple(part[1](item) for part, item in zip(parts, items, strict=True)),
        )
    if origin is Mapping:
        write, read = _converters(arguments[1])
        # Pairs rather than an object, since canonical JSON would reorder the keys.
        return (
            lambda items: [[key, write(item)] for key, item in items.items()],
            lambda items: {key: read(item) for key, item in items},
        )
    write, read = _converters(next(argument for argument in arguments if argument is not NoneType))
    if origin is UnionType:
        return (
            lambda item: None if item is None else write(item),
            lambda item: None if item is None else read(item),
        )
    if origin is frozenset:
        return lambda items: sorted(map(write, items)), lambda items: frozenset(map(read, items))
    assert origin in (tuple, Sequence), kind
    return lambda items: list(map(write, items)), lambda items: tuple(map(read, items))


def _record_converters(kind: Any) -> tuple[Convert, Convert]:
    build: Any = kind
    parts = {name: _converters(hint) for name, hint in get_type_hints(kind).items()}
    if is_dataclass(kind):
        defaults = {
            f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in fields(kind)
        }
    else:
        defaults = dict.fromkeys(parts, MISSING) | kind._field_defaults

    def write(record: Any) -> Any:
        items = ((name, getattr(record, name)) for name in parts)
        # An empty list is read back as an empty tuple, and a record must have one digest before and after.
        return {
            name: parts[name][0](item)
            for name, item in items
            if item != defaults[name] and not (defaults[name] == () and item == [])
        }

    def read(data: Any) -> Any:
        return build(**{name: parts[name][1](item) for name, item in data.items()})

    return write, read
