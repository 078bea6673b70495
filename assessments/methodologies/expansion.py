"""Turns a file's defaults, templates and lists into one flat table for each series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

from assessments.methodologies.keys import KEYS, MISPLACED_IN_SERIES, STRUCTURE_KEYS
from assessments.methodologies.tables import MAX_CODE, TomlTable, check_code, fault

MAX_SERIES = 2000
MAX_TEMPLATES = 20  # in one `like`, or one chain of them
MAX_EXPANDED = 5_000_000  # characters of settings, over all the series

# These tables add to what they inherit; any other key replaces it.
_MERGED = ("screening", "bases", "vwap", "curve")
# Two ways to say one thing: writing one takes away the other, if that was inherited.
_RIVALS = {
    "no_minimum": ("min_deals", "min_volume"),
    "min_deals": ("no_minimum",),
    "min_volume": ("no_minimum",),
    "periods": ("periods_of",),
    "periods_of": ("periods",),
    "outlier_percent": ("outlier_amount",),
    "influence_percent": ("influence_amount",),
}
_LAYER_KEYS = dict.fromkeys([*KEYS, "like"])
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(slots=True)
class Settings:
    """A series' keys, each with the table in which it was written."""

    data: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)

    def add(self, other: "Settings") -> "Settings":
        data = _over(self.data, other.data)
        for key in _MERGED:
            if isinstance(self.data.get(key), dict) and isinstance(other.data.get(key), dict):
                data[key] = _over(self.data[key], other.data[key])
        return Settings(data, self.origins | other.origins)


def _over(inherited: dict[str, Any], written: dict[str, Any]) -> dict[str, Any]:
    data = dict(inherited)
    for key in _RIVALS.keys() & written.keys():
        for rival in _RIVALS[key] if written[key] else ():
            data.pop(rival, None)
    return data | written


@dataclass(frozen=True, slots=True)
class Expanded:
    code: str
    table: TomlTable
    own: frozenset[str]  # the keys written on the series itself
    unfilled: dict[str, str]  # by key, a placeholder that nothing filled


class Expander:
    def __init__(self, file: TomlTable) -> None:
        self._templates, self._lists = file.table("templates"), file.table("lists")
        self._resolved: dict[str, Settings] = {}
        for name in self._templates:
            self._template(name, ())
        self._defaults = self._inherit(file.table("defaults").allow(_LAYER_KEYS, MISPLACED_IN_SERIES), ())
        self._count = self._size = 0

    @property
    def spent(self) -> bool:
        """Whether a limit has been passed, so that reading on would only repeat the error."""
        return self._count > MAX_SERIES or self._size > MAX_EXPANDED

    def expand(self, pattern: str, table: TomlTable) -> Iterator[Expanded]:
        lists = self._members(table.table("each"), pattern)
        self._count += prod(map(len, lists.values()))
        if self.spent:
            raise fault(table.path, f"a methodology is limited to {MAX_SERIES:,} series. Split it.")
        only = table.table("only").allow({member: None for members in lists.values() for member in members})
        layers = {member: only.table(member).allow(_LAYER_KEYS, MISPLACED_IN_SERIES) for member in only}
        extras = {member: self._inherit(layer, ()) for member, layer in layers.items()}
        shared = self._defaults.add(self._inherit(table, ()))
        for members in product(*lists.values()):
            settings, own = shared, frozenset(table)
            for member in filter(layers.__contains__, members):
                settings, own = settings.add(extras[member]), own.union(layers[member])
            words: dict[str, str] = {}
            for name, member in zip(lists, members, strict=True):
                words |= {name: member, name.capitalize(): lists[name][member]}
            yield self._filled(pattern, TomlTable(settings.data, table.path, settings.origins), own, words)

    def _filled(self, pattern: str, table: TomlTable, own: frozenset[str], words: dict[str, str]) -> Expanded:
        data, unfilled = dict(table.data), dict[str, str]()
        # A series' product fills {product} in what it inherits, and {product} sets the product.
        if named := words.get("product") or self._fill(table.name("product"), words, []):
            data["product"] = named
            words = {"product": named, "Product": named.capitalize()} | words
        for key, item in data.items():
            left: list[str] = []
            data[key] = self._fill(item, words, left)
            if left:
                unfilled[key] = left[0]
            if self.spent:
                limit = f"{MAX_EXPANDED:,} characters of settings"
                raise table.fault(key, f"with its lists and templates the file passes {limit}. Shorten it.")
        left = []
        code = self._fill(pattern, words, left)
        if left:
            raise fault(table.path, unfilled_words(left[0]))
        return Expanded(check_code(code, table.path), table.holding(data), own, unfilled)

    def _fill(self, item: Any, words: dict[str, str], left: list[str]) -> Any:
        """Notes in `left` the placeholders that have no word."""
        self._size += 1
        if isinstance(item, str):
            if "{" in item:
                left += [name for name in _PLACEHOLDER.findall(item) if name not in words]
                item = _PLACEHOLDER.sub(lambda found: words.get(found[1], found[0]), item)
            self._size += len(item)
        elif isinstance(item, dict) and not self.spent:
            return {
                self._fill(key, words, left): self._fill(inner, words, left) for key, inner in item.items()
            }
        elif isinstance(item, list):
            return [self._fill(inner, words, left) for inner in item if not self.spent]
        return item

    def _members(self, each: TomlTable, pattern: str) -> dict[str, dict[str, str]]:
        """For each placeholder, its members' codes and labels."""
        lists = {}
        for name in each:
            if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or f"{{{name}}}" not in pattern:
                example = f'[series."{pattern}-{{{name.lower()}}}"]'
                raise each.fault(name, f"the series' code must hold it, in lower case, as in {example}.")
            holder, key = each, name
            if isinstance(each.data[name], str):
                each.require(**{name: '["a", "b"]'})
                holder, key = self._lists, each.choice(name, self._lists.data)
            if isinstance(holder.data.get(key), dict):
                lists[name] = {member: holder.table(key).name(member) for member in holder.table(key)}
            else:
                lists[name] = {member: member.replace("-", " ").capitalize() for member in holder.texts(key)}
            if not lists[name] or max(map(len, lists[name])) > MAX_CODE:
                raise each.fault(name, 'give its members as parts of a code, such as ["a", "b"].')
        return lists

    def _template(self, name: str, through: tuple[str, ...]) -> Settings:
        if name not in self._resolved:
            table = self._templates.table(name).allow(_LAYER_KEYS, MISPLACED_IN_SERIES)
            self._resolved[name] = self._inherit(table, (*through, name))
        return self._resolved[name]

    def _inherit(self, table: TomlTable, through: tuple[str, ...]) -> Settings:
        settings, names = Settings(), table.choices("like", self._templates.data)
        if names and max(len(names), len(through)) > MAX_TEMPLATES:
            raise table.fault(
                "like", f"a list or chain of templates is limited to {MAX_TEMPLATES}. Shorten it."
            )
        for name in names:
            if name in through:
                cycle = " -> ".join((*through[through.index(name) :], name))
                raise table.fault("like", f"these templates form a cycle: {cycle}. Remove one of the links.")
            settings = settings.add(self._template(name, through))
        own = {key: item for key, item in table.data.items() if key not in STRUCTURE_KEYS}
        return settings.add(Settings(own, dict.fromkeys(own, table.path)))


def unfilled_words(name: str) -> str:
    word = name.lower()
    also = ', or product = "..."' * (word == "product")
    return f'nothing fills {{{name}}}. Give the series each.{word} = ["a", "b"]{also}, or remove it.'
