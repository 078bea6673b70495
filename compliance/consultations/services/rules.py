"""What a methodology's own rules ask of a proposal to change it. Those of the version it replaces apply."""

import json
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from hashlib import sha256

from accounts.errors import Refused, Stale
from accounts.models import Role
from assessments.common.site_address import site_address
from assessments.core.methodology import Methodology
from assessments.core.words import counted, long_date
from assessments.methodologies.difference import Difference, difference
from assessments.methodologies.impact import Impact, impact, months_after, same_substance
from assessments.methodologies.loading import MethodologyError
from assessments.rulebooks.catalogue import methodology_of, parsed, sealed
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.later_versions import (
    Carried,
    carry_forward,
    check_place,
    version_replaced,
    versions_after,
)
from compliance.backtests.running import published_span
from compliance.consultations.models.consultations import Backtest, Consultation, Draft, Stage
from compliance.consultations.services.rebasing import rebased
from compliance.consultations.services.upgrade_texts import names_its_rules

# Those who run a consultation. Directors approve it.
DRAFTERS = (Role.EDITOR, Role.ADMIN)

NO_ADDRESS = (
    "PRICEDESK_URL is not set, so the notice would send readers to localhost to comment. "
    "An admin must set it to the desk's public address, and restart the desk."
)
_WITH_DRAFTERS = (Stage.DRAFTING, Stage.OPEN, Stage.CLOSED)

_difference = lru_cache(maxsize=16)(difference)


def rules_of(draft: Draft) -> Methodology:
    """A stored draft always opens. The checks made on adoption are among its proposal's obstacles."""
    return sealed(draft.source, "The draft")


def latest_today(methodology: Methodology, now: datetime) -> date:
    """The day that has begun in its most easterly market. A version may start only after it."""
    return max([now.date(), *(series.day_of(now) for series in methodology.series.values() if series.clocks)])


