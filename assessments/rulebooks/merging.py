"""A three-way merge of methodology files, for two changes that were drafted from the same text."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Any, NamedTuple

from assessments.core.methodology import Methodology
from assessments.methodologies.impact import redated

Table = dict[str, Any]
Pieces = Sequence[str]


class Merged(NamedTuple):
    source: str
    conflicts: tuple[str, ...]  # the keys that both changed, each in its own way


@lru_cache(maxsize=32)
def merge(base: Methodology, ours: Methodology, theirs: Methodology) -> Merged:
    """`ours`, with the changes from `base` to `theirs`. It keeps its version and date, and wins a conflict.

    The keys decide the result. The texts are merged too, to keep their comments and layout.
    """
    texts = [redated(each.source, ours.version, ours.effective) for each in (base, theirs)]
    was, own, other = (text.rstrip("\n") + "\n" for text in (texts[0], ours.source, texts[1]))
    conflicts: list[str] = []
    wanted = _merge_keys(_read(was), _read(own), _read(other), (), conflicts)
    if wanted == _read(own):
        return Merged(ours.source, tuple(conflicts))
    lines = [text.splitlines(keepends=True) for text in (was, own, other)]
    for on_overlap in (_merge_words, _keep_ours):
        source = "".join(_merge_pieces(lines[0], lines[1], lines[2], on_overlap))
        with suppress(tomllib.TOMLDecodeError):
            if _read(source) == wanted:
                return Merged(source, tuple(conflicts))
    return Merged(_written(wanted), tuple(conflicts))


def _read(source: str) -> Table:
    return tomllib.loads(source, parse_float=Decimal)


def _merge_keys(base: Any, ours: Any, theirs: Any, path: tuple[str, ...], conflicts: list[str]) -> Any:
    """None stands for a key that is absent."""
    if theirs in (base, ours):
        return ours
    if ours == base:
        return theirs
    if not (isinstance(ours, dict) and isinstance(theirs, dict)):
        conflicts.append(".".join(path))
        return ours
    base = base if isinstance(base, dict) else {}
    merged = {
        key: _merge_keys(base.get(key), ours.get(key), theirs.get(key), (*path, key), conflicts)
        for key in ours | theirs
    }
    return {key: value for key, value in merged.items() if value is not None}


class _Edit(NamedTuple):
    start: int
    end: int
    side: int
    pieces: Pieces


def _merge_pieces(
    base: Pieces, ours: Pieces, theirs: Pieces, on_overlap: Callable[[Pieces, Pieces, Pieces], Pieces]
) -> Iterator[str]:
    edits = sorted(
        _Edit(start, end, side, text[first:last])
        for side, text in enumerate((ours, theirs))
        for tag, start, end, first, last in SequenceMatcher(None, base, text).get_opcodes()
        if tag != "equal"
    )
    done = 0
    while edits:
        group = [edits.pop(0)]
        start, end = group[0][:2]
        while edits and (edits[0].start < end or edits[0][:2] == (start, end)):
            group.append(edits.pop(0))
            end = max(end, group[-1].end)
        was = list(base[start:end])
        own, other = list(was), list(was)
        for edit in reversed(group):
            (own, other)[edit.side][edit.start - start : edit.end - start] = edit.pieces
        yield from base[done:start]
        yield from own if other in (was, own) else other if own == was else on_overlap(was, own, other)
        done = end
    yield from base[done:]


def _keep_ours(base: Pieces, ours: Pieces, theirs: Pieces) -> Pieces:
    return ours


def _keep_both_additions(base: Pieces, ours: Pieces, theirs: Pieces) -> Pieces:
    return ours if base else [*theirs, *ours]


def _merge_words(base: Pieces, ours: Pieces, theirs: Pieces) -> Pieces:
    was, own, other = (re.findall(r"\s*[\w.-]+|\s*\S|\s+", "".join(lines)) for lines in (base, ours, theirs))
    return list(_merge_pieces(was, own, other, _keep_both_additions))


def _written(table: Table, path: tuple[str, ...] = ()) -> str:
    """A plain file with these keys, for texts that are laid out too differently to be merged."""
    tables = {key: value for key, value in table.items() if isinstance(value, dict) and len(path) < 2}
    head = f"\n[{'.'.join(map(_key, path))}]\n" if path else ""
    keys = (f"{_key(key)} = {_value(value)}\n" for key, value in table.items() if key not in tables)
    return "".join([head, *keys, *(_written(value, (*path, key)) for key, value in tables.items())])


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
