"""What comes in: submissions, values, and the files that brought them."""

from collections.abc import Sequence
from decimal import Decimal
from operator import attrgetter
from typing import Any, ClassVar

from django.db import models
from django.db.models import OuterRef, Q

from accounts.models import STAFF, Role, person
from accounts.rights import Rights
from assessments.access.restriction import Restricted, RestrictedQuerySet, series_within
from assessments.common.models import number, period_from
from assessments.core import facts
from assessments.core.numbers import text
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.models.parties import Party
from assessments.submissions.file_access import own_files
from ledger.fields import ExactDecimalField
from ledger.lookups import has_any
from ledger.models import Recorded, StoredFile

READERS = (*STAFF, Role.CONTRIBUTOR)


class ImportQuerySet(RestrictedQuerySet["Import"]):
    def originals(self, rights: Rights) -> "ImportQuerySet":
        """The files that this person may download."""
        return self if rights.everywhere(*STAFF) else self.filter(_owned(rights))

    def allowed(self, rights: Rights, roles: tuple[str, ...]) -> Q:
        """Return the imports whose files this person may download, and those with data in their markets."""
        if not rights.has(*roles):
            return _owned(rights)
        codes, this = series_within(rights, desk_catalogue(), *roles), OuterRef("pk")
        return (
            _owned(rights)
            | has_any(Submission.objects.filter(imported=this, market__in=codes), "imported")
            | has_any(Amendment.objects.filter(imported=this, submission__market__in=codes), "imported")
            | has_any(Value.objects.filter(imported=this, series__in=codes), "imported")
        )


def _owned(rights: Rights) -> Q:
    return Q(pk__in=Import.history.filter(own_files(rights)).values("id"))


class Import(Restricted):
    immutable = True

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    name = models.TextField()
    kind = models.CharField(max_length=20)
    layout = models.JSONField(default=dict)
    new = models.IntegerField()
    amended = models.IntegerField()
    unchanged = models.IntegerField()
    imported_by = person()
    imported_at = models.DateTimeField()

    objects: ClassVar = ImportQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class SubmissionQuerySet(RestrictedQuerySet["Submission"]):
    def with_parties(self) -> "SubmissionQuerySet":
        return self.select_related("source", "buyer", "seller")

    def with_ref(self, ref: str) -> "SubmissionQuerySet":
        """Filter by ref from any source. Listing the sources lets the index on source and ref be used."""
        return self.filter(source__in=list(Party.objects.values_list("pk", flat=True)), ref=ref)

    def as_facts(self) -> list[facts.Submission]:
        """The same as each row's `as_fact`, without the cost of building the rows."""
        return [
            _fact(*row)
            for row in self.values_list("source__name", "buyer__name", "seller__name", *_FACT_FIELDS)
        ]


