"""What the figures were measured on."""

import os
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path


def describe(databases: Sequence[str]) -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    software = [
        f"{platform.system()} {platform.release().partition('-')[0]}",
        f"Python {platform.python_version()}",
        *(f"{name} {version(name)}" for name in ("Django", "django-simple-history", "Celery")),
        *databases,
    ]
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.machine()} and {memory:.0f} GB, "
        f"with a load average of {os.getloadavg()[0]:.1f} at the start. {', '.join(software)}."
    )
