"""An approval covers what the approver saw.

A page, or an API read, gives a token of what it showed. The act takes that back as `seen` and compares
it, under the write lock, with the token of the record as it then stands.
"""

from accounts.errors import Stale


def require_unchanged(seen: str | None, current: str, what: str, since: str = "looked at it") -> None:
    """Pages always send a token. A command, or a program written before there was one, may send none."""
    if seen is not None and seen != current:
        raise Stale(f"{what} has changed since you {since}. Look at it again.")
