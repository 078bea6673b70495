import subprocess
import sys
from datetime import date

import pytest

from pricedesk import library
from tests.compatibility.surface import broken, offered, promised
from tests.conftest import ROOT
from tests.pricedesk.test_docs import blocks


def test_nothing_that_was_promised_has_gone_and_all_that_is_public_is_promised():
    before, now = promised(), offered()
    assert broken(before, now) == []
    assert sorted(now - before) == [], "Run `python -m tests.compatibility.surface`."


@pytest.mark.parametrize(
    ("now", "found"),
    [
        ({"command calc", "command calc --to", "command new", "needs command new: --as"}, []),
        ({"command calc"}, ["command calc --to"]),
        ({"command calc", "command calc --to", "needs command calc: --to"}, ["needs command calc: --to"]),
    ],
    ids=["more is offered and less demanded", "a flag has gone", "a flag is now demanded"],
)
def test_what_counts_as_a_break(now, found):
    assert broken({"command calc", "command calc --to", "needs command calc: --date"}, now) == found


def test_the_manuals_program_prints_what_the_manual_says():
    (program,), (shown,) = (blocks("docs/compatibility.md", language) for language in ("python", "text"))
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (shown, "")


def test_the_library_gives_only_publication_days_and_names_a_bad_range():
    friday, monday = date(2026, 7, 3), date(2026, 7, 6)
    assert [each.day for each in library.calculate([], "asia-lpg", friday, monday)] == [friday, monday]
    with pytest.raises(library.InputError, match="2026-07-03, is before the first"):
        library.calculate([], "asia-lpg", monday, friday)
