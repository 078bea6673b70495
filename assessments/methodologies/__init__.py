"""Rule books: the TOML format, its checks, and the built-in methodologies. Start at `loading`.

File to tables:        document, expansion, tables, keys
Tables to parameters:  series, markets, timing, rolls, settings, calendars
Read and worded:       curves, corrections, change_rules
Checks:                conflicts, references, linking, coverage, unused
Parameters to words:   specification, series_words, settings_words, method_words, roll_words, wording,
                       plain_text, stand_ins
Two versions:          difference, impact
"""

from functools import cache
from pathlib import Path

from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.methodologies.loading import load_methodology

__all__ = ["builtin_catalogue", "builtin_versions"]


@cache
def builtin_versions() -> tuple[Methodology, ...]:
    # The oldest methodology comes first, and so describes any series that it shares with another.
    # Curves come after the prices that they are made from.
    versions = map(load_methodology, (Path(__file__).parent / "builtin").glob("*.toml"))
    return tuple(sorted(versions, key=lambda version: (version.has_curves, version.effective, version.code)))


def builtin_catalogue() -> Catalogue:
    return Catalogue(builtin_versions())