class Submission(Restricted):
    """A deal, order or indication as it now stands. Its amendments say how it got there."""

    company_field = "source"

    source = models.ForeignKey(Party, models.PROTECT, related_name="submissions", db_index=False)
    ref = models.TextField()
    time = models.DateTimeField()
    market = models.CharField(max_length=80)
    kind = models.CharField(max_length=10)
    price = number()
    volume = number()
    unit = models.CharField(max_length=50, blank=True)
    volume_unit = models.CharField(max_length=20, blank=True)
    delivery = models.CharField(max_length=21, blank=True)
    buyer = models.ForeignKey(Party, models.PROTECT, related_name="+", null=True, blank=True, db_index=False)
    seller = models.ForeignKey(Party, models.PROTECT, related_name="+", null=True, blank=True, db_index=False)
    port = models.TextField(blank=True)
    channel = models.TextField(blank=True)
    comment = models.TextField(blank=True)
    basis = models.TextField(blank=True)
    basis_period = models.CharField(max_length=21, blank=True)
    premium = number()
    percent = number()
    fixed_share = number()
    incoterm = models.TextField(blank=True)
    specs = models.JSONField(default=dict, blank=True)
    firm = models.BooleanField(default=True)
    withdrawn = models.DateTimeField(null=True, blank=True)
    terms = models.TextField(blank=True)
    notes = models.JSONField(default=dict, blank=True)

    methodology = models.CharField(max_length=80)
    day = models.DateField(help_text="The day of its time in the market's zone.")
    revision = models.IntegerField(default=1)
    received_at = models.DateTimeField(db_index=True)
    entered_by = person(db_index=False)
    imported = models.ForeignKey(Import, models.PROTECT, related_name="submissions", null=True, blank=True)

    objects: ClassVar = SubmissionQuerySet.as_manager()

    class Meta(Recorded.Meta):
        constraints = [models.UniqueConstraint(fields=["source", "ref"], name="one_ref_per_source")]
        indexes = [
            models.Index(fields=["day", "methodology"]),
            models.Index(fields=["market", "kind", "day"]),
            models.Index(fields=["source", "market"]),
            # Whether a company has ever dealt in a market. Most submissions name no buyer or seller.
            models.Index(fields=["buyer", "market"], condition=Q(buyer__isnull=False), name="bought_in"),
            models.Index(fields=["seller", "market"], condition=Q(seller__isnull=False), name="sold_in"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.ref}"

    @property
    def key(self) -> tuple[str, str]:
        return self.source.key, self.ref

    def as_fact(self) -> facts.Submission:
        companies = (party.name if party else None for party in (self.source, self.buyer, self.seller))
        return _fact(*companies, *(getattr(self, name) for name in _FACT_FIELDS))


# What the row and the core's record hold alike.
PLAIN_FIELDS = (
    *(
        "ref",
        "time",
        "market",
        "kind",
        "price",
        "volume",
        "unit",
        "volume_unit",
        "port",
        "channel",
        "comment",
    ),
    *("basis", "premium", "percent", "fixed_share", "incoterm", "firm", "withdrawn"),
)
_FACT_FIELDS = ("delivery", "basis_period", "specs", "terms", "notes", *PLAIN_FIELDS)


def columns_of(rows: Sequence[facts.Submission]) -> dict[str, list[Any]]:
    """Facts as they are stored, but for their companies."""
    return {
        **{name: list(map(attrgetter(name), rows)) for name in PLAIN_FIELDS},
        "delivery": [str(row.delivery or "") for row in rows],
        "basis_period": [str(row.basis_period or "") for row in rows],
        "specs": [{name: text(figure) for name, figure in row.specs} for row in rows],
        "terms": [" ".join(row.terms) for row in rows],
        "notes": [dict(row.notes) for row in rows],
    }


def _fact(*columns: Any) -> facts.Submission:
    source, buyer, seller, delivery, basis_period, specs, terms, notes, *plain = columns
    return facts.Submission(
        **dict(zip(PLAIN_FIELDS, plain, strict=True)),
        source=source,
        buyer=buyer or "",
        seller=seller or "",
        delivery=period_from(delivery),
        basis_period=period_from(basis_period),
        specs=tuple(sorted((name, Decimal(figure)) for name, figure in specs.items())),
        terms=tuple(terms.split()),
        notes=tuple(sorted(notes.items())),
    )


class Amendment(Recorded):
    immutable = True

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="amendments")
    revision = models.IntegerField(help_text="The revision that it made.")
    changes = models.JSONField(help_text="Each changed field's value before and after.")
    reason = models.TextField()
    amended_by = person()
    amended_at = models.DateTimeField()
    imported = models.ForeignKey(Import, models.PROTECT, related_name="amendments", null=True, blank=True)

    def __str__(self) -> str:
        return f"revision {self.revision} of submission {self.submission_id}"


class Value(Restricted):
    """A reference value, an announced price, or an imported price from before the desk made its own."""

    market_fields = ("series",)

    series = models.CharField(max_length=80)
    day = models.DateField()
    period = models.CharField(max_length=21, blank=True)
    value = ExactDecimalField()
    low = number()
    high = number()
    is_history = models.BooleanField(help_text="Imported history of a series that the desk itself prices.")
    provider = models.TextField(help_text="Where it came from.")
    entered_by = person()
    received_at = models.DateTimeField()
    imported = models.ForeignKey(Import, models.PROTECT, related_name="values", null=True, blank=True)

    class Meta(Recorded.Meta):
        constraints = [models.UniqueConstraint(fields=["series", "day", "period"], name="one_value_per_day")]
        indexes = [models.Index(fields=["day"])]

    def __str__(self) -> str:
        return f"{self.series} on {self.day}"

    def as_fact(self) -> facts.Value:
        return facts.Value(
            day=self.day,
            series=self.series,
            period=period_from(self.period),
            value=self.value,
            low=self.low,
            high=self.high,
        )
