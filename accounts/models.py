"""The agency, and the roles held in it. Passwords stay in Django's own user table, outside the ledger."""

from datetime import datetime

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
# Those who may see published prices.
READERS = (*STAFF, Role.SUBSCRIBER)
# Those who may see the users, and what was done to their accounts.
OVERSEERS = (Role.DIRECTOR, Role.COMPLIANCE, Role.AUDITOR, Role.ADMIN)


def person(*, null: bool = False, db_index: bool = True) -> "models.ForeignKey":
    """Return a foreign key to the user who acted. Users are deactivated, never deleted."""
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=null, blank=null, db_index=db_index
    )


class Agency(Recorded):
    """The one agency that this desk belongs to."""

    class Audience(models.TextChoices):
        SUBSCRIBERS = "subscribers"
        ANYONE = "anyone"

    name = models.CharField(max_length=200)
    is_demo = models.BooleanField(default=False)
    opened_at = models.DateTimeField()
    requires_second_factor = models.BooleanField(default=False)
    removed_methodologies = models.JSONField(
        default=list, blank=True, help_text="Those on record that the desk neither works nor shows."
    )
    deal_board = models.CharField(
        max_length=20,
        choices=Audience,
        blank=True,
        default="",
        help_text="Who may see it. Empty on an upgraded desk, where anyone may until an admin chooses.",
    )

    class Meta(Recorded.Meta):
        verbose_name_plural = "agencies"

    def __str__(self) -> str:
        return self.name

    @property
    def shows_deals_to_anyone(self) -> bool:
        return self.deal_board != self.Audience.SUBSCRIBERS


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


class AccountEvent(Recorded):
    """Something done to an account. It never holds a secret."""

    immutable = True

    class Kind(models.TextChoices):
        ADDED = "added"
        DEACTIVATED = "deactivated"
        REACTIVATED = "reactivated"
        ROLE_GRANTED = "role-granted", "Role granted"
        ROLE_REVOKED = "role-revoked", "Role revoked"
        COMPANY = "company", "Company set"
        EMAIL = "email", "Email address changed"
        PASSWORD_SET = "password-set", "Temporary password set"
        PASSWORD_CHANGED = "password-changed", "Password changed"
        FACTOR_ADDED = "factor-added", "Second factor set up"
        FACTOR_REMOVED = "factor-removed", "Second factor removed"
        CODES_RENEWED = "codes-renewed", "Recovery codes renewed"
        CODE_USED = "code-used", "Recovery code used"
        LOCKED = "locked", "Locked out"
        UNLOCKED = "unlocked", "Lockout lifted"
        TOKEN_ISSUED = "token-issued", "Token issued"
        TOKEN_REVOKED = "token-revoked", "Token revoked"
        POLICY = "policy", "Desk's second factor rule changed"

    # What could let one person act as two: a role that they gave themselves, or a way into another's account.
    WAYS_IN = (Kind.ADDED, Kind.EMAIL, Kind.PASSWORD_SET, Kind.FACTOR_REMOVED, Kind.TOKEN_ISSUED)
    NOTABLE = models.Q(kind=Kind.ROLE_GRANTED, user=models.F("done_by")) | (
        models.Q(kind__in=WAYS_IN) & ~models.Q(user=models.F("done_by"))
    )

    user = person()
    kind = models.CharField(max_length=20, choices=Kind)
    detail = models.TextField(blank=True)
    done_by = person()
    done_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.user}: {self.get_kind_display().lower()}"

    @property
    def concern(self) -> str:
        """Why it is notable, if it is."""
        if self.user_id == self.done_by_id:
            return "given to themselves" if self.kind == self.Kind.ROLE_GRANTED else ""
        if self.kind == self.Kind.ADDED:
            return "new identity"
        return "by someone else" if self.kind in self.WAYS_IN else ""


class Token(Recorded):
    """An API token. Only the hash of its secret is kept."""

    secret_fields = ("digest",)

    user = person()
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=16, help_text="How the secret starts, by which its owner knows it.")
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    issued_by = person()
    issued_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True, blank=True)
    revoked_by = person(null=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"token {self.prefix}"

    def state(self, now: datetime) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= now else "live"


class RecoveryCode(models.Model):
    unsealed_because = "It is a credential, like a password. Its issue and its use are account events."

    user = person()
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"recovery code of {self.user}"


class Tally(models.Model):
    """Requests in one minute. `accounts.limits` reads and writes it."""

    unsealed_because = "It only paces requests."

    name = models.TextField(primary_key=True)
    minute = models.BigIntegerField()
    hits = models.IntegerField()

    def __str__(self) -> str:
        return self.name


class FormAnswer(models.Model):
    """The answer to a form, encrypted. `accounts.posts.store` reads and writes it."""

    unsealed_because = "It only lets an answer be given again. What the form did is on the record."

    name = models.CharField(primary_key=True, max_length=64)
    content = models.TextField(help_text="Empty while the form is being worked on.")
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.name
