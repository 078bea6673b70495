"""Keeping a draft's own change when the version that it follows is no longer the same."""

from accounts.errors import Refused
from assessments.core.methodology import Methodology
from assessments.methodologies.loading import MethodologyError
from assessments.rulebooks.catalogue import methodology_of, parsed
from assessments.rulebooks.merging import merge
from assessments.rulebooks.models import MethodologyVersion


class Conflict(Refused):
    """The draft and a decided version change the same keys."""


def rebased(
    rules: Methodology, old: MethodologyVersion, new: MethodologyVersion, *, overrule: bool = False
) -> Methodology:
    """The change that `rules` makes to `old`, made to `new`. With `overrule`, the draft wins a conflict."""
    if old == new:
        return rules
    merged = merge(methodology_of(old), rules, methodology_of(new))
    if merged.conflicts and not overrule:
        raise Conflict(
            f"The draft now follows {new}, and would undo what was decided for these keys. "
            "Give them that version's values, or choose to overrule it:",
            merged.conflicts,
        )
    try:
        return parsed(merged.source, "The draft")
    except MethodologyError as error:
        raise Refused(f"The draft now follows {new}, and does not fit with it:", error.faults) from None
