"""One pass along the ledger: hash it again from its leaves, and compare each leaf with its history row."""

from collections import defaultdict
from collections.abc import Collection

from ledger import merkle
from ledger.database import ENTRIES, raw, raw_bytes
from ledger.models import Entry, recorded_models
from ledger.verification.history import HistoryCheck, RawEntry
from ledger.verification.reading import chunks, reading
from ledger.verification.results import Verification

_LABEL = Entry._meta.label_lower


def check_entries(result: Verification, sizes: Collection[int]) -> dict[int, bytes]:
    """Returns the tree's root at each of these sizes that it reaches."""
    tree, history = _TreeCheck(result, sizes), HistoryCheck(result)
    models = {model._meta.label_lower: model for model in recorded_models()}
    columns = [raw("model"), raw("row_id"), raw("time", as_text=True), raw("actor_id")]
    columns += [raw_bytes("leaf"), raw_bytes("hashes")]
    for chunk in chunks(ENTRIES, '"index"', columns, weight="length(leaf)"):
        by_model = defaultdict(list)
        for entry in map(RawEntry._make, chunk):
            tree.add(entry)
            by_model[entry.model].append(entry)
        for label, entries in by_model.items():
            if label in models:
                with reading(result, models[label]):
                    history.compare(models[label], entries)
            else:
                for entry in entries:
                    result.add(
                        _LABEL, entry.position, "the entry is for a model that this desk does not have"
                    )
        result.entries += len(chunk)
    return tree.roots


class _TreeCheck:
    def __init__(self, result: Verification, sizes: Collection[int]) -> None:
        self.roots = {0: merkle.EMPTY_ROOT}
        self._result = result
        self._sizes = sizes
        self._frontier = merkle.Frontier()
        self._next = 0
        # Once one leaf is wrong, so is every subtree above it, and that says nothing new.
        self._intact = True

    def add(self, entry: RawEntry) -> None:
        index = entry.position
        if index < 0:
            self._result.add(_LABEL, index, "the entry was slipped in before the first")
            return
        if index != self._next:
            others = f", and so are those up to {index - 1}" if index - 1 > self._next else ""
            self._fault(self._next, f"the entry is missing{others}")
        self._next = index + 1

        hashes = self._frontier.append(entry.leaf)
        if hashes != entry.hashes:
            self._explain(index, hashes, entry.hashes)
        if self._frontier.size in self._sizes:
            self.roots[self._frontier.size] = self._frontier.root()

    def _explain(self, index: int, hashes: bytes, stored: bytes) -> None:
        level = 0
        while merkle.at_level(hashes, level) == merkle.at_level(stored, level):
            level += 1
        if level == 0:
            self._fault(index, "its leaf does not match its hash")
        elif self._intact:
            first = max(index + 1 - 2**level, 0)
            self._fault(index, f"its hashes do not match entries {first} to {index}: one was rewritten")

    def _fault(self, index: int, problem: str) -> None:
        self._intact = False
        self._result.add(_LABEL, index, problem)
