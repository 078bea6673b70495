from django.db import models

from ledger.fields import ExactDecimalField
from ledger.models import Recorded, RecordedQuerySet


class Trader(Recorded):
    name = models.CharField(max_length=20, unique=True)

    class Meta:
        app_label = "samples"

    def __str__(self):
        return self.name


class DealQuerySet(RecordedQuerySet):
    def firm(self):
        return self.filter(firm=True)


class Deal(Recorded):
    """Has a field of every kind that the ledger can seal."""

    class Side(models.TextChoices):
        BUY = "buy"
        SELL = "sell"

    trader = models.ForeignKey(Trader, models.PROTECT, null=True, related_name="deals")
    side = models.CharField(max_length=4, choices=Side, default=Side.BUY)
    price = ExactDecimalField(null=True)
    lots = models.IntegerField(default=1)
    firm = models.BooleanField(default=True)
    comment = models.TextField(blank=True)
    done_at = models.DateTimeField(null=True)
    day = models.DateField(null=True)
    closes = models.TimeField(null=True)
    score = models.FloatField(null=True)
    token = models.UUIDField(null=True)
    scan = models.BinaryField(null=True)
    notes = models.JSONField(null=True, default=dict)

    objects = DealQuerySet.as_manager()

    class Meta:
        app_label = "samples"

    def __str__(self):
        return f"deal {self.pk}"


class Price(Recorded):
    immutable = True

    series = models.CharField(max_length=20)
    revision = models.PositiveIntegerField(default=1)
    value = ExactDecimalField()

    class Meta:
        app_label = "samples"
        constraints = [models.UniqueConstraint(fields=["series", "revision"], name="one_revision")]

    def __str__(self):
        return self.series
