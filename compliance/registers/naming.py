"""Whether a text names a member of staff."""

import re

from django.contrib.auth.models import User


def name_pattern(user: User) -> re.Pattern[str]:
    """Their user name, full name or email address as whole words: `ann.lee` also matches "Ann Lee"."""
    names = (re.findall(r"[^\W_]+", name) for name in (user.username, user.get_full_name(), user.email))
    either = "|".join(r"[\W_]+".join(words) for words in names if words) or re.escape(user.username)
    return re.compile(rf"(?<!\w)(?:{either})(?!\w)", re.IGNORECASE)
