"""What a person may read of the published record. A grant may cover only some markets."""

from datetime import date

from accounts.models import READERS
from accounts.rights import Rights
from assessments.access.restriction import covered
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.rulebooks.catalogue import current_version


def readable_series(rights: Rights, catalogue: Catalogue, day: date) -> dict[str, tuple[Methodology, Series]]:
    """Each as the day's version describes it, or its last one if it has been dropped."""
    found: dict[str, tuple[Methodology, Series]] = {}
    for code in catalogue.methodologies:
        for rules in (current_version(catalogue, code, day), *reversed(catalogue.versions(code))):
            readable = covered(rights, rules, *READERS)
            found |= {c: (rules, s) for c, s in rules.series.items() if c in readable and c not in found}
    return found
