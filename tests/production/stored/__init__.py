"""A small desk as an earlier release left it. Every later release must migrate, verify and replay it.

Its companies, prices, passwords and keys are made up for tests, and guard nothing.
"""

import json
from pathlib import Path

HERE = Path(__file__).parent
# The desk's folder with its SQLite file; a backup of that desk; and what it held when both were made.
FOLDER, BACKUP, RECORDED = HERE / "desk.tar.xz", HERE / "backup.tar.gz", HERE / "recorded.json"
AGENCY = "tests.production.stored.agency"


def open_agency(desk):
    """Work an empty `LiveDesk` with the product's own settings. Returns what it then holds."""
    use_product_settings(desk)
    return json.loads(desk.stage("work", module=AGENCY))


def use_product_settings(desk):
    desk.environment["DJANGO_SETTINGS_MODULE"] = "pricedesk.settings"
    return desk


def carry_on(desk, recorded):
    """Check that a desk holds what was recorded, that its users get in, and that it publishes a day more."""
    desk.stage("carry_on", recorded, module=AGENCY)


def unowned(member):
    """A filter for `tarfile`, so that an archive does not name whoever made it."""
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)
