"""The product's settings, with beat's intervals shortened and no rate limits."""

import os

from pricedesk.settings import *  # noqa: F403
from pricedesk.settings import CELERY_BEAT_SCHEDULE

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
RATE_LIMITS = {}

_seconds = float(os.environ.get("TEST_SWEEP_SECONDS", 2))
for _entry in CELERY_BEAT_SCHEDULE.values():
    _entry["schedule"] = _seconds if _entry["schedule"] <= 30 else 2 * _seconds
