"""The Python names that other programs may rely on. None of them needs Django, a database or a desk."""

import warnings
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

from assessments.calc.services import catalogue_for, facts_in, publication_days
from assessments.core.assess import assess
from assessments.core.errors import InputError
from assessments.core.facts import Decision, Facts, Judgment, Membership, Submission, Value
from assessments.core.periods import Period
from assessments.core.results import ENGINE_VERSION, Assessment, Finding, Outcome, Price, Step
from assessments.intake.layout import Layout
from assessments.intake.reader import read_paths
from assessments.methodologies.loading import load_methodology
from compliance.evidence.packs.checking import check_pack
from ledger.errors import NoteError
from ledger.keyring import Keyring
from ledger.merkle import proves_consistency, proves_inclusion

__all__ = [
    "ENGINE_VERSION",
    "Assessment",
    "Decision",
    "Facts",
    "Finding",
    "InputError",
    "Judgment",
    "Keyring",
    "Layout",
    "Membership",
    "NoteError",
    "Outcome",
    "Period",
    "Price",
    "Step",
    "Submission",
    "Value",
    "assess",
    "calculate",
    "check_pack",
    "load_methodology",
    "proves_consistency",
    "proves_inclusion",
]


def calculate(
    files: Iterable[str | Path],
    methodology: str | Path,
    first: date,
    last: date | None = None,
    *,
    layout: Layout | None = None,
) -> Iterator[Assessment]:
    """As `pricedesk calc`: an assessment for each publication day, each day's prices feeding the next.

    `methodology` is a built-in code or a file. Raises InputError, with every fault in the files.
    Whatever had to be assumed about a file is given as a warning.
    """
    catalogue, code = catalogue_for(methodology)
    catalogue.in_force(code, first)
    if last and last < first:
        raise InputError(f"The last day, {last}, is before the first, {first}.")
    days, batches = Period(first, last or first), read_paths(list(files), catalogue, layout or Layout())
    for batch in batches:
        for warning in batch.warnings:
            warnings.warn(f"{batch.name}: {warning}", stacklevel=2)
    return publication_days(catalogue, code, days, facts_in(batches, catalogue, days))
