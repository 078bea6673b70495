"""Publishing a day."""

import logging
from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.models import Role
from accounts.rights import SYSTEM, Scope, require, system_user
from assessments.runs.models import DayState
from assessments.runs.services.days import latest_day
from assessments.runs.services.prices import record_prices
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import open_items
from assessments.signoff.services.signing import standing_sign_offs
from ledger.checkpoints import sign_checkpoint
from ledger.crash_recovery import mend_folder
from ledger.files import place_copy, store_file
from ledger.recording import act
from reports.editions.models import Edition
from reports.editions.services.daily import daily_report
from reports.revisions.services.late_publication import ask_for_corrections

logger = logging.getLogger(__name__)

PUBLISHERS = (Role.EDITOR, Role.ADMIN)


def publish(methodology: str, day: date, *, actor: User, now: datetime) -> Edition:
    """Seal the day's prices and issue its report, once every region is signed off. Twice publishes once."""
    from reports.pdf.daily import render_daily  # slow to import, and most processes never need it

    with act(actor=actor, now=now, reason=f"Published {methodology} for {day}"):
        if actor.username != SYSTEM:
            require(actor, *PUBLISHERS, scope=Scope(methodology))
        if issued := Edition.objects.filter(methodology=methodology, day=day).first():
            mend_folder(now=now)  # whoever issued it may have died before its copy took its name
            return issued
        assessed = run_day(methodology, day, now=now)
        if not assessed.closes:
            raise Refused(f"{day} is not a publication day of {methodology}.")
        signed, names = standing_sign_offs(assessed), assessed.methodology.regions
        waiting = [
            f"{names[region]} is not signed off." for region in assessed.closes if region not in signed
        ]
        if items := waiting or [item.text for item in open_items(assessed, now)]:
            raise Refused(f"{methodology} cannot be published for {day}:", items)
        record_prices(assessed, now)
        note = sign_checkpoint(now=now).note
        edition = Edition(
            **assessed.key, run=assessed.run, checkpoint=note, published_by=actor, published_at=now
        )
        pdf = render_daily(daily_report(assessed, signed, note, now))
        edition.pdf = store_file(pdf, name=edition.filename, kind="report")
        edition.save()
        ask_for_corrections(methodology, day, now)
        place_copy(edition.pdf, edition.filename)
        sign_checkpoint(now=now)
    return edition


def publish_signed(methodology: str, day: date, *, now: datetime) -> Edition:
    """The sign-offs are the authority, so no one need press a button."""
    return publish(methodology, day, actor=system_user(), now=now)


def publish_due(*, now: datetime) -> list[Edition]:
    """The edition follows the last region's sign-off. One day's failure does not hold up the rest."""
    editions = []
    for methodology, day in DayState.objects.order_by("day", "pk").values_list("methodology", "day"):
        try:
            if is_signed_off(methodology, day):
                editions.append(publish_signed(methodology, day, now=now))
        except Refused:
            logger.info("%s %s has changed or has open items since its sign-off.", methodology, day)
        except Exception:
            logger.exception("Could not publish %s %s. Run `pricedesk publish` to see why.", methodology, day)
    return editions


def is_signed_off(methodology: str, day: date) -> bool:
    """As of the day's last run."""
    assessed = latest_day(methodology, day)
    if assessed is None or not (signed := standing_sign_offs(assessed)):
        return False
    return all(region in signed for region in assessed.closes)
