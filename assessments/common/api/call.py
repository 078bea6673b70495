"""What an endpoint is given."""

from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.request import Request

from accounts.rights import Rights


@dataclass
class Call:
    """One API request. An endpoint may set `status` where that depends on what happened."""

    request: Request
    rights: Rights
    status: int
    body: dict[str, Any] = field(default_factory=dict)
    query: dict[str, Any] = field(default_factory=dict)

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    @property
    def by(self) -> dict[str, Any]:
        """A service's `actor` and `now`."""
        return {"actor": self.user, "now": timezone.now()}
