"""Keys for caching what was read from the record.

A mark is an entry's hash. Leaves are salted, so no rollback or other database can repeat one.
"""

from ledger.models import Entry, Recorded


def latest_mark(*models: type[Recorded]) -> bytes:
    """Changes whenever a row of one of these models does."""
    newest = (model.history.values_list("pk", flat=True).first() for model in models)
    index = max((index for index in newest if index is not None), default=-1)
    return bytes(Entry.objects.filter(index=index).values_list("hashes", flat=True).first() or b"")
