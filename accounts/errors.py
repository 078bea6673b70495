"""Why an act was refused. The messages are fit to show the person who tried it."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied

NOT_ALLOWED = "Your roles do not allow this."
NOT_YOUR_METHODOLOGY = "This methodology is outside your markets."
NOT_YOUR_REPORT = "Your roles do not cover this report."
NOT_YOUR_SERIES = "This series is outside your markets."


class Refused(Exception):
    """The act is not possible as things stand. `items` lists what is in the way, if there are several."""

    def __init__(self, message: str, items: Iterable[str] = ()) -> None:
        self.message, self.items = message, tuple(items)
        super().__init__("\n".join([message, *(f"  - {item}" for item in self.items)]))


class Forbidden(Refused, PermissionDenied):
    """This person may not do it. A page that does not catch it answers 403."""


class Stale(Refused):
    """What the person was looking at has since changed."""
