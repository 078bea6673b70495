"""Email settings from one URL."""

from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def mail_settings(url: str, home: Path) -> dict[str, Any]:
    """With no URL, mail is written to files in the desk's folder."""
    if not url:
        return {
            "EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend",
            "EMAIL_FILE_PATH": home / "mail",
        }
    # The URL is never quoted, since it may hold a password.
    fault = ImproperlyConfigured("EMAIL_URL must be smtp+tls://USER:PASSWORD@HOST:PORT, smtps:// or smtp://.")
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise fault from None
    if parts.scheme not in _PORTS or not parts.hostname or parts.query or parts.path.strip("/"):
        raise fault
    if bool(parts.username) != bool(parts.password):
        # Django would silently not sign in.
        raise ImproperlyConfigured("EMAIL_URL must have both a user and a password, or neither.")
    return {
        "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": port or _PORTS[parts.scheme],
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtps",
        "EMAIL_TIMEOUT": 10,
    }
