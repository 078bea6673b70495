"""The limit on what a person may type into the record."""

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
