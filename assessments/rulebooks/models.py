"""Methodology versions and calendars."""

from django.db import models

from ledger.models import Recorded


class MethodologyVersion(Recorded):
    immutable = True

    code = models.CharField(max_length=80)
    version = models.CharField(max_length=30)
    name = models.TextField()
    effective = models.DateField()
    source = models.TextField(help_text="The TOML file, as the engine reads it.")
    replaces = models.OneToOneField(
        "self",
        models.PROTECT,
        related_name="replacement",
        null=True,
        blank=True,
        help_text="One that was decided for the same date, and now never comes into force.",
    )

    class Meta(Recorded.Meta):
        constraints = [
            models.UniqueConstraint(fields=["code", "version"], name="one_version_per_name"),
            models.UniqueConstraint(
                fields=["code", "effective"], condition=models.Q(replaces=None), name="one_version_per_day"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.code} {self.version}"

    @property
    def latest_for_its_date(self) -> "MethodologyVersion":
        """Itself, unless it has been replaced."""
        return MethodologyVersion.objects.get(code=self.code, effective=self.effective, replacement=None)


class Closure(Recorded):
    """A weekday on which a calendar is closed, or was until someone reopened it."""

    calendar = models.CharField(max_length=80)
    day = models.DateField()
    name = models.TextField()
    closed = models.BooleanField(default=True)

    class Meta(Recorded.Meta):
        constraints = [models.UniqueConstraint(fields=["day", "calendar"], name="one_closure_per_day")]

    def __str__(self) -> str:
        return f"{self.calendar} {self.day}"
