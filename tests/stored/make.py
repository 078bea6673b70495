"""Makes the stored desk with the release's own code, and refuses any other:

    git worktree add ../release 0b52157
    python -m tests.stored.make ../release

`staff.py` follows today's names. If those have moved since, run this from the commit that added the archive.
Keys and salts are random, so each run gives another archive. That is never the way to mend a test.
"""

import gzip
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path

from tests import stored
from tests.conftest import ROOT, environment
from tests.production.stored import unowned


def check_is_release(code):
    def git(*arguments, **options):
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True, **options).stdout

    listed = git("ls-tree", "-r", "--format=%(objectname) %(path)", stored.RELEASE, check=True).splitlines()
    hashes, paths = zip(*(line.split(" ", 1) for line in listed), strict=True)
    found = git("hash-object", "--stdin-paths", input="".join(f"{code / path}\n" for path in paths))
    if tuple(found.split()) != hashes:
        sys.exit(f"{code} is not an unchanged checkout of {stored.RELEASE}.")


def make(code, scratch):
    out, home = scratch / "out", scratch / "desk"
    out.mkdir()

    def run(script, *arguments):
        settings = {"DJANGO_SETTINGS_MODULE": "pricedesk.settings", "PYTHONPATH": str(code)}
        command = [sys.executable, "-B", script, *map(str, arguments)]
        return subprocess.check_output(command, env=environment(home) | settings, cwd=scratch)

    steps, manage = stored.HERE / "released.py", code / "manage.py"
    recorded = run(steps, "build", out, stored.OPEN_DAY, stored.PASSWORD)
    (out / "checkpoint.txt").write_bytes(run(manage, "checkpoint"))
    (out / "key.txt").write_bytes(run(manage, "checkpoint", "--key"))
    for kind in stored.EXPORT_FORMATS:
        run(manage, "export", "--all-revisions", "--format", kind, "--out", out / f"export.{kind}")
    (out / "backup.tar").write_bytes(gzip.decompress(run(manage, "backup", "-")))
    with closing(sqlite3.connect(home / "desk.sqlite3")) as database:
        database.execute("VACUUM")
    shutil.copytree(home, out / "desk", ignore=shutil.ignore_patterns("mail", "upkeep"))

    run(steps, "carry-on", out, stored.OPEN_DAY, stored.NEXT_DAY)
    run(manage, "verify")
    run(manage, "replay")

    # Preset 9's window spans the whole archive.
    with tarfile.open(stored.ARCHIVE, "w:xz", preset=9) as tar:
        tar.add(out, ".", filter=unowned)
    stored.RECORDED.write_bytes(recorded)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check_is_release(release := Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder:
        make(release, Path(folder))
    print(f"{stored.ARCHIVE.name}: {stored.ARCHIVE.stat().st_size:,} bytes")
