"""Prices from files alone, for `calc` and the library."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts
from assessments.core.periods import Period
from assessments.core.results import Assessment
from assessments.core.sequence import assess_days
from assessments.intake.batch import Batch
from assessments.intake.refs import standing
from assessments.methodologies import builtin_catalogue, builtin_versions
from assessments.methodologies.calendars import closures_for
from assessments.methodologies.loading import load_methodology


def catalogue_for(named: str | Path) -> tuple[Catalogue, str]:
    """The built-in methodologies, with the named file if it is one; and the code that was meant."""
    builtin = builtin_catalogue()
    if isinstance(named, str) and (named in builtin.methodologies or not is_path(named)):
        builtin.versions(named)
        return builtin, named
    own = load_methodology(Path(named))
    others = (version for version in builtin_versions() if version.code != own.code)
    return Catalogue([own, *others]), own.code


def is_path(named: str) -> bool:
    return "/" in named or "\\" in named or named.lower().endswith(".toml") or Path(named).is_file()


def facts_in(batches: Sequence[Batch], catalogue: Catalogue, days: Period) -> Facts:
    """A later row with the same key amends an earlier one."""
    versions = catalogue.every_version()
    return Facts(
        submissions=standing(batches),
        values=list({row.key: row for batch in batches for row in batch.values}.values()),
        memberships=list({row.key: row for batch in batches for row in batch.memberships}.values()),
        closures=closures_for(versions, days.start, days.end),
    )


def publication_days(catalogue: Catalogue, code: str, days: Period, facts: Facts) -> Iterator[Assessment]:
    return (each for each in assess_days(catalogue, code, days.days(), facts) if each.prices)
