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

    class Meta(Recorded.Meta):
        constraints = [
            models.UniqueConstraint(fields=["code", "version"], name="one_version_per_name"),
            models.UniqueConstraint(fields=["code", "effective"], name="one_version_per_day"),
        ]

    def __str__(self) -> str:
        return f"{self.code} {self.version}"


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
