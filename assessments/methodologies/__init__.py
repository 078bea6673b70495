"""Rule books: the TOML format, its checks, and the built-in methodologies. Start at `loading`.

File to tables:        document, expansion, tables, keys
Tables to parameters:  series, markets, timing, rolls, settings, calendars, linking, references
Read and worded:       curves, corrections, change_rules
Checks:                checks, conflicts, fitting, coverage, unused
Parameters to words:   specification, series_words, settings_words, method_words, roll_words, wording,
                       rule_set_words, plain_text, stand_ins
Two versions:          difference, impact
"""

from functools import cache
from pathlib import Path

from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.methodologies.loading import parse_sealed

__all__ = ["builtin_catalogue", "builtin_versions"]


@cache
def builtin_versions() -> tuple[Methodology, ...]:
    # The oldest methodology comes first, and so describes any series that it shares with another.
    # Curves come after the prices that they are made from.
    # A test puts them through the checks, which would slow every command's start.
    paths = (Path(__file__).parent / "builtin").glob("*.toml")
    versions = (parse_sealed(path.read_text("utf-8"), path.name) for path in paths)
    return tuple(sorted(versions, key=lambda version: (version.has_curves, version.effective, version.code)))


def builtin_catalogue() -> Catalogue:
    return Catalogue(builtin_versions())