class Proposal:
    """A consultation with one of its drafts, by default the latest, opened for reading."""

    def __init__(self, consultation: Consultation, draft: Draft | None = None) -> None:
        found = draft or consultation.draft
        assert found, "A consultation starts with a draft."
        self.consultation, self.draft = consultation, found
        self.base, self.new = methodology_of(found.base), rules_of(found)
        self.rules = self.base.consultation

    @property
    def difference(self) -> Difference:
        return _difference(self.base, self.new)

    @property
    def impact(self) -> Impact:
        return impact(self.base, self.new)

    @property
    def is_empty(self) -> bool:
        """Whether it is the same version under another name and date."""
        found = self.difference
        labels = {change.label for _, changes in found.settings for change in changes}
        return not (found.started or found.ended or found.changed or labels - {"Version", "In force from"})

    @property
    def may_be_short(self) -> bool:
        return not self.impact.grounds and (self.rules.short_path or bool(self.impact.dated))

    @property
    def approvals_needed(self) -> int:
        deciding = self.consultation.announced_at is not None
        return self.rules.text_approvals if deciding else self.rules.approvals

    @cached_property
    def as_announced(self) -> Methodology | None:
        """The announced change, made to the version that the draft now follows. None if they conflict."""
        announced = self.consultation.announced_draft
        try:
            return announced and rebased(rules_of(announced), announced.base, self.draft.base)
        except Refused:
            return None

    @property
    def is_amended(self) -> bool:
        """Whether what it does to prices has changed since the announcement."""
        if not self.consultation.announced_draft_id:
            return False
        return self.as_announced is None or not same_substance(self.as_announced, self.new)

    @cached_property
    def overtaken_by(self) -> MethodologyVersion | None:
        """A version that the draft follows or precedes, and that it was not saved with."""
        code, effective = self.new.code, self.new.effective
        if (base := version_replaced(code, effective)) != self.draft.base:
            return base
        saved = Draft.history.get(id=self.draft.pk).history_id
        since = MethodologyVersion.history.filter(code=code, history_id__gt=saved)
        decided = set(since.values_list("id", flat=True))
        return next((later for later in versions_after(code, effective) if later.pk in decided), None)

    @cached_property
    def carried(self) -> list[Carried]:
        """What adopting it does to later versions. Empty if it is overtaken, or does not fit with them."""
        try:
            return [] if self.overtaken_by else carry_forward(self.new)
        except Refused:
            return []

    @cached_property
    def backtest(self) -> Backtest | None:
        """The latest that finished on this change. From when the directors get it, it is the one they saw."""
        tests = Backtest.objects.filter(draft__consultation=self.consultation, summary__isnull=False)
        if sent := sent_to_directors(self.consultation):
            tests = tests.filter(finished_at__lte=sent)
        for test in tests.select_related("draft__base", "summary").order_by("-pk"):
            same_base = same_substance(methodology_of(test.draft.base), self.base)
            if same_base and same_substance(rules_of(test.draft), self.new):
                return test
        return None

    def obstacles(self, now: datetime) -> list[str]:
        """What stands in the way of its next step, whichever that is."""
        consultation = self.consultation
        if consultation.announced_at is None:
            return [*self._in_words(), *self._in_draft(now), *self._in_timetable(now)]
        if consultation.adopt is False:
            return []
        return [*self._in_draft(now), *self._in_final_text(now)]

    def require_clear(self, what: str, now: datetime) -> None:
        if items := self.obstacles(now):
            raise Refused(f"{what} as it stands:", items)

    def timetable(self, now: datetime) -> tuple[date, date | None]:
        """The announcement and deadline. If the announcement is late, the deadline moves by as much."""
        planned, closes = self.consultation.opens_on or now.date(), self.consultation.closes_on
        opens = max(planned, now.date())
        return opens, closes and closes + (opens - planned)

    def _in_words(self) -> Iterator[str]:
        for field, words in (
            ("informal_review", "Record the informal review."),
            ("change", "Say what would change."),
            ("rationale", "Give the rationale."),
        ):
            if not getattr(self.consultation, field):
                yield words

    def _in_draft(self, now: datetime) -> Iterator[str]:
        if self.is_empty:
            yield f"The draft does not yet differ from {self.draft.base}."
        try:
            parsed(self.draft.source, "The draft")
        except MethodologyError as error:
            yield from error.faults
        if self.new.rules < self.base.rules and not names_its_rules(self.draft.source):
            yield (
                f"{self.draft.base} is on rule set {self.base.rules}, and the draft names none. Add "
                f"rules = {self.base.rules} at its top, or rules = {self.new.rules} to go back."
            )
        if other := self.overtaken_by:
            yield (
                f"{other} has been decided since this draft was saved, or the draft has been dated after it. "
                "Save the draft again, which keeps both changes."
            )
        else:
            try:
                check_place(self.new, now.date())
                carry_forward(self.new)
            except Refused as refusal:
                yield " ".join([refusal.message, *refusal.items])
        if self.new.effective <= max(latest_today(self.base, now), latest_today(self.new, now)):
            yield f"{long_date(self.new.effective)} has begun, and no version is retroactive. Date it later."
        if self.impact.affects_prices and not self.backtest and published_span(self.base.code):
            yield "The draft affects prices, and has not been back-tested."

    def _in_timetable(self, now: datetime) -> Iterator[str]:
        (opens, closes), effective, rules = self.timetable(now), self.new.effective, self.rules
        if self.consultation.short_path:
            if not self.may_be_short:
                why = " ".join(self.impact.grounds) or f"{self.base.code} has none."
                yield f"This change cannot take the short path. {why}"
            if now.date() < opens >= effective:
                yield "The announcement must come before the effective date."
            return
        if closes is None:
            yield "Give the last day for comments."
            return
        if effective <= closes + timedelta(1):
            yield f"Comments would close on {long_date(closes)}. Leave a day to decide before it applies."
        if (notice := (effective - opens).days) < rules.min_notice_days:
            yield f"Notice is never under {counted(rules.min_notice_days, 'day')}, and this gives {notice}."
        if not self.consultation.shortened_because:
            if (days := (closes - opens).days) < rules.comment_days:
                usual = counted(rules.comment_days, "day")
                yield f"Comments are open for {usual} as a rule, and this gives {days}. Record a reason."
            if effective < (usual_start := months_after(opens, rules.notice_months)):
                yield (
                    f"Notice is {counted(rules.notice_months, 'month')} as a rule, which runs to "
                    f"{long_date(usual_start)}. Date the draft later, or record a reason."
                )

    def _in_final_text(self, now: datetime) -> Iterator[str]:
        announced, least = self.consultation.proposed_from, self.rules.min_notice_days
        if announced and self.new.effective < announced:
            yield f"It was announced for {long_date(announced)}, and cannot start earlier."
        if self.is_amended and (self.new.effective - now.date()).days < least:
            yield f"It was amended after the announcement, so it needs {counted(least, 'day')} of notice."


def fresh(consultation: Consultation, *stages: Stage) -> Consultation:
    """The row as it now stands, which must be at one of these stages. Call it in the act."""
    found = Consultation.objects.select_related("draft__base").get(pk=consultation.pk)
    if found.stage not in stages:
        raise Refused(f"That cannot be done at this stage: {found.get_stage_display().lower()}.")
    return found


def require_round(consultation: Consultation, round: int | None) -> None:
    """`round` is the one that the person's page showed. A released program may send none."""
    if round not in (None, consultation.round):
        raise Stale("It has changed since you opened it. Read it again.")


def require_address() -> None:
    """A notice cannot be changed, so none may invite comments at localhost."""
    if not site_address():
        raise Refused(NO_ADDRESS)


def sent_to_directors(consultation: Consultation) -> datetime | None:
    """When its present round began. None while its drafters have it."""
    if consultation.stage in _WITH_DRAFTERS or not consultation.round:
        return None
    changes = Consultation.history.filter(id=consultation.pk, round=consultation.round)
    return changes.earliest("history_id").history_date


def version_token(*shown: object) -> str:
    """Return a token by which a form that would overwrite a colleague's words is refused."""
    plain = [str(each).replace("\r\n", "\n").strip() for each in shown]
    return sha256(json.dumps(plain).encode()).hexdigest()[:16]
