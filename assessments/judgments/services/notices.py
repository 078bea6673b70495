"""Messages about an agreed judgment that later deals have reopened, or that an editor has lifted."""

from datetime import datetime

from accounts.models import Role
from accounts.notifications.models import Message
from accounts.notifications.services import notify, retire
from assessments.access.services import holders_of
from assessments.core.codec import digest
from assessments.core.words import long_date
from assessments.judgments.models import Judgment
from assessments.judgments.services.later_deals import reopened_judgments
from assessments.runs.services.days import Day


def tell_of_reopened_judgments(day: Day, now: datetime) -> None:
    """Each gets one message until it is dealt with. Mail leaves the desk, so it gives no deal or figure."""
    holds = any(series.judgment_holds for series in day.methodology.series.values())
    if not (holds or Judgment.objects.filter(**day.key).exists()):
        return
    code = day.run.methodology
    prefix = f"judgment:{digest([code, str(day.date)])[:16]}:"
    reopened = {f"{prefix}{each.judgment.pk}:": each for each in reopened_judgments(day)}
    unread = Message.objects.filter(user__in=holders_of(Role.EDITOR), read_at=None, key__startswith=prefix)
    told = {key.rpartition(":")[0] + ":" for key in unread.values_list("key", flat=True)}
    for settled in told - reopened.keys():
        retire(settled, now)
    for occasion, (judgment, price, changes) in reopened.items():
        if occasion not in told:
            series = day.series(price.series)
            name = series.name if series.is_prompt else f"{series.name}, {price.period.spoken},"
            editors = holders_of(Role.EDITOR, scope=day.scope(series.code))
            notify(
                [user for user in editors if user.pk != judgment.proposed_by_id],
                key=occasion + digest(changes)[:16],
                subject=f"Judgment {judgment.pk} needs another look",
                body=f"The market data behind {name} for {long_date(day.date)} has changed since its "
                "judgment was agreed. Agree it again or reject it: sign-off waits for that.",
                route="price",
                args=[code, str(day.date), series.code],
                now=now,
            )


def tell_of_lifted_judgment(day: Day, judgment: Judgment, now: datetime) -> None:
    """Its proposer and the market's other editors are told."""
    staff = holders_of(Role.REPORTER, Role.EDITOR, scope=day.scope(judgment.series))
    editors = holders_of(Role.EDITOR, scope=day.scope(judgment.series))
    told = [user for user in staff if user in editors or user.pk == judgment.proposed_by_id]
    notify(
        [user for user in told if user != judgment.lifted_by],
        key=f"judgment-lifted:{judgment.pk}",
        subject=f"Judgment {judgment.pk} was withdrawn",
        body=f"{judgment.lifted_by} withdrew the agreed judgment of {day.series(judgment.series).name} for "
        f"{long_date(day.date)}. Someone else must sign its region off.",
        route="price",
        args=[day.run.methodology, str(day.date), judgment.series],
        now=now,
    )
