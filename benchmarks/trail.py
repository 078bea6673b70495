"""Times searches of a million-entry ledger: `python benchmarks/trail.py DEMO-FOLDER`.

It pads a copy of a demo's SQLite desk with its own submissions over three years, by SQL. The padding is
not sealed, which a search cannot tell. Times are of the processor, the best of three.
"""

import os
import shutil
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

ENTRIES = 1_000_000


def pad() -> None:
    from django.db import connection

    from assessments.submissions.models import Submission
    from ledger import tree
    from ledger.database import execute, fetch, quote
    from ledger.guards import guards_down

    def copy(table: str, source: str, **changed: str) -> None:
        names = [c.name for c in connection.introspection.get_table_description(connection.cursor(), table)]
        picked = ", ".join(changed.get(name, f"t.{quote(name)}") for name in names)
        execute(f"INSERT INTO {table} ({', '.join(map(quote, names))}) SELECT {picked} FROM {source}")

    live, history = Submission._meta.db_table, Submission.history.model._meta.db_table
    [(count,)], size = fetch(f"SELECT MAX(id) FROM {live}"), tree.size()
    rounds = -(size - ENTRIES) // count + 1
    with guards_down():
        execute(f"CREATE TEMP TABLE firsts AS SELECT * FROM {history} WHERE history_type = '+'")
        execute(
            "CREATE TEMP TABLE seals AS SELECT e.* FROM ledger_entry e JOIN firsts ON history_id = e.rowid"
        )
        for turn in range(1, rounds + 1):
            shift, start, later = (
                turn * count,
                size + (turn - 1) * count - 1,
                f"'+{turn * 1095 // rounds} days'",
            )
            copy(live, f"{live} t WHERE id <= {count}", id=f"id + {shift}", ref=f"ref || '/{turn}'")
            when = f"datetime(history_date, {later})"
            copy(history, "firsts t", id=f"id + {shift}", history_id=f"id + {start}", history_date=when)
            copy("ledger_entry", "seals t", index=f"row_id + {start}", row_id=f"row_id + {shift}")


def measure() -> None:
    from django.contrib.auth.models import User

    from assessments.submissions.models import Submission
    from compliance.evidence.services.ledger_search import Search, lines_of, search
    from ledger import tree

    deal = Submission.objects.order_by("pk").first()
    day, people = deal.day, dict(User.objects.values_list("username", "pk"))
    print(f"{tree.size():,} entries")
    for name, asked in {
        "everything": Search(),
        "a busy person": Search(person=people["reporter"]),
        "a quiet person": Search(person=people["director"]),
        "one record": Search(model=Submission, row=deal.pk),
        "a series": Search(series=[deal.market]),
        "the first day": Search(first=day, last=day),
        "a year": Search(first=day, last=day + timedelta(365)),
        "person, series and year": Search(
            person=people["reporter"], series=[deal.market], first=day, last=day + timedelta(365)
        ),
        "words that no reason has": Search(words="nowhere"),
    }.items():
        times = []
        for _ in range(3):
            start = time.process_time()
            found = lines_of(search(asked, limit=51))
            times.append(time.process_time() - start)
        print(f"{name:<26}{len(found):>3} found {min(times) * 1000:>6.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PRICEDESK_HOME"] = str(shutil.copytree(sys.argv[1], Path(scratch) / "desk"))
        os.environ.pop("DATABASE_URL", None)
        from pricedesk.operations.startup import set_up_django

        set_up_django()
        pad()
        measure()
