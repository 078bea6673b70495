"""A comment may arrive more than once, with different wishes. The stricter one holds for every copy."""

import re
from collections.abc import Iterable
from datetime import datetime
from difflib import SequenceMatcher
from itertools import takewhile

from assessments.core.words import long_date
from compliance.consultations.models.consultations import Comment, Consultation
from compliance.consultations.services.wording import COMMENTS_HEADING, comment_blocks, public_page
from reports.notices.models import Notice
from reports.notices.services import blocks_of, issue_notice
from reports.pdf.values import Heading, Paragraph

AT_AUTHORS_WISH = "Its author also sent it in confidence."
# The share of words that two texts have in common when one only mends the other.
_NEARLY_THE_SAME = 0.9


def copies_of(comment: Comment, *, nearly: bool = False) -> list[Comment]:
    """Those on record with its words, and its name or email address. The comment need not be saved."""
    name, said = _words(comment.name), _words(comment.text)

    def is_copy(other: Comment) -> bool:
        if _words(other.name) != name and not has_same_email(comment, other):
            return False
        words = _words(other.text)
        return words == said or (nearly and _is_repeated_in(said, words))

    return list(filter(is_copy, Comment.objects.filter(consultation=comment.consultation_id).order_by("pk")))


def _is_repeated_in(later: list[str], earlier: list[str]) -> bool:
    """The later text mends the earlier one, or gives it whole with more, such as a plea for secrecy."""
    if f" {' '.join(earlier)} " in f" {' '.join(later)} ":
        return True
    return SequenceMatcher(None, earlier, later).quick_ratio() >= _NEARLY_THE_SAME


def has_same_email(one: Comment, other: Comment) -> bool:
    return bool(one.email) and one.email.casefold() == other.email.casefold()


def _words(text: str) -> list[str]:
    """Without case, spacing or punctuation. Each character of a script with no spaces is a word."""
    return re.findall(r"[\u0e00-\u0e7f\u3040-\u9fff]|[^\W\u0e00-\u0e7f\u3040-\u9fff]+", text.casefold()) or [
        text
    ]


def make_confidential(comments: Iterable[Comment], reason: str, now: datetime) -> None:
    """In the open act. They are of one consultation, whose outcome is issued again if it printed them."""
    public = [comment for comment in comments if not comment.confidential]
    for comment in public:
        comment.confidential, comment.withheld_because = True, reason
        comment.save()
    if public:
        _reissue_outcome(Consultation.objects.get(pk=public[0].consultation_id), now)


def hide_public_copies(consultation: Consultation, now: datetime) -> None:
    """Before the outcome is issued. An earlier release recorded copies with different wishes."""
    for comment in consultation.comments.filter(confidential=True):
        make_confidential(copies_of(comment), AT_AUTHORS_WISH, now)


def _reissue_outcome(consultation: Consultation, now: datetime) -> None:
    """Only its comments change. The first issue stays on record, and its address leads to the new one."""
    if not (issued := consultation.outcome):
        return
    blocks = blocks_of(issued)
    start = blocks.index(Heading(COMMENTS_HEADING))
    section = takewhile(
        lambda block: not (isinstance(block, Heading) and block.level == 1), blocks[start + 1 :]
    )
    end = start + 1 + len(list(section))
    why = f"This notice was issued again on {long_date(now)}, without a comment that is now confidential."
    consultation.outcome = issue_notice(
        Notice.Kind(issued.kind),
        issued.methodology,
        title=issued.title,
        summary=issued.summary,
        blocks=[*blocks[:start], *comment_blocks(consultation, Paragraph(why)), *blocks[end:]],
        page=public_page(consultation),
        replaces=issued,
    )
    consultation.save()
