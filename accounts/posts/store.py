"""Answers to forms, kept for a short time where every web process can find them.

An answer may hold a password or a confidential text. So it is encrypted, and only the browser has its key.
"""

import hashlib
import json
import logging
import secrets
import zlib
from base64 import urlsafe_b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from cryptography.fernet import Fernet
from django.conf import settings
from django.db import DatabaseError, IntegrityError, transaction
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import FormAnswer

log = logging.getLogger(__name__)

SHORT_LIFE = timedelta(minutes=15)
# Bytes, once compressed. A visitor may not fill the disk.
_MOST_FOR_A_VISITOR, _MOST_FOR_A_USER = 32_000, 2_000_000


def read(key: str) -> dict[str, Any] | None:
    """None if there is no such answer, or none yet."""
    rows = FormAnswer.objects.filter(pk=_name(key), expires_at__gt=timezone.now())
    content = rows.values_list("content", flat=True).first()
    return json.loads(zlib.decompress(_cipher(key).decrypt(content))) if content else None


def claim(key: str) -> bool:
    """Reserve the key. Of any number of processes that try at once, one succeeds."""
    now = timezone.now()
    try:
        with transaction.atomic():
            prune(now)
            if FormAnswer.objects.filter(pk=_name(key)).exists():
                return False
            FormAnswer.objects.create(pk=_name(key), expires_at=now + SHORT_LIFE)
    except IntegrityError:
        return False
    return True


def fill(key: str, answer: dict[str, Any], life: timedelta) -> None:
    """Give a claimed key its answer."""
    with _unless_the_database_fails():
        content = _cipher(key).encrypt(_packed(answer)).decode()
        FormAnswer(_name(key), content, timezone.now() + life).save()


def release(key: str) -> None:
    with _unless_the_database_fails():
        FormAnswer.objects.filter(pk=_name(key)).delete()


def keep(request: HttpRequest, answer: dict[str, Any]) -> str:
    """Keep an answer for this user under a new key. Returns the key, or nothing if it could not be kept."""
    packed, key = _packed(answer | {"user": request.user.pk}), secrets.token_urlsafe(32)
    if len(packed) <= (_MOST_FOR_A_USER if request.user.pk else _MOST_FOR_A_VISITOR):
        with _unless_the_database_fails(), transaction.atomic():
            prune(now := timezone.now())
            content = _cipher(key).encrypt(packed).decode()
            FormAnswer.objects.create(pk=_name(key), content=content, expires_at=now + SHORT_LIFE)
            return key
    return ""


def set_cookie(response: HttpResponseBase, name: str, key: str, life: timedelta = SHORT_LIFE) -> None:
    secure = settings.SESSION_COOKIE_SECURE
    response.set_cookie(name, key, max_age=life, secure=secure, httponly=True, samesite="Lax")


def read_cookie(request: HttpRequest, name: str) -> dict[str, Any] | None:
    """The answer whose key is in this cookie. A script that refreshes another tab must not use it up."""
    if request.method != "GET" or name not in request.COOKIES or "X-Requested-With" in request.headers:
        return None
    answer = read(request.COOKIES[name])
    return answer if answer and answer["user"] in (None, request.user.pk) else None


def prune(now: datetime) -> None:
    FormAnswer.objects.filter(expires_at__lte=now).delete()


@contextmanager
def _unless_the_database_fails() -> Iterator[None]:
    """The view has run by now. Its answer must reach the sender even if the disk is full."""
    try:
        yield
    except DatabaseError as error:
        log.warning("The answer to a form could not be kept: %s", type(error).__name__)


def _packed(answer: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(answer).encode())


def _name(key: str) -> str:
    return hashlib.sha256(f"name {key}".encode(errors="replace")).hexdigest()


def _cipher(key: str) -> Fernet:
    return Fernet(urlsafe_b64encode(hashlib.sha256(f"cipher {key}".encode(errors="replace")).digest()))
