"""The desk's folder: its database, keys and files. Nothing records its path, so it can be moved."""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_data_path


def desk_home() -> Path:
    named = os.environ.get("PRICEDESK_HOME")
    return Path(named).expanduser().resolve() if named else user_data_path("pricedesk", appauthor=False)


def demo_home() -> Path:
    if os.environ.get("PRICEDESK_HOME"):
        return desk_home()
    return user_data_path("pricedesk-demo", appauthor=False)


def secret_key(home: Path) -> str:
    """The key that signs sessions. A folder with no desk gets a throwaway one."""
    if given := os.environ.get("PRICEDESK_SECRET_KEY"):
        return given
    try:
        return (home / "keys" / "secret.key").read_text().strip()
    except (FileNotFoundError, NotADirectoryError):
        return secrets.token_urlsafe(50)


def prepare(home: Path) -> None:
    """Create the folder and its session key, readable by the owner alone."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "keys").mkdir(mode=0o700, exist_ok=True)
    key = home / "keys" / "secret.key"
    if not key.exists():
        # Workers may start together. Each must find the one whole key, whichever of them made it.
        with NamedTemporaryFile("w", dir=key.parent, prefix=".writing-") as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, key)
