"""Live rows against their history. The database does the comparing, and returns only what differs."""

from ledger.database import ENTRIES, fetch, is_sqlite, quote
from ledger.tables import Tables
from ledger.verification.reading import stream
from ledger.verification.results import Verification


def check_rows(result: Verification, tables: Tables) -> None:
    label, live, history = tables.label, quote(tables.live), quote(tables.history)
    [(rows, versions)] = fetch(f"SELECT (SELECT COUNT(*) FROM {live}), (SELECT COUNT(*) FROM {history})")
    result.rows += rows
    result.history_rows += versions
    row_id = "CASE typeof(h.id) WHEN 'integer' THEN h.id END" if is_sqlite() else "h.id"

    for pk, index, *differs in stream(
        f"SELECT l.id, h.history_id, {', '.join(tables.differences)} "
        f"FROM {tables.with_latest_history} WHERE {' OR '.join(tables.differences)}"
    ):
        if index is None:
            result.add(label, pk, "the row has no history: it was slipped in, or its history was removed")
        else:
            names = [name for name, differ in zip(tables.names, differs, strict=True) if differ]
            result.add(label, pk, f"the row differs from its history (entry {index}) in {', '.join(names)}")

    for (pk,) in stream(
        f"SELECT DISTINCT {row_id} FROM {history} h "
        f"WHERE NOT EXISTS (SELECT 1 FROM {live} l WHERE l.id = h.id)"
    ):
        result.add(label, pk, "the row was removed: it has history, but is not in its table")

    for pk, index in stream(
        f"SELECT {row_id}, h.history_id FROM {history} h WHERE NOT EXISTS "
        f"(SELECT 1 FROM {ENTRIES} e WHERE e.\"index\" = h.history_id AND e.model = '{label}')"
    ):
        result.add(
            label, pk, f"history row {index} is not in the ledger: it was slipped in, or its entry removed"
        )
