"""What it takes to declare a register."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.models import STAFF, Role
from accounts.rights import Rights
from assessments.access.models import INSPECTORS

# Staff who may write. An auditor only reads.
WORKERS = tuple(role for role in STAFF if role != Role.AUDITOR)

Hook = Callable[[Any, User, datetime], object]


class Upload(NamedTuple):
    name: str
    content: bytes


class RegisterTable(NamedTuple):
    """Something more to show with an entry. `links` has an address for each row's first cell."""

    title: str
    header: tuple[str, ...]
    rows: Sequence[Sequence[str]]
    figures: tuple[str, ...] = ()
    links: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Step:
    """One act on an entry."""

    name: str
    label: str
    done: str  # the reason that the ledger records
    roles: tuple[str, ...]
    fields: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    after: tuple[str, ...] = ()  # the states in which it is open
    to: str = ""
    stamp: str = ""  # the prefix of the fields that take who did it, and when
    personal: bool = False  # the role may be held in any market
    public: bool = False  # anyone may take it, by the public page
    child: Any = None  # the model of a row that takes the fields, where the entry does not
    who: Callable[[Any, User], object] | None = None  # raises Refused if it is not this person's to take
    apply: Hook | None = None  # checks the values and works out others, before saving
    then: Hook | None = None  # after saving
    waits: Callable[[Any, User], bool] | None = None  # whether it belongs on this person's first page
    # By field: the people who would be accepted, given the entry (None for a new one) and the actor.
    people: Mapping[str, Callable[[Any, User], Iterable[User]]] = field(default_factory=dict)
    due: Callable[[Any], date | None] = lambda row: None

    @property
    def takes(self) -> tuple[str, ...]:
        return self.fields + self.optional


@dataclass(frozen=True, kw_only=True)
class Register:
    code: str
    model: Any
    title: str
    about: str
    columns: tuple[str, ...]
    opening: Step | None = None
    first_state: str = ""  # for entries that only the system makes
    steps: tuple[Step, ...] = ()
    readers: tuple[str, ...] = INSPECTORS
    own: tuple[str, ...] = ()  # the fields whose people may also read the entry
    filters: tuple[str, ...] = ()  # fields that a link may narrow the list by
    hidden: tuple[str, ...] = ()  # fields kept from a reader for whom `hides` is true
    hides: Callable[[Any, Rights], bool] = lambda row, rights: False
    tables: Callable[[Any, Rights], Iterable[RegisterTable]] = lambda row, rights: ()

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def states(self) -> list[str]:
        steps = filter(None, (self.opening, *self.steps))
        return list(dict.fromkeys(filter(None, (self.first_state, *(step.to for step in steps)))))

    @property
    def shown(self) -> list[Any]:
        return [each for each in self.model._meta.fields if each.name not in ("key", "sample")]

    def hidden_from(self, row: Any, rights: Rights) -> tuple[str, ...]:
        return self.hidden if self.hides(row, rights) else ()

    def step(self, name: str) -> Step:
        return next(step for step in self.steps if step.name == name)

    def field(self, step: Step, name: str) -> Any:
        return (step.child or self.model)._meta.get_field(name)

    def due(self, row: Any) -> date | None:
        return min(
            filter(None, (step.due(row) for step in self.steps if row.state in step.after)), default=None
        )


def anyone(row: Any, user: User) -> bool:
    return True


def not_future(now: datetime, **days: date | None) -> None:
    for name, day in days.items():
        # The markets furthest east are a day ahead of UTC.
        if day and (day - now.date()).days > 1:
            raise Refused(f"The {name.replace('_', ' ')} cannot be in the future.")
