"""Signing off a region."""

from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Role
from accounts.notifications.services import retire
from accounts.rights import Scope, require, require_other
from assessments.access.services import require_unrecused_throughout
from assessments.common.stale import require_unchanged
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.runs.services.prices import issued_run
from assessments.runs.services.running import open_day
from assessments.runs.services.sign_off_notices import notice_key
from assessments.runs.services.signers import assessors_of
from assessments.signoff.models import SignOff
from assessments.signoff.services.commentary import commentary_on
from assessments.signoff.services.open_items import open_items
from assessments.signoff.services.supervisors import require_supervisor
from ledger.recording import act


def standing_sign_offs(day: Day) -> dict[str, SignOff]:
    """By region. Any change after a sign-off voids it, even one that is later undone.

    Those on which a day was published stand through its corrections, which have approvals of their own.
    """
    issued = issued_run(day)
    last = min(day.run.pk, issued or day.run.pk)
    runs = list(Run.objects.filter(**day.key, pk__lte=last).values_list("pk", "region_digests"))
    commentary = {region: row.pk for region, row in commentary_on(day).items()}
    return {
        signed.region: signed
        for signed in SignOff.objects.filter(**day.key, run__lte=day.run.pk)
        .select_related("signed_by")
        .order_by("pk")
        if all(digests.get(signed.region) == signed.digest for pk, digests in runs if pk >= signed.run_id)
        and signed.commentary_id == commentary.get(signed.region)
    }


def version_token(day: Day, region: str) -> str:
    """Return a hash of all that signing the region off covers, by which a stale sign-off is refused."""
    commentary = commentary_on(day).get(region)
    return f"{day.run.region_digests[region]}.{commentary.pk if commentary else 0}"


def check_signer(day: Day, region: str, actor: User) -> None:
    """Raises Forbidden, saying why, unless this person may sign the region off."""
    require(actor, Role.EDITOR, scope=Scope(day.run.methodology, region))
    require_supervisor(actor, day.run.methodology)
    require_unrecused_throughout(actor, day.methodology, region)
    require_other(actor, assessors_of(day, region), "sign off data, prices or commentary of their own")


def sign_off(
    methodology: str, day: date, region: str, *, seen: str | None = None, actor: User, now: datetime
) -> SignOff:
    """`seen` is the region's `version_token` as the editor saw it. Signing twice signs once."""
    with act(actor=actor, now=now, reason=f"Signed off {methodology} {region} for {day}"):
        require(actor, Role.EDITOR)
        assessed = open_day(methodology, day, now=now)
        name = assessed.region(region)
        check_signer(assessed, region, actor)
        require_unchanged(seen, version_token(assessed, region), name)
        if items := [item.text for item in open_items(assessed, now) if item.region == region]:
            raise Refused(f"{name} cannot be signed off while these are open:", items)
        for earlier in SignOff.objects.filter(**assessed.key, region=region):
            retire(notice_key(earlier), now)
        enqueue_on_commit("reports.publish_due")
        return standing_sign_offs(assessed).get(region) or SignOff.objects.create(
            **assessed.key,
            region=region,
            run=assessed.run,
            digest=assessed.run.region_digests[region],
            commentary=commentary_on(assessed).get(region),
            signed_by=actor,
            signed_at=now,
        )
