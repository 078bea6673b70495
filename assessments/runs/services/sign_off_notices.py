"""Tells a supervisor that their sign-off is void. Call it in the act that changed the region."""

from datetime import datetime

from accounts.notifications.services import notify
from assessments.core.words import long_date
from assessments.runs.services.days import Day
from assessments.signoff.models import Commentary, SignOff


def notice_key(signed: SignOff) -> str:
    return f"sign-off:{signed.pk}:void"


def tell_of_voided_sign_offs(day: Day, now: datetime) -> None:
    """Each gets one message. Mail leaves the desk, so it gives no deal or figure."""
    given = SignOff.objects.filter(**day.key).select_related("signed_by").order_by("pk")
    latest = {signed.region: signed for signed in given}
    written = Commentary.objects.filter(**day.key).order_by("pk").values_list("region", "pk")
    commentary = dict(written) if latest else {}
    for region, signed in latest.items():
        if signed.digest != day.run.region_digests.get(region):
            changed = "Its market data or prices have"
        elif signed.commentary_id != commentary.get(region):
            changed = "Its commentary has"
        else:
            continue
        name = day.methodology.regions.get(region, region)
        notify(
            [signed.signed_by],
            key=notice_key(signed),
            subject=f"Your sign-off of {name} is void",
            body=f"{day.methodology.name}, {name}, {long_date(day.date)}. {changed} changed since you "
            "signed it off. The report waits until it is signed off again.",
            route="sign-off",
            args=[day.run.methodology, str(day.date), region],
            now=now,
        )
