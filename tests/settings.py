"""The product's settings, with a scratch folder and quick password hashing."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from pricedesk.settings import *  # noqa: F403
from pricedesk.settings import DATABASES

PRICEDESK_HOME = Path(tempfile.mkdtemp(prefix="pricedesk-test-"))
atexit.register(shutil.rmtree, PRICEDESK_HOME, ignore_errors=True)

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, as on a real desk, so that threads and locks behave as they do there.
    DATABASES["default"]["NAME"] = PRICEDESK_HOME / "desk.sqlite3"
    DATABASES["default"]["TEST"] = {"NAME": str(PRICEDESK_HOME / "test.sqlite3")}
else:
    # A live server's threads would keep theirs open, and the test database could not be dropped.
    DATABASES["default"]["CONN_MAX_AGE"] = 0

ALLOWED_HOSTS = ["testserver", "localhost", "127.0.0.1"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
RATE_LIMITS = {}
# A desk with no address announces no consultation. The processes that tests start inherit this one.
os.environ.setdefault("PRICEDESK_URL", "http://localhost:8000")
