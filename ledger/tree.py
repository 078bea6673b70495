"""The Merkle tree as the database holds it.

Each entry keeps the hashes of the subtrees that it completes, two on average, so appending,
roots and proofs read a logarithmic number of rows.
"""

from ledger import merkle
from ledger.database import ENTRIES, fetch, raw_bytes
from ledger.errors import DamagedRecordError, RecordError

_BATCH = 5000


def size() -> int:
    """How many entries the ledger has."""
    [(last,)] = fetch(f'SELECT MAX("index") FROM {ENTRIES}')
    return 0 if last is None else last + 1


def frontier() -> merkle.Frontier:
    """The tree's right edge. Hold the write lock to append to it."""
    count = size()
    return merkle.Frontier(count, _hashes(merkle.peaks(0, count)))


def root(tree_size: int) -> bytes:
    """The root as it was when the ledger had this many entries."""
    _check_size(tree_size)
    return merkle.root(tree_size, _subtree)


def inclusion_proof(index: int, tree_size: int) -> list[bytes]:
    _check_size(tree_size)
    return merkle.inclusion_proof(index, tree_size, _subtree)


def inclusion_proofs(indexes: list[int], tree_size: int) -> list[list[bytes]]:
    """Neighbouring entries share most of their paths, so this reads about two rows for each."""
    _check_size(tree_size)
    return merkle.inclusion_proofs(indexes, tree_size, _hashes)


def consistency_proof(old_size: int, tree_size: int) -> list[bytes]:
    _check_size(tree_size)
    return merkle.consistency_proof(old_size, tree_size, _subtree)


def _check_size(tree_size: int) -> None:
    if not 0 <= tree_size <= size():
        raise RecordError(f"The ledger has never had {tree_size:,} entries.")


def _subtree(level: int, last: int) -> bytes:
    return _hashes([(level, last)])[0]


def _hashes(subtrees: list[tuple[int, int]]) -> list[bytes]:
    stored: dict[int, bytes] = {}
    for start in range(0, len(subtrees), _BATCH):
        indexes = ", ".join(str(last) for _, last in subtrees[start : start + _BATCH])
        stored.update(
            fetch(f'SELECT "index", {raw_bytes("hashes")} FROM {ENTRIES} WHERE "index" IN ({indexes})')
        )
    found = [merkle.at_level(stored.get(last, b""), level) for level, last in subtrees]
    for (_, last), node in zip(subtrees, found, strict=True):
        if len(node) != merkle.HASH_SIZE:
            raise DamagedRecordError(f"Ledger entry {last} is missing or damaged. Run `pricedesk verify`.")
    return found
