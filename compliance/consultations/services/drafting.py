"""Drafting a change to a methodology, and approving it. `announcing` makes it public."""

from datetime import date, datetime, timedelta

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Role
from accounts.rights import Scope, require, require_other
from accounts.texts import clean_text
from assessments.core.methodology import Methodology
from assessments.methodologies.impact import impact, redated
from assessments.methodologies.loading import MAX_BYTES
from assessments.public_text.services import check_names, check_new_lines
from assessments.rulebooks.catalogue import desk_catalogue, methodology_of, parsed, sealed
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.later_versions import check_place, version_replaced
from assessments.rulebooks.services.versions import unused_version_name
from compliance.consultations.models.consultations import Consultation, ConsultationApproval, Draft, Stage
from compliance.consultations.services.rebasing import rebased
from compliance.consultations.services.rules import DRAFTERS, Proposal, fresh, require_round, version_token
from compliance.consultations.services.waiting import remind
from ledger.recording import act

EDITABLE = (Stage.DRAFTING, Stage.CLOSED)
_PUBLIC_WORDS = {
    "title": "a title",
    "change": "the change",
    "rationale": "the rationale",
    "shortened_because": "a reason",
}


def one_line(words: str, what: str, *, required: bool = True) -> str:
    return " ".join(clean_text(words, what, required=required, limit=200).split())


def start(
    methodology: str, *, title: str, effective: date, source: str = "", actor: User, now: datetime
) -> Consultation:
    """Begin the informal review. The first draft is `source`, or a copy of the version it replaces."""
    with act(actor=actor, now=now, reason="Informal review begun"):
        require(actor, *DRAFTERS, scope=Scope(methodology))
        desk_catalogue().versions(methodology)
        if effective <= now.date():
            raise Refused("A version is never retroactive. Give a later effective date.")
        if source:
            row = begin(_read_draft(methodology, source), title=title, actor=actor, now=now)
            _check_names_in_draft(row)
            return row
        # A sealed text may fail a check that is newer than it. Its copy is taken, so that it can be mended.
        base = version_replaced(methodology, effective)
        copy = redated(base.source, unused_version_name(methodology, effective), effective)
        return begin(sealed(copy, "The draft"), title=title, actor=actor, now=now)


def begin(
    draft: Methodology, *, title: str, change: str = "", rationale: str = "", actor: User, now: datetime
) -> Consultation:
    """Create the consultation in the open act. The caller has checked the actor's right."""
    check_place(draft, now.date())
    base = version_replaced(draft.code, draft.effective)
    consultation = Consultation.objects.create(
        methodology=draft.code,
        title=one_line(title, "a title"),
        change=change,
        rationale=rationale,
        opens_on=now.date(),
        closes_on=now.date() + timedelta(methodology_of(base).consultation.comment_days),
        authors=[actor.pk],
        started_by=actor,
        started_at=now,
        stage_since=now,
    )
    add_draft(consultation, draft, base, actor, now)
    consultation.save()
    return consultation


def as_drafter(consultation: Consultation, actor: User, *stages: Stage) -> Consultation:
    """Reload the row, and add the actor to those who may not approve it."""
    require(actor, *DRAFTERS, scope=Scope(consultation.methodology))
    consultation = fresh(consultation, *stages)
    consultation.authors = sorted({*consultation.authors, actor.pk})
    return consultation


def check_draft(
    consultation: Consultation, source: str, *, overrule: bool = False, now: datetime
) -> tuple[Methodology, MethodologyVersion]:
    """The draft as `save_draft` would save it, and the version that it would follow. It writes nothing."""
    assert consultation.draft
    rules = _read_draft(consultation.methodology, source)
    check_place(rules, now.date())
    base = version_replaced(rules.code, rules.effective)
    return rebased(rules, consultation.draft.base, base, overrule=overrule), base


