"""Who may read which data: staff in their markets, and a contributor their own company's."""

from django.contrib.auth.models import User
from django.db.models import Model, OuterRef, Q, QuerySet

from accounts.models import STAFF, Role
from accounts.rights import Rights, Scope
from assessments.core.catalogue import Catalogue
from assessments.rulebooks.services.versions import desk_catalogue, scope_of
from assessments.sources.models.parties import Contact, Party
from assessments.submissions.models import Amendment, Import, Submission, SubmissionQuerySet, Value
from ledger.lookups import has_any
from ledger.models import Recorded

READERS = (*STAFF, Role.CONTRIBUTOR)
ACCOUNT_READERS = (Role.ADMIN, Role.COMPLIANCE, Role.AUDITOR, Role.DIRECTOR)
_LINKS_FOLLOWED = 3


def scopes_of(catalogue: Catalogue, code: str) -> list[Scope]:
    """Each place that a series has, in any version of any methodology."""
    versions = (version for name in catalogue.methodologies for version in catalogue.versions(name))
    return [scope_of(version, version.series[code]) for version in versions if code in version.series]


def series_within(rights: Rights, catalogue: Catalogue, *roles: str) -> list[str]:
    """The series in which one of the roles is held."""
    if not rights.has(*roles):
        return []
    if any(rights.markets.get(role) == [] for role in roles):
        return list(catalogue.series_codes)
    return [
        code
        for code in catalogue.series_codes
        if any(rights.has(*roles, scope=scope) for scope in scopes_of(catalogue, code))
    ]


def reads_everything(rights: Rights) -> bool:
    return any(rights.markets.get(role) == [] for role in STAFF)


def own_company(rights: Rights) -> Party | None:
    """The company for which this person contributes, if they do."""
    user = rights.user
    return source_of(user) if user.is_authenticated and rights.has(Role.CONTRIBUTOR) else None


def readable_submissions(rights: Rights) -> SubmissionQuerySet:
    if reads_everything(rights):
        return Submission.objects.all()
    allowed = Q(market__in=series_within(rights, desk_catalogue(), *STAFF))
    if own := own_company(rights):
        allowed |= Q(source=own)
    return Submission.objects.filter(allowed)


def readable_values(rights: Rights) -> QuerySet[Value]:
    if reads_everything(rights):
        return Value.objects.all()
    return Value.objects.filter(series__in=series_within(rights, desk_catalogue(), *STAFF))


def downloadable_imports(rights: Rights) -> QuerySet[Import]:
    """An original may hold rows that were never read, of any market: only its senders are sure to know it."""
    if reads_everything(rights):
        return Import.objects.all()
    mine = Import.objects.filter(imported_by=rights.user.pk)
    if own := own_company(rights):
        theirs = Import.objects.filter(imported_by__contact__party=own, imported_by__contact__active=True)
        # A colleague who has been on the staff may have imported other companies' files.
        theirs = theirs.exclude(imported_by__grants__role__in=STAFF).exclude(imported_by__is_superuser=True)
        foreign = Submission.objects.filter(imported=OuterRef("pk")).exclude(source=own)
        return Import.objects.filter(
            Q(imported_by=rights.user.pk) | Q(Q(pk__in=theirs), ~has_any(foreign, "imported"))
        )
    return mine


def readable_imports(rights: Rights) -> QuerySet[Import]:
    """Those that may be downloaded, and for staff those that brought data to their markets."""
    if reads_everything(rights) or not rights.has(*STAFF):
        return downloadable_imports(rights)
    codes, this = series_within(rights, desk_catalogue(), *STAFF), OuterRef("pk")
    return Import.objects.filter(
        Q(pk__in=downloadable_imports(rights))
        | has_any(Submission.objects.filter(imported=this, market__in=codes), "imported")
        | has_any(Amendment.objects.filter(imported=this, submission__market__in=codes), "imported")
        | has_any(Value.objects.filter(imported=this, series__in=codes), "imported")
    )


def may_read_changes(rights: Rights, record: Recorded) -> bool:
    """Staff may, within their markets. Account records are for those who oversee access."""
    if record._meta.app_label == "accounts":
        return rights.has(*ACCOUNT_READERS)
    if confidants := getattr(record, "confided_to", ()):
        return any(rights.markets.get(role) == [] for role in confidants)
    if reads_everything(rights):
        return True
    if not rights.has(*STAFF):
        return False
    if isinstance(record, Import):
        return downloadable_imports(rights).filter(pk=record.pk).exists()
    scopes = _scopes(record, desk_catalogue())
    return not scopes or any(rights.has(*STAFF, scope=scope) for scope in scopes)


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


def source_of(user: User) -> Party | None:
    """The company for which a contributor submits."""
    contact = Contact.objects.filter(user=user, active=True).select_related("party").first()
    return contact.party if contact else None
