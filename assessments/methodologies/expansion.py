"""Turns a file's defaults, templates and lists into one flat table for each series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

from assessments.methodologies.tables import Table, check_code, fault

MAX_SERIES = 2000

# These tables add to what they inherit; any other key replaces it.
_MERGED = ("screening", "bases", "vwap")
_STRUCTURE = ("like", "each", "only")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass
class Settings:
    """A series' keys, each with the table in which it was written."""

    data: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)

    def add(self, data: dict[str, Any], origins: dict[str, str]) -> None:
        for key, item in data.items():
            merged = key in _MERGED and isinstance(item, dict) and isinstance(self.data.get(key), dict)
            self.data[key] = self.data[key] | item if merged else item
            self.origins[key] = origins[key]


@dataclass(frozen=True)
class Expanded:
    code: str
    table: Table
    own: frozenset[str]  # the keys written on the series itself


class Expander:
    def __init__(self, file: Table) -> None:
        self._templates, self._lists = file.table("templates"), file.table("lists")
        self._resolved: dict[str, Settings] = {}
        self._defaults = self._inherit(file.table("defaults"), ())
        self._count = 0

    def expand(self, pattern: str, table: Table) -> Iterator[Expanded]:
        lists = self._members(table.table("each"))
        only = table.table("only").allow([member for members in lists.values() for member in members])
        self._count += prod(map(len, lists.values()))
        if self._count > MAX_SERIES:
            raise fault(table.path, f"a methodology is limited to {MAX_SERIES:,} series. Split it.")
        for members in product(*lists.values()):
            settings, own = Settings(), set[str]()
            settings.add(self._defaults.data, self._defaults.origins)
            for layer in (table, *(only.table(member) for member in members if member in only)):
                found = self._inherit(layer, ())
                settings.add(found.data, found.origins)
                own.update(key for key in layer if key not in _STRUCTURE)
            words: dict[str, str] = {}
            for name, member in zip(lists, members, strict=True):
                words |= {name: member, name.capitalize(): lists[name][member]}
            # A series' product fills {product} in what it inherits, and {product} sets the product.
            if isinstance(named := words.get("product") or settings.data.get("product"), str):
                settings.data["product"] = named
                words = {"product": named, "Product": named.capitalize()} | words
            code = check_code(_fill(pattern, words), table.path)
            yield Expanded(
                code, Table(_fill(settings.data, words), table.path, settings.origins), frozenset(own)
            )

    def _members(self, each: Table) -> dict[str, dict[str, str]]:
        """For each placeholder, its members' codes and labels."""
        lists = {}
        for name in each:
            holder, key = each, name
            if isinstance(each.data[name], str):
                holder, key = self._lists, each.choice(name, list(self._lists))
            if isinstance(holder.data.get(key), dict):
                lists[name] = {member: holder.table(key).text(member) for member in holder.table(key)}
            else:
                lists[name] = {member: member.replace("-", " ").capitalize() for member in holder.texts(key)}
            if not lists[name]:
                raise each.fault(name, 'the list is empty. Give its members, such as ["a", "b"].')
        return lists

    def _inherit(self, table: Table, through: tuple[str, ...]) -> Settings:
        settings = Settings()
        for name in table.choices("like", list(self._templates)):
            if name in through or len(through) > 20:
                raise table.fault(
                    "like", f"templates form a cycle or too long a chain at '{name}'. Remove a link."
                )
            if name not in self._resolved:
                self._resolved[name] = self._inherit(self._templates.table(name), (*through, name))
            settings.add(self._resolved[name].data, self._resolved[name].origins)
        own = {key: item for key, item in table.data.items() if key not in _STRUCTURE}
        settings.add(own, dict.fromkeys(own, table.path))
        return settings


def _fill(item: Any, words: dict[str, str]) -> Any:
    if isinstance(item, str):
        return _PLACEHOLDER.sub(lambda found: words.get(found[1], found[0]), item) if "{" in item else item
    if isinstance(item, dict):
        return {key: _fill(inner, words) for key, inner in item.items()}
    return [_fill(inner, words) for inner in item] if isinstance(item, list) else item
