"""What `pricedesk check --deploy` adds to Django's own checks."""

from typing import Any

from django.core import checks
from django.db import DatabaseError, connection


@checks.register(checks.Tags.security, deploy=True)
def check_role(**_: Any) -> list[checks.Warning]:
    from ledger.database import fetch
    from ledger.guards.roles import weakness

    if connection.vendor != "postgresql":
        return []
    try:
        found = weakness(fetch("SELECT session_user")[0][0])
    except DatabaseError as error:
        cause = str(error).strip().partition("\n")[0]
        return [checks.Warning(f"The database role could not be checked: {cause}", id="pricedesk.W002")]
    hint = "Run the desk as a role that `pricedesk grant` has set up."
    words = f"The desk's database role could lift the guards: {found}."
    return [checks.Warning(words, hint, id="pricedesk.W001")] if found else []
