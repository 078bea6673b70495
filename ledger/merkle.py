"""RFC 6962 Merkle trees: roots, inclusion proofs and consistency proofs.

A tree is read through its perfect subtrees, which never change once complete. Any root or proof
needs only a logarithmic number of them.
"""

from collections.abc import Callable, Iterable, Sequence
from hashlib import sha256

HASH_SIZE = 32
EMPTY_ROOT = sha256(b"").digest()

# Given (level, last): the hash of the 2**level leaves that end with leaf number `last`.
Subtrees = Callable[[int, int], bytes]


def leaf_hash(leaf: bytes) -> bytes:
    return sha256(b"\x00" + leaf).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


class Frontier:
    """The right edge of a growing tree: all that is needed to add a leaf or take the root."""

    def __init__(self, size: int = 0, peaks: Iterable[bytes] = ()) -> None:
        self.size = size
        self._peaks = list(peaks)

    def append(self, leaf: bytes) -> bytes:
        """Add a leaf. Returns its hash, followed by that of each subtree it completes, lowest first."""
        completed = top = leaf_hash(leaf)
        carry = self.size
        while carry & 1:
            top = node_hash(self._peaks.pop(), top)
            completed += top
            carry >>= 1
        self._peaks.append(top)
        self.size += 1
        return completed

    def root(self) -> bytes:
        if not self._peaks:
            return EMPTY_ROOT
        top = self._peaks[-1]
        for peak in reversed(self._peaks[:-1]):
            top = node_hash(peak, top)
        return top


def at_level(completed: bytes, level: int) -> bytes:
    """One hash out of what `Frontier.append` returned."""
    return completed[level * HASH_SIZE : (level + 1) * HASH_SIZE]


def peaks(start: int, end: int) -> list[tuple[int, int]]:
    """The (level, last leaf) of the perfect subtrees that cover leaves start to end - 1, largest first."""
    found = []
    while start < end:
        level = (end - start).bit_length() - 1
        start += 1 << level
        found.append((level, start - 1))
    return found


def root(size: int, subtrees: Subtrees) -> bytes:
    return _range_hash(0, size, subtrees)


def inclusion_proof(index: int, size: int, subtrees: Subtrees) -> list[bytes]:
    """The audit path of leaf `index` in the tree of the first `size` leaves."""
    if not 0 <= index < size:
        raise ValueError(f"A tree of {size} leaves has no leaf {index}.")
    return [_range_hash(start, end, subtrees) for start, end in _siblings(index, size)]


def inclusion_proofs(
    indexes: Iterable[int], size: int, read: Callable[[list[tuple[int, int]]], list[bytes]]
) -> list[list[bytes]]:
    """Many audit paths at once. `read` is called once, with the (level, last) of each subtree needed."""
    paths = []
    for index in indexes:
        if not 0 <= index < size:
            raise ValueError(f"A tree of {size} leaves has no leaf {index}.")
        paths.append(_siblings(index, size))
    ranges = {span for path in paths for span in path}
    needed = sorted({peak for span in ranges for peak in peaks(*span)})
    known = dict(zip(needed, read(needed), strict=True))
    hashes = {span: _range_hash(*span, lambda level, last: known[level, last]) for span in ranges}
    return [[hashes[span] for span in path] for path in paths]


def consistency_proof(old_size: int, size: int, subtrees: Subtrees) -> list[bytes]:
    """The proof that the tree of `size` leaves extends that of `old_size`."""
    if not 0 <= old_size <= size:
        raise ValueError(f"A tree of {size} leaves cannot extend one of {old_size}.")
    return [_range_hash(start, end, subtrees) for start, end in _consistency_ranges(old_size, size)]


def proves_inclusion(proof: Sequence[bytes], *, leaf: bytes, index: int, size: int, root: bytes) -> bool:
    if not 0 <= index < size:
        return False
    siblings = _siblings(index, size)
    if not _has_shape(proof, len(siblings)):
        return False
    top = leaf_hash(leaf)
    for (start, _), sibling in zip(siblings, proof, strict=True):
        top = node_hash(sibling, top) if start < index else node_hash(top, sibling)
    return top == root


def proves_consistency(
    proof: Sequence[bytes], *, old_size: int, old_root: bytes, size: int, root: bytes
) -> bool:
    if not 0 <= old_size <= size:
        return False
    ranges = _consistency_ranges(old_size, size)
    if not _has_shape(proof, len(ranges)):
        return False
    if old_size == 0:
        return old_root == EMPTY_ROOT and (size > 0 or root == EMPTY_ROOT)
    old = new = old_root
    for (start, end), node in zip(ranges, proof, strict=True):
        if end == old_size:
            old = new = node
        elif end < old_size:
            old, new = node_hash(node, old), node_hash(node, new)
        elif start >= old_size:
            new = node_hash(new, node)
    return old == old_root and new == root


def _has_shape(proof: Sequence[bytes], length: int) -> bool:
    return len(proof) == length and all(len(node) == HASH_SIZE for node in proof)


def _range_hash(start: int, end: int, subtrees: Subtrees) -> bytes:
    return Frontier(end - start, (subtrees(*peak) for peak in peaks(start, end))).root()


def _split(start: int, end: int) -> int:
    return start + (1 << ((end - start - 1).bit_length() - 1))


def _siblings(index: int, size: int) -> list[tuple[int, int]]:
    """The ranges of leaves beside the path from a leaf up to the root."""
    start, end, ranges = 0, size, []
    while end - start > 1:
        middle = _split(start, end)
        if index < middle:
            ranges.append((middle, end))
            end = middle
        else:
            ranges.append((start, middle))
            start = middle
    return ranges[::-1]


def _consistency_ranges(old_size: int, size: int) -> list[tuple[int, int]]:
    if old_size == 0:
        return []
    start, end, ranges = 0, size, []
    while end != old_size:
        middle = _split(start, end)
        if old_size <= middle:
            ranges.append((middle, end))
            end = middle
        else:
            ranges.append((start, middle))
            start = middle
    # A range that starts at 0 is the old root, which the verifier already has.
    if start:
        ranges.append((start, end))
    return ranges[::-1]
