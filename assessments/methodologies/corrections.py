"""Reads and words the `[corrections]` table."""

from assessments.core.methodology import CORRECTION_GROUNDS, CorrectionPolicy, Methodology
from assessments.methodologies.keys import CORRECTION_KEYS
from assessments.methodologies.tables import TomlTable
from assessments.methodologies.wording import Line, capital, listed

_MAX_RULE = 2_000


def read_corrections(table: TomlTable) -> CorrectionPolicy:
    table.allow(CORRECTION_KEYS)
    grounds = table.choices("grounds", CORRECTION_GROUNDS) if "grounds" in table else (*CORRECTION_GROUNDS,)
    rule = " ".join(table.text("rule").split())
    if len(rule) > _MAX_RULE:
        raise table.fault("rule", f"the rule is limited to {_MAX_RULE:,} characters. Shorten it.")
    usual = (
        f"A published price is corrected only for {_any_of(grounds)}, "
        "and never on information learned after publication."
        if grounds
        else "A published price is never corrected."
    )
    return CorrectionPolicy(grounds=grounds, rule=rule or usual)


def correction_lines(methodology: Methodology) -> tuple[Line, ...]:
    policy = methodology.corrections
    return Line("Rule", policy.rule), Line("Grounds", capital(_any_of(policy.grounds) or "none"))


def _any_of(grounds: tuple[str, ...]) -> str:
    return listed((words for ground, words in CORRECTION_GROUNDS.items() if ground in grounds), "or")
