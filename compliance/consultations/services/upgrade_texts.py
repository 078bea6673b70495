"""The text that would take a methodology on this desk to the latest rule set. Sealed texts never change."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from accounts.errors import Stale
from accounts.models import Role
from accounts.rights import Scope, require
from assessments.core.methodology import Methodology
from assessments.core.rule_sets import LATEST_RULES
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.difference import difference
from assessments.methodologies.impact import redated
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.catalogue import desk_catalogue, methodology_of, sealed
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.versions import adopt, has_published, unused_version_name
from ledger.recording import act

# The SHA-256 of each built-in file as it was released on rule set 1.
_RELEASED = {
    "f0316592d66b7a5d3c111455b46ef1d294b126883f8bbe9fafff42426e37370a",  # asia-lpg 2019-06
    "33169a7c058e317c90c83f8fddb0a393406bff69bde6dfb541fb1fa61834d8ad",  # coal-curves 2016-06
    "fb9f3c927f9c695cacad6b2389e5db211ab2e56447f671ae8aa48c49b1aaf129",  # intl-lpg 2012-05
    "3db62819ca9c6883dfcbd503a5b6f2df5f1ca77ae03b290e5449ff2d252f270a",  # intl-lpg 2019-06
    "310315db7f1882248bac1f5fbd03859c0121e2bb56fcaf11e04e8be92c5dca7e",  # lpg-curves 2022-10
}


class Lack(NamedTuple):
    """A line of the specification in which the desk's own text differs from the built-in one."""

    where: str
    what: str
    own: str
    builtin: str


@dataclass(frozen=True)
class Upgrade:
    """Of a methodology whose latest version, `base`, is on an earlier rule set."""

    base: Methodology

    @property
    def code(self) -> str:
        return self.base.code

    @property
    def is_builtin(self) -> bool:
        """Whether the agency has changed nothing, so that the mended built-in can take its place."""
        return _is_released(self.base.source)

    @property
    def first_day(self) -> date:
        """The earliest that could follow its base. It suits a methodology that has published nothing."""
        return self.base.effective + timedelta(1)

    def dated(self, effective: date) -> Methodology:
        source = _mended(self.base).source if self.is_builtin else _on_latest_rules(self.base.source)
        return sealed(redated(source, unused_version_name(self.code, effective), effective), "The draft")

    @property
    def copied_from(self) -> Methodology | None:
        """The released built-in that the agency went on to change, if the desk holds it."""
        versions = reversed(desk_catalogue().versions(self.code))
        return next((version for version in versions if _is_released(version.source)), None)

    def lacks(self) -> list[Lack]:
        """What the built-in's mends would add to the agency's own text.

        With no released text to tell the mends by, it is every difference from the built-in.
        """
        if self.is_builtin or self.code not in builtin_catalogue().methodologies:
            return []
        if not (released := self.copied_from):
            return list(_differences(self.base, builtin_catalogue().versions(self.code)[-1]).values())
        mends = _differences(released, _mended(released))
        return [lack for key, lack in _differences(self.base, _mended(released)).items() if key in mends]


def upgrades() -> list[Upgrade]:
    catalogue = desk_catalogue()
    latest = (catalogue.versions(code)[-1] for code in catalogue.methodologies)
    return [Upgrade(version) for version in latest if version.rules < LATEST_RULES]


def upgrade_of(code: str, *, follows: str) -> Upgrade:
    """Call it in the act. `follows` is the version whose upgrade the person was shown."""
    latest = desk_catalogue().versions(code)[-1]
    if latest.rules >= LATEST_RULES:
        raise Stale(f"{code} {latest.version} is already on rule set {latest.rules}.")
    if latest.version != follows:
        raise Stale(f"The latest version of {code} is now {latest.version}. Read the offer again.")
    return Upgrade(latest)


def adopt_upgrade(code: str, *, follows: str, actor: User, now: datetime) -> MethodologyVersion:
    """With no consultation, so only while the methodology has published nothing."""
    with act(actor=actor, now=now, reason=f"Adopted rule set {LATEST_RULES} for {code}"):
        require(actor, Role.ADMIN, scope=Scope(code))
        upgrade = upgrade_of(code, follows=follows)
        source = upgrade.dated(upgrade.first_day).source
        return adopt(parse_methodology(source, f"{code} {follows}"), actor=actor, now=now)


@transaction.atomic
def adopt_builtin(code: str, *, actor: User, now: datetime) -> list[Methodology]:
    """Put a built-in methodology on the desk, or bring it back. Returns its versions there.

    A version that an earlier release put on record stays. The mended text then follows it, unless that
    takes a consultation or would undo the agency's own changes.
    """
    require(actor, Role.ADMIN, scope=Scope(code))
    on_record = {row.version: row for row in MethodologyVersion.objects.filter(code=code)}
    for version in builtin_catalogue().versions(code):
        held = on_record.get(version.version)
        adopt(methodology_of(held) if held and _is_released(held.source) else version, actor=actor, now=now)
    latest = desk_catalogue().versions(code)[-1]
    if _is_released(latest.source) and not has_published(code):
        adopt_upgrade(code, follows=latest.version, actor=actor, now=now)
    return desk_catalogue().versions(code)


def _is_released(source: str) -> bool:
    return sha256(source.encode()).hexdigest() in _RELEASED


def _mended(released: Methodology) -> Methodology:
    return builtin_catalogue().in_force(released.code, released.effective)


def names_its_rules(source: str) -> bool:
    return "rules" in tomllib.loads(source)


def _on_latest_rules(source: str) -> str:
    line = f"rules = {LATEST_RULES}"
    if not names_its_rules(source):
        # Only the place before the first key is sure to be outside every table and string.
        return re.sub(r"(?m)^(?=[ \t]*[^#\s])", f"{line}\n", source, count=1)
    found = re.finditer(r"""(?m)^[ \t]*["']?rules["']?[ \t]*=[ \t]*[\w+]+""", source)
    texts = (source[: match.start()] + line + source[match.end() :] for match in found)
    return next(text for text in texts if tomllib.loads(text)["rules"] == LATEST_RULES)


def _differences(own: Methodology, builtin: Methodology) -> dict[tuple[str, str], Lack]:
    """By series or topic, and label. Both are read on the latest rule set, so it is not among them."""
    raised = sealed(_on_latest_rules(own.source), f"{own.code} {own.version}")
    found = difference(raised, replace(builtin, version=own.version, effective=own.effective))

    def lacks() -> Iterator[tuple[str, Lack]]:
        for series in found.started:
            yield series.code, Lack(series.name, "The series", "", "Included")
        for series in found.ended:
            yield series.code, Lack(series.name, "The series", "Included", "")
        for series in found.changed:
            yield from ((series.code, Lack(series.name, c.label, c.before, c.after)) for c in series.changes)
        for topic, changes in found.settings:
            yield from ((topic, Lack(topic, c.label, c.before, c.after)) for c in changes)

    return {(key, lack.what): lack for key, lack in lacks()}
