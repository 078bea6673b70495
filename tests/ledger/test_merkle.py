from hashlib import sha256

import pytest

from ledger import merkle

# From transparency-dev/merkle.
KNOWN_LEAVES = ["", "00", "10", "2021", "3031", "40414243", "5051525354555657"]
KNOWN_LEAVES += ["606162636465666768696a6b6c6d6e6f"]
KNOWN_ROOTS = {
    0: "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
    1: "6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d",
    3: "aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77",
    7: "ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c",
    8: "5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328",
}
LEAVES = [b"leaf %d" % number for number in range(35)]
SIZES = range(1, len(LEAVES) + 1)


# MTH, PATH and SUBPROOF, as section 2.1 of RFC 6962 states them.
def split(n):
    k = 1
    while k * 2 < n:
        k *= 2
    return k


def mth(d):
    if len(d) < 2:
        return sha256(b"\x00" + d[0] if d else b"").digest()
    k = split(len(d))
    return sha256(b"\x01" + mth(d[:k]) + mth(d[k:])).digest()


def path(m, d):
    if len(d) == 1:
        return []
    k = split(len(d))
    return [*path(m, d[:k]), mth(d[k:])] if m < k else [*path(m - k, d[k:]), mth(d[:k])]


def subproof(m, d, b):
    if m == len(d):
        return [] if b else [mth(d)]
    k = split(len(d))
    return [*subproof(m, d[:k], b), mth(d[k:])] if m <= k else [*subproof(m - k, d[k:], False), mth(d[:k])]


def subtrees_of(leaves):
    stored = list(map(merkle.Frontier().append, leaves))
    return lambda level, last: merkle.at_level(stored[last], level)


def spoilt(proof):
    yield [*proof, bytes(32)]
    for position in range(len(proof)):
        yield proof[:position] + proof[position + 1 :]
        yield [*proof[:position], bytes(32), *proof[position + 1 :]]


@pytest.mark.parametrize(("size", "root"), KNOWN_ROOTS.items())
def test_roots_are_the_known_answers(size, root):
    assert merkle.root(size, subtrees_of(map(bytes.fromhex, KNOWN_LEAVES))).hex() == root


def test_a_frontier_rebuilt_from_stored_hashes_goes_on_as_the_rfc_does():
    subtrees = subtrees_of(LEAVES)
    for size, leaf in enumerate(LEAVES):
        frontier = merkle.Frontier(size, (subtrees(*peak) for peak in merkle.peaks(0, size)))
        frontier.append(leaf)
        assert frontier.root() == mth(LEAVES[: size + 1])


def test_inclusion_proofs_are_the_rfcs_and_prove_only_their_own_leaf():
    subtrees = subtrees_of(LEAVES)
    for size in SIZES:
        tree = {"size": size, "root": mth(LEAVES[:size])}
        for index, leaf in enumerate(LEAVES[:size]):
            proof = merkle.inclusion_proof(index, size, subtrees)
            assert proof == path(index, LEAVES[:size])
            assert merkle.proves_inclusion(proof, leaf=leaf, index=index, **tree)
            assert not merkle.proves_inclusion(proof, leaf=b"other", index=index, **tree)
            assert not merkle.proves_inclusion(proof, leaf=leaf, index=index + 1, **tree)
            assert not any(merkle.proves_inclusion(p, leaf=leaf, index=index, **tree) for p in spoilt(proof))


def test_consistency_proofs_are_the_rfcs_and_prove_only_their_own_trees():
    subtrees = subtrees_of(LEAVES)
    for size in SIZES:
        for old in range(1, size + 1):
            trees = {"old_size": old, "old_root": mth(LEAVES[:old]), "size": size, "root": mth(LEAVES[:size])}
            proof = merkle.consistency_proof(old, size, subtrees)
            assert proof == subproof(old, LEAVES[:size], True)
            assert merkle.proves_consistency(proof, **trees)
            assert not merkle.proves_consistency(proof, **trees | {"old_root": bytes(32)})
            assert not merkle.proves_consistency(proof, **trees | {"root": bytes(32)})
            assert not any(merkle.proves_consistency(p, **trees) for p in spoilt(proof))


def test_every_tree_extends_the_empty_one_and_none_extends_a_larger_one():
    root = mth(LEAVES)
    assert merkle.proves_consistency([], old_size=0, old_root=merkle.EMPTY_ROOT, size=35, root=root)
    assert not merkle.proves_consistency([], old_size=36, old_root=root, size=35, root=root)


def test_there_is_no_proof_of_what_lies_outside_the_tree():
    with pytest.raises(ValueError, match="no leaf 3"):
        merkle.inclusion_proof(3, 3, subtrees_of(LEAVES))
    with pytest.raises(ValueError, match="cannot extend"):
        merkle.consistency_proof(4, 3, subtrees_of(LEAVES))
