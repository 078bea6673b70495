"""The limit on what a person may type into the record."""

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from accounts.errors import Refused

MAX_TEXT = 20_000


def clean_text(words: str, what: str, *, required: bool = True, limit: int = MAX_TEXT) -> str:
    """`what` names the field in a refusal, as in "a reason"."""
    words = words.replace("\r\n", "\n").strip()
    if required and not words:
        raise Refused(f"Give {what}.")
    if len(words) > limit:
        raise Refused(f"The limit for {what} is {limit:,} characters, and this has {len(words):,}.")
    if "\0" in words or any("\ud800" <= character <= "\udfff" for character in words):
        raise Refused(f"There is a character that is not text in {what}.")
    return words


def clean_email(email: str) -> str:
    """Return a checked email address, which may be blank."""
    if email := clean_text(email, "an email address", required=False, limit=254):
        try:
            validate_email(email)
        except ValidationError:
            raise Refused("That is not an email address.") from None
    return email
