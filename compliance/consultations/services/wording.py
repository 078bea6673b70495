"""What a consultation's notices say. All of it is public: no source, price level or confidential comment."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, QuerySet

from assessments.common.site_address import page_address
from assessments.common.statements import Article
from assessments.core.methodology import Methodology
from assessments.core.units import symbol
from assessments.core.words import counted, long_date
from assessments.methodologies.difference import Change, Difference, SeriesChange, difference
from assessments.methodologies.wording import listed
from compliance.backtests.summary import Summary
from compliance.consultations.models.consultations import Comment, Consultation, Stage
from compliance.consultations.services.backtests import summary_of
from compliance.consultations.services.rules import Proposal, rules_of
from reports.notices.services import PlainBlock
from reports.pdf.values import Heading, KeyValues, Paragraph, Table

_PUBLISHED = (
    "Comments will be published with our responses, unless you ask for yours to be kept confidential."
)

COMMENTS_HEADING = "Comments and responses"

STANDINGS = {
    "open": "Open for comment",
    "closed": "Closed, awaiting a decision",
    **{
        stage.value: str(stage.label)
        for stage in (Stage.DECIDED, Stage.IN_FORCE, Stage.REJECTED, Stage.WITHDRAWN)
    },
}


def announced() -> QuerySet[Consultation]:
    """Those that the public may know of. Their later drafts and unpublished decisions are still private."""
    rows = Consultation.objects.exclude(announced_at=None).select_related("announced_draft", "version")
    return rows.defer("announced_draft__source", "version__source")


def public_comments(consultation: Consultation) -> QuerySet[Comment]:
    """All that anything public may read. There are none until the decision or withdrawal."""
    comments = consultation.comments.filter(confidential=False).order_by("received_on", "pk")
    return comments if consultation.ended_at else comments.none()


def standing(consultation: Consultation, now: datetime) -> str:
    """A key of STANDINGS. It follows the clock, and hides the stages of a decision that is being made."""
    if not consultation.ended_at:
        return "open" if consultation.deadline and now < consultation.deadline else "closed"
    begun = consultation.version and consultation.version.effective <= now.date()
    return Stage.IN_FORCE.value if begun else consultation.stage


def public_page(consultation: Consultation) -> str:
    # Not reversed: publishing a report would then load every view, and the API.
    return f"/consultations/{consultation.pk}/"


def later_version_words(proposal: Proposal) -> list[str]:
    """What adopting it does to versions that are already decided for its date or a later one."""
    said = []
    if proposal.base.effective == proposal.new.effective:
        said.append(
            f"It builds on version {proposal.base.version}, which was decided for the same date, "
            "and takes its place."
        )
    for each in proposal.carried:
        words = f"Version {each.later.version} is already decided for {long_date(each.later.effective)}."
        if each.is_replaced:
            words += f" Version {each.rules.version}, which has both changes, takes its place on that date."
        if each.overruled:
            words += f" From then its own {listed(each.overruled)} will apply, and not this change's."
        said.append(words)
    return said


def how_to_comment(consultation: Consultation) -> str:
    assert consultation.closes_on
    address = page_address(public_page(consultation))
    where = f"at {address}" if address else "on our website, under Consultations"
    return (
        f"Comment by the end of {long_date(consultation.closes_on)} (UTC) {where}, "
        f"or by writing to the editor. {_PUBLISHED}"
    )


def announcement_summary(proposal: Proposal) -> str:
    row = proposal.consultation
    starts = f"If adopted, it applies from {long_date(proposal.new.effective)}."
    starts = " ".join([starts, *later_version_words(proposal)])
    return f"{row.change}\n\n{row.rationale}\n\n{starts} {how_to_comment(row)}"


def announcement_blocks(proposal: Proposal) -> Iterator[PlainBlock]:
    yield _facts(proposal, "Proposed effective date")
    yield from _changes("The proposed changes", proposal.difference)
    yield from _backtest(proposal)


def extension_summary(row: Consultation, reason: str, *, was: date, announced: date) -> str:
    assert row.closes_on and row.proposed_from
    moved = f", and not from {long_date(announced)}" * (row.proposed_from != announced)
    return (
        f"The deadline for comments moves from {long_date(was)} to {long_date(row.closes_on)}.\n\n"
        f"{reason}\n\n"
        f"If adopted, the change applies from {long_date(row.proposed_from)}{moved}. {how_to_comment(row)}"
    )


def decision_summary(proposal: Proposal) -> str:
    row, name = proposal.consultation, proposal.base.name
    if not row.adopt:
        return f"The proposal is not adopted, and {name} stays as it is.\n\n{row.decision}"
    applies = f"Version {proposal.new.version} of {name} applies from {long_date(proposal.new.effective)}."
    later = "".join(f" {words}" for words in later_version_words(proposal))
    if row.short_path:
        why = "It only updates a dated figure." if proposal.impact.dated else "It affects no price."
        return f"{row.change}\n\n{row.rationale}\n\n{applies} {why}{later}"
    amended = ", with amendments" * proposal.is_amended
    return f"The proposal is adopted{amended}. {applies}{later}\n\n{row.decision}"


def outcome_blocks(proposal: Proposal) -> Iterator[PlainBlock]:
    """The public comment publication, for a decision and a withdrawal alike."""
    row, announced = proposal.consultation, proposal.consultation.announced_draft
    yield _facts(proposal, "In force from" if row.adopt else "")
    if not row.short_path:
        yield from (Heading("What was proposed"), Paragraph(row.change), Paragraph(row.rationale))
        yield from comment_blocks(row)
    if row.adopt:
        if announced and announced != proposal.draft:
            was = proposal.as_announced or rules_of(announced)
            yield from _changes("Amendments since the announcement", difference(was, proposal.new))
        yield from _changes("The changes adopted", proposal.difference)
        yield from _backtest(proposal)


def _facts(proposal: Proposal, starts: str) -> KeyValues:
    row = proposal.consultation
    ended = "Withdrawn" if row.adopt is None else "Decided"
    facts = (
        ("Methodology", f"{proposal.base.name} ({row.methodology})"),
        ("Announced", row.announced_at and long_date(row.announced_at)),
        ("Deadline for comments", row.closes_on and f"{long_date(row.closes_on)}, end of day UTC"),
        ("Deadline extended", row.extension and f"By our notice of {long_date(row.extension.issued_at)}"),
        ("Why the period is shortened", row.shortened_because),
        (ended, row.ended_at and long_date(row.ended_at)),
        (starts, starts and f"{long_date(proposal.new.effective)}, as version {proposal.new.version}"),
    )
    return KeyValues(tuple((label, text) for label, text in facts if text))


def comment_blocks(consultation: Consultation, *notes: Paragraph) -> Iterator[PlainBlock]:
    yield Heading(COMMENTS_HEADING)
    yield from notes
    # The same words whether or not there were any: even their number stays private.
    yield Paragraph("Any comment made in confidence was considered and answered, and is left out here.")
    comments = list(public_comments(consultation))
    if not comments:
        yield Paragraph("There is no comment to publish.")
    for number, comment in enumerate(comments, 1):
        yield Heading(f"{number}. {', '.join(filter(None, (comment.name, comment.organisation)))}", 2)
        received = long_date(comment.received_on) + " (late: after the deadline)" * comment.late
        yield KeyValues((("Received", received), ("Comment", comment.text), ("Response", comment.response)))


def _rows(changes: Iterable[Change]) -> Table:
    return Table(
        ("What", "Was", "Becomes"), tuple((c.label, c.before or "–", c.after or "–") for c in changes)
    )


def _changes(title: str, found: Difference) -> Iterator[PlainBlock]:
    if not found:
        return
    yield Heading(title)
    for words, group in (("Series started", found.started), ("Series ended", found.ended)):
        if group:
            yield from (Heading(words, 2), Table(("Series", "Code"), tuple((s.name, s.code) for s in group)))
    for topic, changes in found.settings:
        yield from (Heading(topic, 2), _rows(changes))
    for alike, shared in _by_series(found.changed).items():
        if len(alike) == 1:
            yield from (Heading(f"{alike[0].name} ({alike[0].code})", 2), _rows(shared))
        else:
            codes = KeyValues((("Series", ", ".join(series.code for series in alike)),))
            yield from (Heading(f"In {len(alike)} series", 2), _rows(shared), codes)


def _by_series(changed: Iterable[SeriesChange]) -> dict[tuple[SeriesChange, ...], list[Change]]:
    """Each change once, under all the series that have it. A new rule set changes a hundred alike."""
    having: dict[Change, list[SeriesChange]] = {}
    for series in changed:
        for change in series.changes:
            having.setdefault(change, []).append(series)
    groups: dict[tuple[SeriesChange, ...], list[Change]] = {}
    for change, alike in having.items():
        groups.setdefault(tuple(alike), []).append(change)
    return groups


def _backtest(proposal: Proposal) -> Iterator[PlainBlock]:
    if not proposal.backtest:
        return
    summary = summary_of(proposal.backtest)
    yield from (Heading("Back-test"), Paragraph(backtest_words(summary)))
    if caveat := earlier_versions_words(proposal.base, summary):
        yield Paragraph(caveat)
    if summary.effects:
        yield Table(
            ("Series", "Unit", "Prices", "Moved", "Mean", "Largest", "Days with none", "Held"),
            tuple(
                (
                    e.name + (f" ({e.change})" if e.change else ""),
                    symbol(e.unit),
                    *(
                        f"{e.prices:,}",
                        f"{e.moved:,}",
                        _signed(e.mean),
                        _signed(e.largest),
                        str(len(e.none_on)),
                        f"{e.undecided:,}",
                    ),
                )
                for e in summary.effects
            ),
            numeric=(2, 3, 4, 5, 6, 7),
        )


def _signed(number: Decimal | None) -> str:
    return "" if number is None else f"{number:+,f}"


def backtest_words(summary: Summary) -> str:
    return (
        f"We ran the new version over our record of {counted(summary.days, 'publication day')}, "
        f"{long_date(summary.first)} to {long_date(summary.last)}. "
        f"{summary.move_words} {summary.headline}"
    )


def earlier_versions_words(base: Methodology, summary: Summary) -> str:
    """A caveat, for a test that an earlier release compared with the published prices."""
    if summary.against or summary.first >= base.effective:
        return ""
    return (
        f"The test has days from before version {base.version}, which the draft follows. "
        "Their moves include the changes made up to that version."
    )


def open_in_report(methodology: str, now: datetime, carried: Iterable[Article]) -> tuple[Article, ...]:
    """A reminder of each consultation that was open at `now`, unless the report carries its notice."""
    headings = {article.heading for article in carried}
    rows = Consultation.objects.filter(
        methodology=methodology, announced_at__lte=now, closes_on__gte=now.date()
    )
    return tuple(
        Article(heading=f"Open consultation: {row.title}", paragraphs=(how_to_comment(row),))
        for row in rows.filter(Q(ended_at=None) | Q(ended_at__gt=now)).order_by("pk")
        if not headings & {announcement_title(row), extension_title(row)}
    )


def announcement_title(consultation: Consultation) -> str:
    return f"Consultation: {consultation.title}"


def extension_title(consultation: Consultation) -> str:
    return f"More time to comment: {consultation.title}"
