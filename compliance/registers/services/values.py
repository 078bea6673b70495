"""Checking what is typed into a register, whichever way it came."""

from pathlib import PureWindowsPath
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models

from accounts.errors import Refused
from accounts.texts import MAX_TEXT, clean_text
from assessments.core.errors import suggest
from assessments.core.numbers import PLACES, WHOLE_DIGITS, within_limits
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.registers.services.contributions import markets_of
from compliance.registers.services.kinds import Upload
from ledger.fields import ExactDecimalField
from ledger.files import store_file
from ledger.models import StoredFile

MAX_FILE = 25 * 1024 * 1024


def kind_of(field: Any) -> str:
    if field.is_relation:
        return {User: "person", StoredFile: "file"}.get(field.related_model, "record")
    if field.name == "market":
        return "market"
    kinds = (
        (ExactDecimalField, "figure"),
        (models.DateTimeField, "moment"),
        (models.DateField, "day"),
        (models.IntegerField, "whole"),
        (models.TextField, "prose"),
    )
    return (
        "choice" if field.choices else next((name for cls, name in kinds if isinstance(field, cls)), "line")
    )


def fill(row: Any, field: Any, value: Any, *, required: bool) -> None:
    """People are given by user name, other records by id, and a file as an `Upload`."""
    kind, what = kind_of(field), f"the {field.verbose_name}"
    if isinstance(value, str):
        value = clean_text(value, what, required=False, limit=field.max_length or MAX_TEXT)
    if value in (None, ""):
        if required:
            raise Refused(f"Give {what}.")
        return
    if kind == "file":
        row.filename, value = _kept(value)
    elif kind in ("person", "record"):
        named = {"username": value, "is_active": True} if kind == "person" else {"pk": value}
        if (value := field.related_model.objects.filter(**named).first()) is None:
            raise Refused(f"There is no such {'active user' if kind == 'person' else field.name}.")
    elif kind == "market" and value not in (known := markets_of(desk_catalogue())):
        raise Refused(f"There is no market '{value}'.{suggest(value, known)}")
    elif kind == "figure":
        if not within_limits(value):
            raise Refused(f"A figure may have {WHOLE_DIGITS} digits before the point and {PLACES} after.")
    else:
        try:
            value = field.clean(" ".join(value.split()) if kind == "line" else value, row)
        except ValidationError as error:
            raise Refused(f"Check {what}. {' '.join(error.messages)}") from None
    setattr(row, field.name, value)


def _kept(upload: Upload) -> tuple[str, StoredFile]:
    if not 0 < len(upload.content) <= MAX_FILE:
        raise Refused(f"A file must not be empty, nor over {MAX_FILE >> 20} MB.")
    name = "".join(c for c in PureWindowsPath(upload.name).name if c.isprintable())[-200:] or "file"
    # The stored file's own row is open to all staff, so the name stays with the entry.
    return name, store_file(upload.content, name="attachment", kind="attachment")
