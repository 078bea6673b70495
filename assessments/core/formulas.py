"""Formulas, parsed to a small tree. Nothing is ever passed to `eval`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from assessments.core.errors import InputError, suggest
from assessments.core.numbers import PLACES, WHOLE_DIGITS

MAX_LENGTH = 2000
MAX_DEPTH = 50

# Names hold hyphens, so a minus between two names needs a space.
NAME = r"[a-z][a-z0-9_]*(?:-[a-z0-9_]+)*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>[0-9]+(?:\.[0-9]+)?)|(?P<name>{NAME})|(?P<sign>[-+*/(),])|(?P<bad>\S))"
)

LIST_FUNCTIONS = ("min", "max", "mean", "first")
# These take a series and a whole number, within these bounds; `shift` takes any expression.
COUNTED_FUNCTIONS = {"nth": (1, 120), "month_end_mean": (1, 23), "shift": (-120, 120)}


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Chain:
    """Terms joined by + and -, or by * and /. Flat, so that a long sum is not a deep one."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple["Node", ...]
    count: int = 0


Node = Decimal | Name | Chain | Call


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    tree: Node = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.text

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(node.name for node in walk(self.tree) if isinstance(node, Name)))


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Chain):
        return (node.first, *(term for _, term in node.rest))
    return node.arguments if isinstance(node, Call) else ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from walk(child)


def parse_formula(text: str) -> Formula:
    """Raises InputError, with the position, for anything that is not a formula."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}. Shorten it."
        )
    parser = _Parser(text)
    tree = parser.sum(0)
    parser.expect("")
    return Formula(" ".join(text.split()), tree)


class _Parser:
    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(text.rstrip())
        self.tokens = [(kind, m[kind], m.start(kind)) for m in found if (kind := m.lastgroup)]
        self.tokens.append(("end", "", len(text)))
        self.at = 0

    def take(self, *signs: str) -> str | None:
        word = self.tokens[self.at][1]
        if word not in signs:
            return None
        self.at += 1
        return word

    def expect(self, sign: str) -> None:
        if self.take(sign) is None:
            raise self.unexpected(f"'{sign}'" if sign else "one of + - * /")

    def unexpected(self, wanted: str) -> InputError:
        _, word, position = self.tokens[self.at]
        found = f"{word!r} at character {position + 1}" if word else "the end of the formula"
        return InputError(f"expected {wanted} but found {found}.")

    def sum(self, depth: int) -> Node:
        first, rest = self.product(depth), []
        while sign := self.take("+", "-"):
            rest.append((sign, self.product(depth)))
        return Chain(first, tuple(rest)) if rest else first

    def product(self, depth: int) -> Node:
        first, rest = self.term(depth), []
        while sign := self.take("*", "/"):
            rest.append((sign, self.term(depth)))
        return Chain(first, tuple(rest)) if rest else first

    def term(self, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise InputError(f"the formula's nesting passes the depth limit of {MAX_DEPTH}. Flatten it.")
        if self.take("-"):
            inner = self.term(depth + 1)
            return inner.copy_negate() if isinstance(inner, Decimal) else Chain(Decimal(0), (("-", inner),))
        if self.take("("):
            inner = self.sum(depth + 1)
            self.expect(")")
            return inner
        kind, word, _ = self.tokens[self.at]
        if kind not in ("number", "name"):
            raise self.unexpected("a number, a lower-case name or '('")
        self.at += 1
        if kind == "name":
            return self.call(word, depth + 1) if self.take("(") else Name(word)
        whole, _, fraction = word.partition(".")
        if len(whole) > WHOLE_DIGITS or len(fraction) > PLACES:
            raise InputError(
                f"{word} passes the limit of {WHOLE_DIGITS} digits before the point and {PLACES} after."
            )
        return Decimal(word)

    def call(self, function: str, depth: int) -> Call:
        known = (*LIST_FUNCTIONS, *COUNTED_FUNCTIONS)
        if function not in known:
            raise InputError(
                f"unknown function '{function}'.{suggest(function, known)} Use {', '.join(known)}."
            )
        arguments = [self.sum(depth)]
        while self.take(","):
            arguments.append(self.sum(depth))
        self.expect(")")
        if function in LIST_FUNCTIONS:
            return Call(function, tuple(arguments))
        least, most = COUNTED_FUNCTIONS[function]
        subject, count = arguments[0], arguments[-1]
        if (
            len(arguments) != 2
            or not (isinstance(subject, Name) or function == "shift")
            or not (isinstance(count, Decimal) and least <= count <= most and count == int(count))
        ):
            raise InputError(f"{function} takes a series and a whole number from {least} to {most}.")
        return Call(function, (subject,), int(count))
