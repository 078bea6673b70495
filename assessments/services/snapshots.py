"""A run's inputs and result, kept as compressed canonical JSON."""

import gzip
import json
from functools import lru_cache
from typing import Any

from assessments.core.codec import canonical, decode
from assessments.core.facts import Facts
from assessments.core.results import Assessment
from assessments.models import Run
from ledger.files import read_file, store_file
from ledger.models import StoredFile


def store_snapshot(data: Any, name: str) -> StoredFile:
    return store_file(
        gzip.compress(canonical(data), compresslevel=5, mtime=0), name=f"{name}.json.gz", kind="run"
    )


def read_snapshot(stored: StoredFile) -> Any:
    return json.loads(gzip.decompress(read_file(stored)))


def facts_of(run: Run) -> Facts:
    return _decoded(Facts, run.inputs.sha256, run.inputs)


def assessment_of(run: Run) -> Assessment:
    return _decoded(Assessment, run.result.sha256, run.result)


@lru_cache(maxsize=16)
def _decoded(kind: type, sha256: str, stored: StoredFile) -> Any:
    # The hash is in the key because a row compares by its id alone.
    return decode(kind, read_snapshot(stored))
