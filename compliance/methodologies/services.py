"""Taking a methodology that was never used off the desk. `rulebooks.adopt` brings it back."""

from collections.abc import Collection, Iterator
from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.models import Agency, Role
from accounts.rights import Scope, require
from assessments.core.catalogue import Catalogue
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import DayState, Price
from assessments.signoff.models import Supervisor
from assessments.signoff.services.supervisors import end_appointment
from assessments.submissions.models import Submission, Value
from compliance.consultations.models.consultations import Consultation
from ledger.recording import act


def remove_methodologies(codes: Collection[str], *, actor: User, now: datetime) -> None:
    """They leave every page, and are no longer run or reviewed. Their versions stay in the record."""
    with act(actor=actor, now=now, reason="Removed a methodology that was never used"):
        catalogue, codes = desk_catalogue(), sorted(set(codes))
        for code in codes:
            catalogue.versions(code)
            require(actor, Role.ADMIN, scope=Scope(code))
        if not codes:
            raise Refused("Choose a methodology to remove.")
        if not (kept := [code for code in catalogue.methodologies if code not in codes]):
            raise Refused("A desk needs one methodology. Adopt your own first.")
        if reasons := list(_needed(catalogue, codes, kept)):
            raise Refused("Nothing was removed:", reasons)
        for supervisor in Supervisor.objects.filter(methodology__in=codes, ended_at=None):
            end_appointment(supervisor, reason="Its methodology was removed.", actor=actor, now=now)
        DayState.objects.filter(methodology__in=codes).delete()
        agency = Agency.objects.get()
        agency.removed_methodologies = sorted([*agency.removed_methodologies, *codes])
        agency.save()


def use_of(code: str) -> str:
    """What shows that it has been used, if anything does."""
    for model, words in (
        (Price, "published prices"),
        (Submission, "market data"),
        (Consultation, "a proposal"),
    ):
        if model.objects.filter(methodology=code).exists():
            return words
    return ""


def _needed(catalogue: Catalogue, codes: list[str], kept: list[str]) -> Iterator[str]:
    staying = [version for code in kept for version in catalogue.versions(code)]
    shared = {series for version in staying for series in version.series}
    for code in codes:
        own = {series for version in catalogue.versions(code) for series in version.series} - shared
        if use := use_of(code):
            yield f"{code} has {use}."
        elif Value.objects.filter(series__in=own).exists():
            yield f"{code} has entered values."
        for reader in sorted({version.code for version in staying if code in version.reads}):
            yield f"{reader} reads {code}. Remove both, or neither."
