"""The agency, and the roles held in it. Passwords stay in Django's own user table, outside the ledger."""

from django.conf import settings
from django.db import models

from ledger.models import Recorded


class Role(models.TextChoices):
    CONTRIBUTOR = "contributor"
    REPORTER = "reporter"
    EDITOR = "editor"
    DIRECTOR = "director"
    COMPLIANCE = "compliance", "Compliance officer"
    AUDITOR = "auditor"
    ADMIN = "admin"
    SUBSCRIBER = "subscriber"


# Those who may see who reported what, and prices before they are published.
STAFF = (Role.REPORTER, Role.EDITOR, Role.DIRECTOR, Role.COMPLIANCE, Role.AUDITOR, Role.ADMIN)


def person(*, null: bool = False) -> "models.ForeignKey":
    """Whoever did something. Users are deactivated, never deleted."""
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=null, blank=null
    )


class Agency(Recorded):
    """The one agency that this desk belongs to."""

    name = models.CharField(max_length=200)
    is_demo = models.BooleanField(default=False)
    opened_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        verbose_name_plural = "agencies"

    def __str__(self) -> str:
        return self.name


class Grant(Recorded):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=20, choices=Role)
    markets = models.JSONField(
        default=list,
        blank=True,
        help_text="Methodologies, methodology/region pairs or series patterns. Empty for all.",
    )
    active = models.BooleanField(default=True)

    class Meta(Recorded.Meta):
        constraints = [models.UniqueConstraint(fields=["user", "role"], name="one_grant_per_role")]

    def __str__(self) -> str:
        return f"{self.user} as {self.role}"
