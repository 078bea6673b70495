import json

from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import leaves
from tests.ledger.test_values import JSON, TEXT

# Equal in Python, and written differently.
ALIKE = st.sampled_from([0, 0.0, False, 1, 1.0, True, "1", None, {}, []])
COLUMN = st.one_of(*(st.lists(kind, min_size=3, max_size=3) for kind in (JSON, TEXT | st.none(), ALIKE)))


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.dictionaries(TEXT | st.just("%s"), COLUMN, max_size=4))
def test_leaves_written_by_column_are_those_written_one_by_one(fields):
    def literal(row):
        own = {name: column[row] for name, column in fields.items()}
        text = json.dumps(own, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
        return f'{{"v":1,"salt":"s{row}","index":{row},"reason":"5%","fields":{text}}}'.encode()

    found = leaves.encode(["s0", "s1", "s2"], range(3), ['"reason":"5%"'] * 3, fields)
    assert found == [literal(row) for row in range(3)]
