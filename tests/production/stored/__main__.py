"""`python -m tests.production.stored` makes the stored desk again, with today's code.

Once a release is out, that would throw away what it is kept for.
"""

import json
import shutil
import tarfile
import tempfile
from pathlib import Path

from tests.production import stored
from tests.production.desk import LiveDesk

with tempfile.TemporaryDirectory() as scratch:
    desk = LiveDesk(Path(scratch))
    recorded = stored.open_agency(desk)
    desk.command("verify")
    desk.command("backup", stored.BACKUP, "--force")
    desk.query("VACUUM")
    for folder in ("mail", "upkeep"):
        shutil.rmtree(desk.home / folder, ignore_errors=True)
    with tarfile.open(stored.FOLDER, "w:xz") as tar:
        tar.add(desk.home, ".", filter=stored.unowned)
stored.RECORDED.write_text(json.dumps(recorded, indent=1) + "\n")
for path in (stored.FOLDER, stored.BACKUP, stored.RECORDED):
    print(f"{path.name}: {path.stat().st_size:,} bytes")
