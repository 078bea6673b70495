"""Carries a writer's confirmation from a page, an API call or a command to the check for sources' names."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

FIELD = "confirm_names"


@dataclass
class Confirmation:
    # A function, so that a request's body is read only if a text names a source.
    confirmed: Callable[[], Iterable[str]]
    advice: str = ""  # how this writer can confirm
    # Filled in by a check that refuses: the text, and each source's name with the words that name it.
    text: str = ""
    named: dict[str, str] = field(default_factory=dict)


_current: ContextVar[Confirmation | None] = ContextVar("confirmed_names", default=None)


@contextmanager
def confirming(confirmed: Callable[[], Iterable[str]], advice: str = "") -> Iterator[Confirmation]:
    """Within the block, a public text may name these sources."""
    confirmation = Confirmation(confirmed, advice)
    token = _current.set(confirmation)
    try:
        yield confirmation
    finally:
        _current.reset(token)


def current_confirmation() -> Confirmation:
    return _current.get() or Confirmation(tuple)
