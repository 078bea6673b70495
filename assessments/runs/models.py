"""What the engine made, and what was published."""

from typing import ClassVar

from django.db import models

from assessments.access.models import AboutPrice
from assessments.access.restriction import Restricted, RestrictedQuerySet
from assessments.common.models import number
from assessments.rulebooks.models import MethodologyVersion
from ledger.models import Recorded, StoredFile


class Run(Restricted):
    """One assessment of a day. A new one is stored only when something that it reads has changed."""

    immutable = True
    market_fields = ("methodology",)

    methodology = models.CharField(max_length=80)
    day = models.DateField()
    version = models.ForeignKey(MethodologyVersion, models.PROTECT, related_name="runs")
    engine = models.CharField(max_length=20)
    inputs = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", help_text="All that it read.")
    result = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64, help_text="Of its methodology, engine, day and inputs.")
    region_digests = models.JSONField(help_text="Of each region's data and prices: what a sign-off binds to.")
    made_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        indexes = [models.Index(fields=["methodology", "day"])]

    def __str__(self) -> str:
        return f"run {self.pk} of {self.methodology} {self.day}"


class PriceQuerySet(RestrictedQuerySet["Price"]):
    def current(self, record: "PriceQuerySet | None" = None) -> "PriceQuerySet":
        """Each price's latest revision, or its latest within a part of the record."""
        same = {name: models.OuterRef(name) for name in ("series", "day", "period", "methodology")}
        record = Price.objects.all() if record is None else record
        return self.filter(~models.Exists(record.filter(**same, revision__gt=models.OuterRef("revision"))))


class Price(AboutPrice):
    """A published price. It is never edited: a correction is a new revision."""

    immutable = True

    unit = models.CharField(max_length=50)
    low = number()
    high = number()
    value = number()
    origin = models.CharField(max_length=20, blank=True, help_text="What set it.")
    not_assessed = models.TextField(blank=True, help_text="Why it has no value.")
    revision = models.IntegerField(default=1)
    run = models.ForeignKey(Run, models.PROTECT, related_name="prices")
    published_at = models.DateTimeField(db_index=True)

    objects: ClassVar = PriceQuerySet.as_manager()

    class Meta(AboutPrice.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["series", "day", "period", "methodology", "revision"], name="one_price_per_revision"
            )
        ]

    @property
    def corrected(self) -> bool:
        return self.revision > 1


class DayState(models.Model):
    """An unpublished day that the desk is following, and whether it is due a run."""

    unsealed_because = "It is the work queue. Losing it loses no fact, since a run reads only the record."

    methodology = models.CharField(max_length=80)
    day = models.DateField()
    due_since = models.DateTimeField(null=True)
    checked_at = models.DateTimeField(null=True)
    checked_entry = models.BigIntegerField(
        null=True, help_text="The ledger's last entry when it was last run."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["methodology", "day"], name="one_state_per_day")]

    def __str__(self) -> str:
        return f"{self.methodology} {self.day}"


class DealSummary(models.Model):
    """Who dealt in a methodology's markets on a day, and in what sizes. Later days look back on it."""

    unsealed_because = (
        "It is a signed cache. One that is lost, stale or altered is made again from the record."
    )

    methodology = models.CharField(max_length=80)
    day = models.DateField()
    signed = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["methodology", "day"], name="one_summary_per_day")]

    def __str__(self) -> str:
        return f"{self.methodology} {self.day}"
