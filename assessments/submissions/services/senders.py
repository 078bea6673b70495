"""Reading a file in the light of what the desk knows about who sent it."""

import re
from collections.abc import Callable
from dataclasses import replace

from assessments.core.catalogue import Catalogue
from assessments.core.facts import name_key
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.intake.reader import read_bytes
from assessments.sources.models.parties import SavedLayout

_LACKS_SOURCE = re.compile(r"no column for [^.]*\bsource\b")


def read_from(sender: str, read: Callable[[Layout], list[Batch]], layout: Layout) -> list[Batch]:
    """`read(layout)`, with the sender as the source of a file that has no column for it."""
    try:
        return read(layout)
    except IntakeError as error:
        if not sender or not any(_LACKS_SOURCE.search(problem.expected) for problem in error.problems):
            raise
    implied = ("source", sender)
    batches = read(replace(layout, set=(*layout.set, implied)))
    for batch in batches:
        if implied in batch.layout.set:
            # Were it saved, it would override the column of a later file.
            batch.layout = replace(batch.layout, set=tuple(p for p in batch.layout.set if p != implied))
            batch.remarks.append(f"There is no source column, so every row is from {sender}.")
    return batches


def senders_that_fit(content: bytes, catalogue: Catalogue, given: Layout, *, most: int = 3) -> list[str]:
    """Sources whose saved layout reads a file that failed. It names them, so it is for staff."""
    found: list[str] = []
    for name, options in SavedLayout.objects.order_by("party__key").values_list("party__name", "options"):
        if options and _reads(content, name, catalogue, given.over(Layout.from_json(options))):
            found.append(name)
            if len(found) == most:
                break
    return found


def _reads(content: bytes, sender: str, catalogue: Catalogue, layout: Layout) -> bool:
    try:
        [batch] = read_from(sender, lambda each: [read_bytes(content, "", catalogue, each)], layout)
    except IntakeError:
        return False
    # Another company's date order would read the file too, and perhaps wrongly.
    sources = {name_key(row.source) for row in batch.submissions}
    return bool(batch.layout) and (
        bool(batch.layout.map or batch.layout.series) or sources == {name_key(sender)}
    )
