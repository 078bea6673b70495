"""Keys for caching what was read from the record.

A mark is an entry's hash. Leaves are salted, so no rollback or other database can repeat one.
"""

from ledger.models import Entry, Recorded


def latest_mark(*models: type[Recorded]) -> bytes:
    """Changes whenever a row of one of these models does."""
    entries = Entry.objects.filter(model__in=[model._meta.label_lower for model in models])
    return bytes(entries.values_list("hashes", flat=True).last() or b"")


def entry_mark(index: int | None) -> bytes:
    if index is None:
        return b""
    return bytes(Entry.objects.filter(index=index).values_list("hashes", flat=True).first() or b"")
