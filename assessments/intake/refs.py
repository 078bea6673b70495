"""Submissions' refs: making those that a file lacks, and settling those that it repeats."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from hashlib import sha256
from itertools import pairwise
from typing import Any

from assessments.core.facts import Submission, name_key
from assessments.core.words import counted
from assessments.intake.batch import Batch, Withdrawal
from assessments.intake.cells import is_blank
from assessments.intake.headers import header_key
from assessments.intake.problems import IntakeError, Problem, Unsettled, quoted
from assessments.intake.questions import REPEATED_REFS, STATUS

_LISTED = 20
_AMENDS = re.compile("amend|correct|revis|replac|modif|updat|reinstat", re.IGNORECASE)
_CALLS_OFF = re.compile("cancel|cxl|void|bust")
_ORIGINAL = re.compile(
    "(?:orig(?:inal)?|replaces|replaced|cancels)(?:trade|deal|exec|order|ticket|transaction|dissemination)?"
    "(?:id|ref|reference|no|number)"
)
_REPLACES = re.compile(r"(?:amend|correct|revis|replac|modif)\w*", re.IGNORECASE)

Key = tuple[str, str]


def made_ref(row: Submission) -> str:
    """The same for the same terms in any file, format or order. Stored refs depend on it: never change it."""
    numbers = (row.price, row.volume, row.premium, row.percent, row.fixed_share)
    days = (f"{period.start}/{period.end}" if period else "" for period in (row.delivery, row.basis_period))
    terms = (
        *map(name_key, (row.source, row.buyer, row.seller, row.port)),
        *(row.time.isoformat(), row.market, row.kind, row.unit, row.volume_unit, row.basis, *days),
        *(f"{number.normalize():f}" if isinstance(number, Decimal) else "" for number in numbers),
    )
    return "auto-" + sha256("\n".join(terms).encode()).hexdigest()[:12]


def names_an_original(header: str) -> bool:
    return bool(_ORIGINAL.fullmatch(header_key(header)))


def replaced_ref(given: Mapping[str, Any], headers: Collection[str]) -> str:
    """The ref that a cancellation or a correction names under one of these headers, if it is not its own."""
    notes = given.get("notes", ())
    ref = next((cell for header, cell in notes if header in headers and not is_blank(cell)), "")
    if not ref or ref == given.get("ref"):
        return ""
    return ref if "called_off" in given or any(_REPLACES.fullmatch(cell) for _, cell in notes) else ""


def settle_refs(batch: Batch) -> None:
    """Leaves every submission with a ref, and those that share one in the order in which they amend."""
    rows = batch.submissions
    refs = {row.ref for row in rows}
    joined = "\n" + "\n".join(refs).lower()
    # A # before every ref is its number sign. Before only some, it may comment their rows out.
    is_commented = 0 < joined.count("\n#") < len(refs - {""})
    if is_commented or _CALLS_OFF.search(joined):
        _ask_of_marked_refs(batch, is_commented)
    if len(refs) == len(rows) and "" not in refs and not batch.withdrawals:
        return
    made = {at for at, row in enumerate(rows) if not row.ref}
    for at in made:
        rows[at] = replace(rows[at], ref=made_ref(rows[at]))
    if made:
        batch.warnings.append(
            f"{counted(len(made), 'ref was', 'refs were')} made from the rows' terms, so a row that is "
            "sent again with other terms is a new one. If the file has refs, give --map ref=HEADER."
        )
    places: dict[Key, list[int]] = {}
    for at, row in enumerate(rows):
        places.setdefault(row.key, []).append(at)
    answer = REPEATED_REFS.answer(batch.layout)
    doubts, told = [], []
    for group in (group for group in places.values() if len(group) > 1):
        doubt = _doubt([rows[at] for at in group], group[0] in made)
        if doubt and not answer:
            doubts.append(
                _asked(batch, batch.rows[group[0]], batch.rows[group[-1]], rows[group[0]].ref, doubt)
            )
        elif (answer == "separate" and doubt) or (group[0] in made and not doubt):
            for count, at in enumerate(group[1:], 2):
                rows[at] = replace(rows[at], ref=f"{rows[at].ref}/{count}")
        else:
            if answer == "first":
                _reverse(batch, group)
            stands = group[-1]
            told += [
                f"Row {batch.rows[at]} gave way to row {batch.rows[stands]}, which has the same ref "
                f"{quoted(rows[at].ref)}."
                for at in group[:-1]
                if rows[at] != rows[stands]
            ]
    doubts += _apply_withdrawals(batch, places, answer, told)
    if doubts:
        raise IntakeError(doubts)
    batch.warnings += _cut(told)


def _ask_of_marked_refs(batch: Batch, is_commented: bool) -> None:
    """As in `A-2 (cancelled)`. This is done here since one search of all the refs is the fastest."""
    problems, marked = [], re.compile(rf"(?<![a-z])(?:{_CALLS_OFF.pattern})" + "|^#" * is_commented)
    for at, row in enumerate(batch.submissions):
        if not row.withdrawn and marked.search(row.ref.lower()):
            answer = STATUS.answer(batch.layout, row.ref)
            if answer == "withdraw":
                batch.submissions[at] = withdrawn(row)
            elif not answer:
                question = STATUS.ask(
                    f"The ref {quoted(row.ref)} may mean that the row is called off.", row.ref
                )
                problems.append(_problem(batch, batch.rows[at], question))
    if problems:
        raise IntakeError(problems)


def _doubt(rows: list[Submission], is_made: bool) -> str:
    """Why the later rows may not be amendments of the earlier ones."""
    if is_made:
        return "only one is called off" if len({bool(row.withdrawn) for row in rows}) > 1 else ""
    for one, other in pairwise(rows):
        if any(_AMENDS.search(text) for text in (other.comment, *(cell for _, cell in other.notes))):
            continue
        if one.market != other.market or (one.delivery and other.delivery and one.delivery != other.delivery):
            return "they are for different markets or periods"
        if {one.kind, other.kind} == {"bid", "offer"}:
            return "one is a bid and one an offer"
        if one.buyer and one.seller and one.buyer != other.buyer and one.seller != other.seller:
            return "they are between different companies"
        if one.withdrawn and not other.withdrawn:
            return "only the first is called off"
        if not other.withdrawn and (one.price, one.premium, one.volume) != (
            other.price,
            other.premium,
            other.volume,
        ):
            if other.time < one.time:
                return "the first has the later time"
            if other.time - one.time > timedelta(hours=12):
                return "they are of different days"
    return ""


def _reverse(batch: Batch, group: list[int]) -> None:
    pairs = [(batch.submissions[at], batch.rows[at]) for at in reversed(group)]
    for at, (submission, row) in zip(group, pairs, strict=True):
        batch.submissions[at], batch.rows[at] = submission, row


def _apply_withdrawals(
    batch: Batch, places: dict[Key, list[int]], answer: str, told: list[str]
) -> list[Problem]:
    """Those that name no row of this file stay in the batch, for rows that were sent before."""
    doubts, left = [], []
    for withdrawal in batch.withdrawals:
        named = [places[key][-1] for key in withdrawal.keys if key in places]
        left += [] if named else [withdrawal]
        for at in named:
            row = batch.rows[at]
            if row > withdrawal.row and not answer:
                doubts.append(
                    _asked(batch, withdrawal.row, row, withdrawal.ref, "only the first is called off")
                )
            elif row < withdrawal.row or answer == "first":
                batch.submissions[at] = withdrawn(batch.submissions[at])
                told.append(
                    f"Row {withdrawal.row} calls off row {row}, which has the ref {quoted(withdrawal.ref)}."
                )
    batch.withdrawals = left
    return doubts


def _asked(batch: Batch, first: int, last: int, ref: str, doubt: str) -> Problem:
    question = REPEATED_REFS.ask(f"Rows {first} and {last} have the same ref {quoted(ref)}, but {doubt}.")
    return _problem(batch, last, question)


def _problem(batch: Batch, row: int, question: Unsettled) -> Problem:
    return Problem(file=batch.name, row=row, expected=str(question), remedies=question.remedies)


def withdrawn(row: Submission) -> Submission:
    """With no time of withdrawal it never stood, and so counts for nothing."""
    return row if row.withdrawn else replace(row, withdrawn=row.time)


def standing(batches: Iterable[Batch]) -> list[Submission]:
    """One submission for each source and ref: the last, as any later file's withdrawals leave it."""
    latest: dict[Key, Submission] = {}
    for batch in batches:
        latest |= {key: withdrawn(latest[key]) for key in withdrawn_keys(batch.withdrawals) if key in latest}
        latest |= {row.key: row for row in batch.submissions}
    return list(latest.values())


def withdrawn_keys(withdrawals: Iterable[Withdrawal]) -> list[Key]:
    return [key for withdrawal in withdrawals for key in withdrawal.keys]


def replaced_rows(batches: Sequence[Batch]) -> list[str]:
    """Says which rows give way to a row of a later file."""
    batches = [batch for batch in batches if batch.submissions]
    seen: dict[Key, tuple[str, Submission]] = {}
    told = []
    for batch in batches if len(batches) > 1 else ():
        pairs = zip(batch.rows, batch.submissions, strict=True)
        own = {each.key: (f"{row} of {batch.name}", each) for row, each in pairs}
        told += [
            f"Row {seen[key][0]} gave way to row {place}, which has the same ref {quoted(each.ref)}."
            for key, (place, each) in own.items()
            if key in seen and seen[key][1] != each
        ]
        seen |= own
    return _cut(told)


def _cut(told: list[str]) -> list[str]:
    more = [f"So did {counted(len(told) - _LISTED, 'more row')}."] if told[_LISTED:] else []
    return told[:_LISTED] + more
