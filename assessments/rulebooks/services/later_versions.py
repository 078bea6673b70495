"""Putting a version into force before others that are already decided.

A version is a whole text, so a later one would undo the change. Each is replaced, from its own date, by
one that has both changes.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from accounts.errors import Refused
from assessments.core.methodology import Methodology
from assessments.core.words import long_date
from assessments.methodologies.impact import redated
from assessments.methodologies.loading import MethodologyError
from assessments.rulebooks.catalogue import methodology_of, sealed, standing_versions
from assessments.rulebooks.merging import merge
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.versions import check_fit, store_version, unused_version_name


class Carried(NamedTuple):
    """A later version, and its text with the earlier change in it."""

    later: MethodologyVersion
    rules: Methodology
    overruled: tuple[str, ...]  # the keys that both change, where the later version stands

    @property
    def is_replaced(self) -> bool:
        return self.rules.version != self.later.version


def version_replaced(code: str, effective: date) -> MethodologyVersion:
    """The one that would otherwise be in force on the day."""
    versions = standing_versions().filter(code=code).order_by("effective")
    if found := versions.filter(effective__lte=effective).last():
        return found
    first = versions[0]
    raise Refused(f"{first} starts on {first.effective}. A new version must start later.")


def versions_after(code: str, effective: date) -> list[MethodologyVersion]:
    return list(standing_versions().filter(code=code, effective__gt=effective).order_by("effective"))


def check_place(new: Methodology, today: date) -> None:
    """Raises Refused unless it could be put among the versions on record. It may precede only future ones."""
    check_fit(new)
    begun = standing_versions().filter(code=new.code, effective__range=(new.effective, today))
    if latest := begun.order_by("effective").last():
        raise Refused(f"{latest} started on {latest.effective}. A new version must start later.")


def carry_forward(new: Methodology) -> list[Carried]:
    """What each later version would become. It writes nothing, and raises Refused if one would not work."""
    was, becomes = methodology_of(version_replaced(new.code, new.effective)), new
    carried: list[Carried] = []
    for row in versions_after(new.code, new.effective):
        later = rules = methodology_of(row)
        merged = merge(was, later, becomes)
        if merged.source != later.source:
            name = unused_version_name(new.code, row.effective, but=new.version)
            try:
                rules = sealed(redated(merged.source, name, row.effective), f"{new.code} {name}")
                check_fit(rules)
                faults = list(_figures_undone(was, later, rules))
            except MethodologyError as error:
                faults = list(error.faults)
            except Refused as refusal:
                faults = [refusal.message, *refusal.items]
            if faults:
                raise Refused(f"It does not fit with {row}, from {long_date(row.effective)}.", faults)
        carried.append(Carried(row, rules, merged.conflicts))
        was, becomes = later, rules
    return carried


def _figures_undone(was: Methodology, later: Methodology, merged: Methodology) -> Iterator[str]:
    """A dated figure outranks an undated one, so it can hide what the later version set by another key."""
    day = later.effective
    for code, parameter in later.parameters.items():
        before, after, decided = was.parameters.get(code), merged.parameters.get(code), parameter.on(day)
        if before and after and before.on(day) != decided != after.on(day):
            yield f"That version sets {code} to {decided}. Give the draft that figure from {day} too."


def record_change(new: Methodology) -> MethodologyVersion:
    """In the open act, whose service has checked the authority for it, and `check_place`."""
    carried, base = carry_forward(new), version_replaced(new.code, new.effective)
    version = store_version(new, replaces=base if base.effective == new.effective else None)
    for each in carried:
        if each.is_replaced:
            store_version(each.rules, replaces=each.later)
    return version
