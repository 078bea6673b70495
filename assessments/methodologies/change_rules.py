"""The `[consultation]` table: how it is read, and how the specification words it."""

from collections.abc import Collection
from typing import Any

from assessments.core.methodology import ChangeRules, Methodology
from assessments.core.words import MONTHS, counted
from assessments.methodologies.keys import CONSULTATION_KEYS
from assessments.methodologies.tables import TomlTable
from assessments.methodologies.wording import Line, lines, listed, sentences

_RANGES = {
    "approvals": (1, 9),
    "text_approvals": (1, 9),
    "comment_days": (1, 366),
    "notice_months": (0, 24),
    "min_notice_days": (1, 366),
    "review_month": (1, 12),
}


def read_change_rules(table: TomlTable, parameters: Collection[str]) -> ChangeRules:
    table.allow(CONSULTATION_KEYS)
    given: dict[str, Any] = {key: table.whole(key, *ends) for key, ends in _RANGES.items() if key in table}
    return ChangeRules(
        short_path=table.flag("short_path"), notice_only=table.choices("notice_only", parameters), **given
    )


def change_lines(methodology: Methodology) -> tuple[Line, ...]:
    rules = methodology.consultation
    approval = (
        f"A proposal needs {counted(rules.approvals, 'director')}, and the decision with its final text "
        f"{counted(rules.text_approvals, 'director')}. No one approves their own."
    )
    comments = (
        f"Open for {counted(rules.comment_days, 'day')}, or less with a published reason. Comments are "
        "published with the agency's responses, unless their authors ask for confidentiality."
    )
    notice = sentences(
        rules.notice_months
        and f"{counted(rules.notice_months, 'month')} from the announcement, or less with a reason.",
        f"Never under {counted(rules.min_notice_days, 'day')}.",
    )
    short = sentences(
        rules.short_path and "A change that affects no price is approved and announced.",
        rules.notice_only and f"A new figure for {listed(rules.notice_only, 'or')} is announced beforehand.",
    )
    month = f", by the end of {MONTHS[rules.review_month - 1]}" if rules.review_month else ""
    return lines(
        (
            ("Approval", approval),
            ("Comments", comments),
            ("Notice", notice),
            ("Without comments", short),
            ("Review", f"At least once a year{month}."),
        )
    )
