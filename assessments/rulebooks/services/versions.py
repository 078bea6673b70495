"""Putting a methodology's version into force."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import chain, count

from django.contrib.auth.models import User
from django.db.models import Max

from accounts.errors import Refused
from accounts.models import Agency, Role
from accounts.rights import Scope, require
from assessments.common.due_days import mark_open_days_due
from assessments.core.methodology import Methodology
from assessments.methodologies import builtin_versions
from assessments.methodologies.curves import unmet_inputs
from assessments.public_text.services import check_new_lines
from assessments.rulebooks.catalogue import (
    desk_catalogue,
    methodology_of,
    removed_methodologies,
    standing_versions,
)
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.calendars import seed_closures
from assessments.runs.models import Price
from ledger.recording import act, current_act


def adopt(methodology: Methodology, *, actor: User, now: datetime) -> MethodologyVersion:
    """Put a version into force from its date, while its methodology has published nothing.

    The same file again changes nothing, except that it brings back a methodology that was removed.
    """
    with act(actor=actor, now=now, reason=f"Adopted {methodology.code} {methodology.version}"):
        if (version := check_adoption(methodology, actor=actor)) is None:
            check_new_lines(methodology.source, _public_texts(), "the methodology")
            version = record_version(methodology)
        if methodology.code in (agency := Agency.objects.get()).removed_methodologies:
            agency.removed_methodologies.remove(methodology.code)
            agency.save()
    return version


def _public_texts() -> Iterator[str]:
    yield from MethodologyVersion.objects.values_list("source", flat=True)
    yield from (version.source for version in builtin_versions())


def check_adoption(methodology: Methodology, *, actor: User) -> MethodologyVersion | None:
    """Raises what `adopt` would, and writes nothing. Returns the version if it is already on record."""
    require(actor, Role.ADMIN, scope=Scope(methodology.code))
    earlier = MethodologyVersion.objects.filter(code=methodology.code)
    if methodology.code in removed_methodologies():
        for returning in map(methodology_of, earlier):
            _check_shared_series(returning)
            _check_inputs(returning)
    if same := earlier.filter(version=methodology.version, source=methodology.source).first():
        return same
    if has_published(methodology.code):
        raise Refused(
            f"{methodology.code} has published prices, so a new version comes into force only through a "
            "consultation. Under Proposals (/proposals/), take up the offer for it if there is one, or "
            "start one with this as its draft."
        )
    check_version(methodology)
    return None


def has_published(code: str) -> bool:
    return Price.objects.filter(methodology=code).exists()


def unused_version_name(code: str, effective: date, but: str = "") -> str:
    """The month, or else the day. `but` is a name that is about to be taken."""
    taken = {but, *MethodologyVersion.objects.filter(code=code).values_list("version", flat=True)}
    month = f"{effective:%Y-%m}"
    months = [] if any(name.startswith(month) for name in taken) else [month]
    names = chain(months, [str(effective)], (f"{effective}-{number}" for number in count(2)))
    return next(name for name in names if name not in taken)


def latest_version(code: str) -> MethodologyVersion:
    """The last by date. It may be still to come into force."""
    desk_catalogue().versions(code)
    return standing_versions().filter(code=code).latest("effective")


def check_version(methodology: Methodology) -> None:
    """Raises Refused unless it could follow all the versions on record."""
    _check_name(methodology)
    latest = MethodologyVersion.objects.filter(code=methodology.code).order_by("effective", "pk").last()
    if latest and methodology.effective <= latest.effective:
        raise Refused(f"{latest} starts on {latest.effective}. A new version must start later.")
    check_fit(methodology)


def check_fit(methodology: Methodology) -> None:
    """Raises Refused unless it fits the names, the published days and the other methodologies on record."""
    _check_name(methodology)
    published = Price.objects.filter(methodology=methodology.code).aggregate(last=Max("day"))["last"]
    if published and methodology.effective <= published:
        raise Refused(f"{methodology.code} is published up to {published}. A new version must start later.")
    _check_shared_series(methodology)
    _check_inputs(methodology)


def record_version(methodology: Methodology) -> MethodologyVersion:
    """Add the latest version, in the open act, whose service has checked the authority for it."""
    check_version(methodology)
    return store_version(methodology)


def store_version(methodology: Methodology, replaces: MethodologyVersion | None = None) -> MethodologyVersion:
    """Make a version that has been checked known to the engine."""
    version = MethodologyVersion.objects.create(
        code=methodology.code,
        version=methodology.version,
        name=methodology.name,
        effective=methodology.effective,
        source=methodology.source,
        replaces=replaces,
    )
    seed_closures(methodology)
    mark_open_days_due(current_act().now)
    return version


def _check_name(methodology: Methodology) -> None:
    if same := MethodologyVersion.objects.filter(code=methodology.code, version=methodology.version).first():
        raise Refused(
            f"{same} is already on record, and its text cannot change. Give this one a new version, "
            "and a later effective date."
        )


def _check_shared_series(methodology: Methodology) -> None:
    """Methodologies may share an entered value, but a code must never mean two prices."""
    clashes = {
        f"{code} is a series of {other.code}."
        for other in map(methodology_of, standing_versions().exclude(code=methodology.code))
        for code, own in methodology.series.items()
        if (theirs := other.series.get(code))
        and not (own.is_entered and theirs.is_entered and own.unit == theirs.unit)
    }
    if clashes:
        raise Refused("Give these series codes of their own:", sorted(clashes))


def _check_inputs(methodology: Methodology) -> None:
    read = standing_versions().filter(code__in=methodology.reads).order_by("effective")
    if faults := unmet_inputs(methodology, map(methodology_of, read)):
        raise Refused("Its curves cannot read these:", faults)
