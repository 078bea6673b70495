"""The built-in methodology files as commit 0b52157 released them, and what its engine made of them."""

from functools import cache
from pathlib import Path

from assessments.core.catalogue import Catalogue
from assessments.methodologies.loading import parse_sealed

FOLDER = Path(__file__).parent


@cache
def released_catalogue():
    versions = (parse_sealed(path.read_text("utf-8"), path.name) for path in FOLDER.glob("*.toml"))
    return Catalogue(sorted(versions, key=lambda each: (each.has_curves, each.effective, each.code)))
