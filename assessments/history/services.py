"""Who may read a record's changes."""

from django.db.models import Model

from accounts.models import STAFF, Role
from accounts.rights import Rights, Scope
from assessments.access.restriction import scopes_of
from assessments.core.catalogue import Catalogue
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.submissions.models import Import
from ledger.models import Recorded, StoredFile

ACCOUNT_READERS = (Role.ADMIN, Role.COMPLIANCE, Role.AUDITOR, Role.DIRECTOR)


_LINKS_FOLLOWED = 3


def may_read_changes(rights: Rights, record: Recorded) -> bool:
    """Staff may, within their markets. Account records are for those who oversee access."""
    if record.pk in kept_from(rights, type(record)):
        return False
    if record._meta.app_label == "accounts":
        return rights.has(*ACCOUNT_READERS)
    if confidants := getattr(record, "confided_to", ()):
        return rights.everywhere(*confidants)
    if rights.everywhere(*STAFF):
        return True
    if not rights.has(*STAFF):
        return False
    if isinstance(record, Import):
        return Import.objects.originals(rights).filter(pk=record.pk).exists()
    if isinstance(record, StoredFile):
        return False  # its name may be of any market's source
    scopes = _scopes(record, desk_catalogue())
    return not scopes or any(rights.has(*STAFF, scope=scope) for scope in scopes)


def kept_from(rights: Rights, model: type[Recorded]) -> list[int]:
    """The ids of records about this person, such as a report of pressure, which no role opens to them."""
    return list(model.kept_from(rights.user)) if hasattr(model, "kept_from") else []


def _scopes(record: Model, catalogue: Catalogue, links: int = _LINKS_FOLLOWED) -> list[Scope]:
    """The markets that a record names, or failing that those of the record that it is about."""

    def named(field: str) -> str:
        return value if isinstance(value := getattr(record, field, ""), str) else ""

    methodology = named("methodology")
    scopes = scopes_of(catalogue, named("market") or named("series"))
    if scopes := [scope for scope in scopes if methodology in ("", scope.methodology)]:
        return scopes
    if methodology and named("region"):
        return [Scope(methodology, named("region"))]
    for field in record._meta.concrete_fields if links else ():
        linked = getattr(record, field.name) if field.is_relation else None
        if isinstance(linked, Recorded) and (scopes := _scopes(linked, catalogue, links - 1)):
            return scopes
    return [Scope(methodology)] if methodology else []
