"""The agency's clocks and thresholds for cases and sources."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from accounts.models import person
from ledger.fields import ExactDecimalField
from ledger.models import Recorded


def _whole(label: str, default: int, least: int = 0, most: int = 7 * 24 * 60) -> "models.IntegerField":
    return models.IntegerField(
        label, default=default, validators=[MinValueValidator(least), MaxValueValidator(most)]
    )


class Policy(Recorded):
    """Each change is a new row, and the latest stands. With none, the defaults do."""

    immutable = True

    deadline_minutes = _whole("A case is due, minutes after its market's timestamp", 90)
    least_minutes = _whole("Least time for a case that opens late, in minutes", 30)
    editor_minutes = _whole("It goes to the editors, minutes before it is due", 60)
    director_minutes = _whole("It goes to the directors, minutes before it is due", 15)
    answer_minutes = _whole("A query should be answered within, in minutes", 30, 1)
    major_percent = ExactDecimalField(
        "A case is major if it moves a price that settles derivatives by over, in %",
        default=Decimal(1),
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )
    nearby_days = _whole("Days either side in which to look for linked and offsetting deals", 5, 0, 60)

    window_days = _whole("Days of history in a score and in the pool's balance", 90, 1, 730)
    regular_percent = _whole("A regular source reports on at least this % of trading days", 50, 1, 100)
    grace_minutes = _whole("A report is on time if received within, minutes after the timestamp", 15)
    reporting_weight = _whole("Weight of regular reporting with few errors", 40, 1, 100)
    timeliness_weight = _whole("Weight of reporting on time", 25, 0, 100)
    answers_weight = _whole("Weight of quick answers", 25, 0, 100)
    contact_weight = _whole("Weight of a designated contact", 10, 0, 100)
    lean_percent = _whole("A pool leans if buyers or sellers give over this % of its reports", 65, 50, 100)

    acknowledge_days = _whole("A complaint is acknowledged within, in business days", 3, 1, 30)
    answer_days = _whole("A complaint is answered within, in days", 25, 1, 180)
    pressure_days = _whole("A report of pressure is closed within, in days", 7, 1, 180)
    review_days = _whole("A declared gift or interest is reviewed within, in days", 14, 1, 180)
    finding_days = _whole("An audit's finding is resolved within, in days", 14, 1, 180)
    spot_check_days = _whole("Most days between spot checks", 31, 1, 366)
    simulation_days = _whole("Most days between simulations", 92, 1, 366)

    reason = models.TextField()
    set_by = person()
    set_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"
        verbose_name_plural = "policies"

    def __str__(self) -> str:
        return f"policy {self.pk}"


PARAMETERS = tuple(field.name for field in Policy._meta.fields if field.has_default())