def _read_draft(code: str, source: str) -> Methodology:
    rules = parsed(clean_text(source, "the draft", limit=MAX_BYTES) + "\n", "The draft")
    if rules.code != code:
        raise Refused(f"This proposal is about {code}, but the draft is of {rules.code}.")
    return rules


def save_draft(
    consultation: Consultation,
    source: str,
    *,
    after: int | None = None,
    overrule: bool = False,
    actor: User,
    now: datetime,
) -> Consultation:
    """`after` is the number of the draft that was edited, so that a colleague's work is not overwritten.

    If it now follows another version, that version's changes are merged in. See `rebased` for `overrule`.
    """
    with act(actor=actor, now=now, reason="Draft saved" + ", overruling a decided version" * overrule):
        consultation = as_drafter(consultation, actor, *EDITABLE)
        proposal = Proposal(consultation)
        if after not in (None, (latest := proposal.draft).number):
            raise Stale(f"{latest.saved_by} has since saved draft {latest.number}. Open it, and edit that.")
        rules, base = check_draft(consultation, source, overrule=overrule, now=now)
        if (latest.source, latest.base) == (rules.source, base) and not proposal.overtaken_by:
            return consultation
        add_draft(consultation, rules, base, actor, now)
        _check_names_in_draft(consultation)
        consultation.save()
    return consultation


def _check_names_in_draft(consultation: Consultation) -> None:
    """The whole file is published, but the lines that it shares with its base already are."""
    draft = consultation.draft
    assert draft
    check_new_lines(draft.source, [draft.base.source], "the draft", about=f"proposal {consultation.pk}")


def _check_names_in_words(consultation: Consultation) -> None:
    for field, what in _PUBLIC_WORDS.items():
        check_names(getattr(consultation, field), what, about=f"proposal {consultation.pk}")


def words_token(row: Consultation) -> str:
    """The `version_token` of all that `describe` writes."""
    words = (getattr(row, field) for field in _PUBLIC_WORDS)
    return version_token(*words, row.informal_review, row.opens_on, row.closes_on, row.short_path)


def add_draft(
    consultation: Consultation, rules: Methodology, base: MethodologyVersion, actor: User, now: datetime
) -> None:
    """Add a draft in the open act. The caller saves the consultation."""
    consultation.draft = Draft.objects.create(
        consultation=consultation,
        number=consultation.draft.number + 1 if consultation.draft else 1,
        base=base,
        version=rules.version,
        effective=rules.effective,
        source=rules.source,
        affects_prices=impact(methodology_of(base), rules).affects_prices,
        saved_by=actor,
        saved_at=now,
    )


def describe(
    consultation: Consultation,
    *,
    title: str,
    informal_review: str,
    change: str,
    rationale: str,
    opens_on: date,
    closes_on: date | None = None,
    shortened_because: str = "",
    short_path: bool = False,
    seen: str = "",
    actor: User,
    now: datetime,
) -> Consultation:
    """Write the proposal. It may be saved unfinished: `submit` checks it.

    `seen` is the `words_token` of what was edited, so that a colleague's words are not overwritten.
    """
    with act(actor=actor, now=now, reason="Proposal written"):
        row = as_drafter(consultation, actor, Stage.DRAFTING)
        was = words_token(row)
        if closes_on and closes_on < opens_on and not short_path:
            raise Refused("Comments cannot close before the announcement.")
        row.title = one_line(title, "a title")
        row.informal_review = clean_text(informal_review, "the informal review", required=False)
        row.change = clean_text(change, "the change", required=False, limit=5000)
        row.rationale = clean_text(rationale, "the rationale", required=False, limit=5000)
        row.shortened_because = clean_text(shortened_because, "a reason", required=False, limit=2000)
        row.opens_on, row.closes_on, row.short_path = opens_on, None if short_path else closes_on, short_path
        if seen and was not in (seen, words_token(row)):
            raise Stale(
                "It has been saved since you opened it. See its History, or save again to replace that."
            )
        _check_names_in_words(row)
        row.save()
    return row


