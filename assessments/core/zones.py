"""Time zones from the tzdata package. The host's own files differ from one machine to the next."""

from functools import cache
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[Any, ...]:
        # ZoneInfo refuses to pickle a zone that was read from a file.
        return load_zone, (self.key,)


@cache
def zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text("utf-8").split())


@cache
def load_zone(name: str) -> ZoneInfo:
    """`name` is one of `zone_names`."""
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as file:
        return _PackagedZone.from_file(file, key=name)
