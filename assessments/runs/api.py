"""What the endpoints about a day share."""

from datetime import date

from rest_framework.exceptions import NotFound

from accounts.errors import Forbidden
from accounts.models import STAFF
from accounts.rights import Rights
from assessments.access.restriction import covered
from assessments.runs.services.days import Day, latest_day


def opened(rights: Rights, methodology: str, day: date) -> Day:
    """The day as it was last run, for staff who cover some of it."""
    found = latest_day(methodology, day)
    if found is None:
        raise NotFound("That methodology has not been run for that day.")
    if not covered(rights, found.methodology, *STAFF):
        raise Forbidden(f"{rights.user} is not authorised for {methodology}.")
    return found