def submit(consultation: Consultation, *, actor: User, now: datetime) -> Consultation:
    """Make it an internal proposal. It cannot be edited while the directors have it."""
    with act(actor=actor, now=now, reason="Proposed to management"):
        consultation = as_drafter(consultation, actor, Stage.DRAFTING)
        Proposal(consultation).require_clear("It cannot be proposed", now)
        _check_names_in_words(consultation)
        return _to_directors(consultation, Stage.PROPOSED, now)


def propose_decision(
    consultation: Consultation,
    *,
    adopt: bool,
    reasons: str,
    draft: int | None = None,
    actor: User,
    now: datetime,
) -> Consultation:
    """After the deadline: adopt the latest draft, or leave the methodology as it is.

    `draft` is the number of the draft that the person read.
    """
    with act(actor=actor, now=now, reason="Decision proposed"):
        consultation = as_drafter(consultation, actor, Stage.CLOSED)
        assert consultation.draft
        if draft not in (None, (latest := consultation.draft).number):
            raise Stale(f"{latest.saved_by} has since saved draft {latest.number}. Read it first.")
        consultation.adopt, consultation.decision = adopt, clean_text(reasons, "the reasons", limit=5000)
        Proposal(consultation).require_clear("The draft cannot be adopted", now)
        check_names(consultation.decision, "the reasons", about=f"proposal {consultation.pk}")
        return _to_directors(consultation, Stage.DECIDING, now)


def _to_directors(consultation: Consultation, stage: Stage, now: datetime) -> Consultation:
    consultation.round, consultation.returned_because = consultation.round + 1, ""
    consultation.move_to(stage, now)
    remind(consultation, now)
    return consultation


def approve(consultation: Consultation, *, round: int, actor: User, now: datetime) -> Consultation:
    """A director approves the proposal, or the decision with its final text, as it stood in that round."""
    with act(actor=actor, now=now, reason="Approved"):
        require(actor, Role.DIRECTOR, scope=Scope(consultation.methodology))
        consultation = fresh(consultation, Stage.PROPOSED, Stage.DECIDING)
        require_other(actor, consultation.authors, "approve what they helped to write")
        require_round(consultation, round)
        proposal, given = Proposal(consultation), consultation.approvals.filter(round=round)
        if given.filter(approved_by=actor).exists():
            raise Refused(f"{actor} has already approved it. It needs another director.")
        proposal.require_clear("It cannot be approved", now)
        first = consultation.stage == Stage.PROPOSED
        ConsultationApproval.objects.create(
            consultation=consultation,
            step=ConsultationApproval.Step.PROPOSAL if first else ConsultationApproval.Step.DECISION,
            round=round,
            draft=proposal.draft,
            approved_by=actor,
            approved_at=now,
        )
        if given.count() >= proposal.approvals_needed:
            consultation.move_to(Stage.APPROVED if first else Stage.READY, now)
            remind(consultation, now)
            enqueue_on_commit("reports.advance_consultations")
    return consultation


def send_back(
    consultation: Consultation, *, reason: str, round: int | None = None, actor: User, now: datetime
) -> Consultation:
    """A director turns it down for now, or its drafters take it back. Its approvals lapse."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require(actor, Role.DIRECTOR, *DRAFTERS, scope=Scope(consultation.methodology))
        consultation = fresh(consultation, Stage.PROPOSED, Stage.APPROVED, Stage.DECIDING, Stage.READY)
        require_round(consultation, round)
        return return_to_drafters(consultation, reason, now)


def return_to_drafters(consultation: Consultation, reason: str, now: datetime) -> Consultation:
    """In the open act."""
    consultation.returned_because, consultation.adopt = reason, None
    consultation.move_to(Stage.CLOSED if consultation.announced_at else Stage.DRAFTING, now)
    remind(consultation, now)
    return consultation
