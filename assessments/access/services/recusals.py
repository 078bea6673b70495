"""The one check that stops a recused person from working on a market."""

from collections.abc import Callable, Iterable

from django.contrib.auth.models import User

from accounts.errors import Forbidden
from accounts.rights import Scope
from assessments.access.models import Recusal
from assessments.core.methodology import Methodology
from assessments.rulebooks.catalogue import scope_of


def recusal_check(actor: User) -> Callable[[Iterable[Scope]], None]:
    """`require_unrecused` for one person, with their recusals read once."""
    markets = list(Recusal.objects.filter(user=actor, lifted_at=None).values_list("market", flat=True))

    def check(scopes: Iterable[Scope]) -> None:
        for scope in scopes if markets else ():
            if scope.within(markets):
                raise Forbidden(f"{actor} is recused from {scope}. Someone else must do this.")

    return check


def require_unrecused(actor: User, scopes: Iterable[Scope]) -> None:
    """`scopes` are those of the series that the act bears on."""
    recusal_check(actor)(scopes)


def require_unrecused_throughout(actor: User, rules: Methodology, region: str) -> None:
    require_unrecused(
        actor, (scope_of(rules, each) for each in rules.series.values() if each.region == region)
    )
