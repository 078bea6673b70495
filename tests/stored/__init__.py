"""A desk with all four built-in methodologies, as the first release left it. Every later one must open it.

Its companies, prices, passwords and keys are made up for tests, and guard nothing. `release.tar.xz` holds:

    desk/           the desk's folder, with its SQLite file
    backup.tar      its backup, less the gzip around it, so that xz can share what the two have in common
    pack.zip        an evidence pack of a corrected edition
    checkpoint.txt  its last checkpoint, and key.txt, its verifier key
    export.*        `export --all-revisions`, in each format
    next-day/       files of made-up data for NEXT_DAY
    prices-*.txt    what the release went on to publish for OPEN_DAY and NEXT_DAY, by `staff.publish_all`

`recorded.json` lists its sealed models, methodology texts, reports and sign-offs.
"""

from datetime import date
from pathlib import Path

HERE = Path(__file__).parent
ARCHIVE, RECORDED = HERE / "release.tar.xz", HERE / "recorded.json"
RELEASE = "0b52157"
EXPORT_FORMATS = ("csv", "json", "loader", "xlsx")

# The two days before it are published. It was run, and two of its regions signed off.
OPEN_DAY = date(2025, 7, 2)
NEXT_DAY = date(2025, 7, 3)
# Each role has a user of its name. `supervisor` is a second editor, and `chair` a second director.
PASSWORD = "made up for the tests"
