"""Which supervisors can still sign a region off, and what one more act would do to that."""

from collections.abc import Iterable, Iterator

from django.contrib.auth.models import User
from django.db.models import Q

from accounts.errors import Refused
from accounts.models import Role
from accounts.rights import Rights, Scope
from assessments.access.models import Recusal
from assessments.access.supervision import MIN_SUPERVISORS, supervisors_of
from assessments.common.models import State
from assessments.curves.models import Confirmation
from assessments.judgments.models import Judgment
from assessments.runs.services.days import Day
from assessments.signoff.models import Commentary
from assessments.submissions.models import Amendment, Submission, Value


def _series_of(day: Day, region: str) -> list[str]:
    return [code for code, series in day.methodology.series.items() if series.region == region]


def assessors_of(day: Day, region: str) -> set[int]:
    """The users who entered or amended the region's data that day, or wrote its commentary.

    So are those who proposed a judgment that stands, or lifted one that was agreed.
    """
    codes = _series_of(day, region)
    submissions = Submission.objects.filter(**day.key, market__in=codes)
    # A judgment that holds for its whole period makes today's price too.
    made_today = Q(day=day.date)
    for price in day.assessment.prices:
        if price.judgment and day.series(price.series).judgment_holds:
            made_today |= Q(series=price.series, period=str(price.period), day__lt=day.date)
    judgments = Judgment.objects.filter(
        made_today, methodology=day.run.methodology, series__in=codes, state=State.IN_FORCE
    )
    lifted = Judgment.objects.filter(**day.key, series__in=codes).exclude(lifted_by=None)
    return {
        *lifted.values_list("lifted_by", flat=True),
        *submissions.values_list("entered_by", flat=True).distinct(),
        *Amendment.objects.filter(submission__in=submissions).values_list("amended_by", flat=True),
        *Commentary.objects.filter(**day.key, region=region).values_list("written_by", flat=True),
        *judgments.values_list("proposed_by", flat=True),
        *Confirmation.objects.filter(**day.key, series__in=codes).values_list("confirmed_by", flat=True),
        *Value.objects.filter(series__in=codes, day=day.date, is_history=False).values_list(
            "entered_by", flat=True
        ),
    }


def signers_of(day: Day, region: str) -> list[User]:
    """The supervisors who cover the region, are not recused from it and wrote none of it."""
    code, wrote = day.run.methodology, assessors_of(day, region)
    scopes = [day.scope(each) for each in _series_of(day, region)]

    def is_recused(user: User) -> bool:
        markets = list(Recusal.objects.filter(user=user, lifted_at=None).values_list("market", flat=True))
        return bool(markets) and any(scope.within(markets) for scope in scopes)

    return [
        row.user
        for row in supervisors_of(code).exclude(user__in=wrote).select_related("user").order_by("pk")
        if Rights(row.user).has(Role.EDITOR, scope=Scope(code, region)) and not is_recused(row.user)
    ]


def _serves(day: Day, user: User) -> bool:
    """Whether this person is a supervisor, of a report that has enough of them to be signed off."""
    serving = set(supervisors_of(day.run.methodology).values_list("user", flat=True))
    return user.pk in serving and len(serving) >= MIN_SUPERVISORS


def _other_signers(day: Day, regions: Iterable[str], user: User) -> Iterator[tuple[str, list[User]]]:
    """The name of each region that this person could sign off, and who else could."""
    if not _serves(day, user):
        return
    for region in sorted(set(regions)):
        if user in (able := signers_of(day, region)):
            # Whoever proposed a judgment is barred as soon as it is agreed.
            waiting = Judgment.objects.filter(
                **day.key, series__in=_series_of(day, region), state=State.WAITING
            )
            spoken_for = {user.pk, *waiting.values_list("proposed_by", flat=True)}
            yield day.methodology.regions[region], [each for each in able if each.pk not in spoken_for]


def _last_signer(name: str) -> str:
    return (
        f"You are the only supervisor who can still sign off {name}, and this would bar you too. "
        "Have someone else do it, or have another supervisor appointed first."
    )


def signer_warnings(day: Day, regions: Iterable[str], user: User) -> list[str]:
    """For a page on which a supervisor may write data, a judgment, a confirmation or commentary."""
    regions = list(regions)
    barred = (
        [region for region in regions if user.pk in assessors_of(day, region)] if _serves(day, user) else []
    )
    return [
        f"You have worked on {day.methodology.regions[region]}, so another supervisor must sign it off: "
        f"{' or '.join(map(str, signers_of(day, region))) or 'none can, until one is appointed'}."
        for region in dict.fromkeys(barred)
    ] + [
        f"If you do this, another supervisor must sign off {name}: {' or '.join(map(str, others))}."
        if others
        else _last_signer(name)
        for name, others in _other_signers(day, regions, user)
    ]


def require_another_signer(day: Day, regions: Iterable[str], actor: User) -> None:
    """Refuse an act that would leave one of these regions with no one to sign it off."""
    for name, others in _other_signers(day, regions, actor):
        if not others:
            raise Refused(_last_signer(name))
