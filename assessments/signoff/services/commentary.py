"""Market commentary for the daily report."""

from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.errors import Stale
from accounts.models import Role
from accounts.rights import Scope, require
from accounts.texts import clean_text
from assessments.access.services import require_unrecused_throughout
from assessments.public_text.services import check_names
from assessments.runs.services.days import Day
from assessments.runs.services.running import open_day
from assessments.runs.services.sign_off_notices import tell_of_voided_sign_offs
from assessments.runs.services.signers import require_another_signer
from assessments.signoff.models import Commentary
from ledger.recording import act

WRITERS = (Role.REPORTER, Role.EDITOR)


def commentary_on(day: Day) -> dict[str, Commentary]:
    """Each region's latest."""
    return {row.region: row for row in Commentary.objects.filter(**day.key).order_by("pk")}


def write_commentary(
    methodology: str,
    day: date,
    region: str,
    *,
    text: str,
    replaces: int | None = None,
    actor: User,
    now: datetime,
) -> Commentary:
    """`replaces` is the id of the text that the writer started from. Empty text takes the commentary out."""
    with act(actor=actor, now=now, reason="Commentary written"):
        require(actor, *WRITERS, scope=Scope(methodology, region))
        assessed = open_day(methodology, day, now=now)
        require_unrecused_throughout(actor, assessed.methodology, region)
        name, current = assessed.region(region), commentary_on(assessed).get(region)
        if current and current.pk != replaces:
            raise Stale(f"{current.written_by} has changed the commentary on {name} since you opened it.")
        text = clean_text(text, "the commentary", required=not current)
        if current and current.text == text:
            return current
        require_another_signer(assessed, [region], actor)
        check_names(text, "the commentary", about=f"{methodology}/{region} on {day}")
        written = Commentary.objects.create(
            **assessed.key, region=region, text=text, written_by=actor, written_at=now
        )
        tell_of_voided_sign_offs(assessed, now)
    return written
