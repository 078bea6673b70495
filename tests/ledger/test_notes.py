import subprocess
import sys

import pytest

from ledger.errors import NoteError
from ledger.notes import Signer, TreeHead, Verifier, open_checkpoint

# Go's sumdb/note accepts this key and note.
SIGNER = Signer("example.com/audit", bytes(range(32)))
KEY = "example.com/audit+29b87bfc+AQOhB7/zzhC+HXDdGOdLwJln5NYwm6UNXx3chmQSVTG4"
ROOT = bytes.fromhex("5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328")
NOTE = """example.com/audit
8
XcnaeacGWamtVZy3Ad7ZoqudgjqtL0lgz+Nw7/RgQyg=

— example.com/audit Kbh7/MMDZzUK+Vn5aeiirlU7DkzTjY8Q014NWv4lp/DhLnxVQP9jgD8Wxf7HAzHwZgfJfgl/Sxj8AshRwfohrAwzAw0=
"""  # noqa: E501
HEAD = TreeHead("example.com/audit", 8, ROOT)


def opened(note):
    return open_checkpoint(note, [Verifier.parse(KEY)])


def test_the_known_key_and_note_are_reproduced():
    assert str(SIGNER.verifier) == KEY
    assert SIGNER.checkpoint(8, ROOT) == NOTE
    assert opened(NOTE) == HEAD


def test_a_note_still_opens_after_a_windows_editor_has_saved_it():
    assert opened("\ufeff" + NOTE.replace("\n", "\r\n") + "\r\n") == HEAD


def test_a_witnesss_signature_beside_ours_is_ignored():
    witness = Signer("witness.example", bytes(32)).checkpoint(8, ROOT).splitlines()[-1]
    assert opened(NOTE.replace("\n\n", f"\n\n{witness}\n")) == HEAD


def test_a_changed_note_does_not_open():
    with pytest.raises(NoteError, match="does not match its signature"):
        opened(NOTE.replace("\n8\n", "\n9\n"))


def test_another_key_of_the_same_name_is_not_ours():
    with pytest.raises(NoteError, match="not signed by this desk's key"):
        opened(Signer("example.com/audit", bytes(32)).checkpoint(8, ROOT))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "hello",
        NOTE.split("\n\n")[0],
        NOTE.replace("—", "-"),
        NOTE.replace("\n8", "\n08"),
        "\udcff" + NOTE,
    ],
    ids=["empty", "prose", "unsigned", "hyphen", "leading zero", "not UTF-8"],
)
def test_what_is_not_a_checkpoint_is_refused_as_such(text):
    with pytest.raises(NoteError, match="not a checkpoint"):
        opened(text)


@pytest.mark.parametrize("text", ["", "a+b", "a+b+!!", KEY[:-4], KEY.replace("29b8", "0000")])
def test_a_malformed_verifier_key_is_refused(text):
    with pytest.raises(NoteError, match="verifier key"):
        Verifier.parse(text)


@pytest.mark.parametrize("origin", ["", "my desk", "a+b", "a\n"])
def test_an_origin_that_a_note_cannot_carry_is_refused(origin):
    with pytest.raises(NoteError, match="origin"):
        Signer(origin, bytes(32))


def test_a_signer_survives_export_and_keeps_its_seed_out_of_tracebacks():
    assert Signer.parse(SIGNER.export()) == SIGNER
    assert repr(SIGNER) == "Signer(origin='example.com/audit')"


def test_proofs_notes_and_leaves_can_be_checked_without_django():
    code = "import sys, ledger.merkle, ledger.notes, ledger.leaves; print('django' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
