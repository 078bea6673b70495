"""A title, a footnote or a row's own note which says that prices are only indicative."""

import re
from dataclasses import replace
from functools import lru_cache

from assessments.core.facts import Submission
from assessments.intake.batch import Batch
from assessments.intake.called_off import listed_rows
from assessments.intake.cells import is_yes
from assessments.intake.problems import IntakeError, Problem, quoted, shortened
from assessments.intake.questions import INDICATIVE
from assessments.intake.sheets import Row

_SAYS_SO = re.compile(
    r"(?<!not )(?<!excludes )\b(?:indicati(?:ve|f|fs|v|vos?)|indikativ\w*|(?:for )?indications? only"
    r"|no[nt][- ](?:firm|trade?able|executable))\b",
    re.IGNORECASE,
)
_JUST_SO = re.compile(r"(?:is ?)?(?:indicative(?: only)?|indication only|no[nt][- ]firm)[.?]?", re.IGNORECASE)


def heed(batch: Batch, titles: list[Row], asides: list[tuple[int, str]]) -> None:
    """Asks which rows such a note is about, and changes them as the answer says."""
    _heed_notes(batch)
    for number, text in [*((row, " ".join(filter(None, cells))) for row, cells in titles), *asides]:
        if not _SAYS_SO.search(text[:2000]):
            continue
        about = shortened(text, 200)
        answer = INDICATIVE.answer(batch.layout, about)
        if answer in ("quotes", "all"):
            batch.submissions = [_loosened(row, answer == "all") for row in batch.submissions]
        elif not answer and any(_loosened(row, True) != row for row in batch.submissions):
            question = INDICATIVE.ask(f"{quoted(text)} may mean that the rows are not firm.", about)
            raise IntakeError(
                [Problem(file=batch.name, row=number, expected=str(question), remedies=question.remedies)]
            )


def _heed_notes(batch: Batch) -> None:
    """A bid or an offer is not firm if a note says just that, and no column says otherwise."""
    if any(column.field == "firm" for column in batch.columns):
        return
    found = []
    for at, row in enumerate(batch.submissions):
        if row.kind in ("bid", "offer") and (row.comment or row.notes) and _is_noted(row):
            batch.submissions[at] = replace(row, firm=False)
            found.append(batch.rows[at])
    if found:
        batch.warnings.append(f"Noted as indicative, and so not firm: {listed_rows(sorted(set(found)))}.")


def _is_noted(row: Submission) -> bool:
    return _says_just_so(("comment", row.comment)) or any(map(_says_just_so, row.notes))


@lru_cache(maxsize=20_000)
def _says_just_so(note: tuple[str, str]) -> bool:
    header, cell = note
    return bool(_JUST_SO.fullmatch(cell) or (_JUST_SO.fullmatch(header) and is_yes(cell)))


def _loosened(row: Submission, deals_too: bool) -> Submission:
    if row.kind in ("bid", "offer"):
        return replace(row, firm=False)
    return replace(row, kind="indication") if deals_too else row
