"""Two kinds of query that PostgreSQL answers, and SQLite would refuse or answer otherwise."""

from typing import Any

from django.db.models import Func, TextField
from django.db.models.lookups import IContains, IExact
from django.db.models.sql.where import XOR, WhereNode

_WIDEST = 100


def fold(text: object) -> object:
    return text.casefold() if isinstance(text, str) else text


def _in_brackets(node: WhereNode, compiler: Any, connection: Any) -> Any:
    """To SQLite each OR in a row is one level deeper, and it stops at 1,000: one for each series, say."""
    parts = node.children
    if len(parts) > _WIDEST and node.connector != XOR:
        groups = [WhereNode(parts[at : at + _WIDEST], node.connector) for at in range(0, len(parts), _WIDEST)]
        return _in_brackets(WhereNode(list(groups), node.connector, node.negated), compiler, connection)
    return node.as_sql(compiler, connection)


def _in_any_case(lookup: Any, compiler: Any, connection: Any) -> Any:
    """SQLite knows the capitals of ASCII alone. Only other text pays for a call to Python on each row."""
    if isinstance(lookup.rhs, str) and not lookup.rhs.isascii():
        kind = IExact if isinstance(lookup, IExact) else IContains
        lookup = kind(Func(lookup.lhs, function="fold", output_field=TextField()), fold(lookup.rhs))
    return lookup.as_sql(compiler, connection)


def install() -> None:
    """Django compiles any node by its `as_sqlite`, if it has one."""
    for kind, as_sqlite in ((WhereNode, _in_brackets), (IContains, _in_any_case), (IExact, _in_any_case)):
        kind.as_sqlite = as_sqlite  # type: ignore[union-attr]
