"""Taking up the offer of the latest rule set, as an ordinary proposal."""

from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.rights import Scope, require
from compliance.consultations.models.consultations import Consultation
from compliance.consultations.services.backtests import request_backtest
from compliance.consultations.services.drafting import begin
from compliance.consultations.services.rules import DRAFTERS
from compliance.consultations.services.upgrade_offers import Offer
from compliance.consultations.services.upgrade_texts import upgrade_of
from compliance.consultations.services.waiting import tell_of_upgrades
from ledger.recording import act


def propose_upgrade(code: str, *, follows: str, actor: User, now: datetime) -> Consultation:
    """Begin its informal review, with the draft and the public words written and a back-test queued.

    `follows` is the version whose upgrade the person was shown. Who was asked is left for them to record.
    """
    with act(actor=actor, now=now, reason="Ready-made proposal begun"):
        require(actor, *DRAFTERS, scope=Scope(code))
        offer = Offer(upgrade_of(code, follows=follows))
        if taken := offer.proposal:
            raise Stale(f"{taken.started_by} has already proposed it, as proposal {taken.pk}.")
        if not offer.needs_consultation:
            raise Refused(f"{code} has published nothing, so it needs no proposal. An admin can adopt it.")
        if items := offer.obstacles(now):
            raise Refused("It cannot be proposed yet:", items)
        row = begin(offer.draft(now), **offer.words._asdict(), actor=actor, now=now)
        request_backtest(row, actor=actor, now=now)
        tell_of_upgrades(now=now)
    return row
