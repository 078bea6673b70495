"""One alert for an episode, however many nights see it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from compliance.surveillance.patterns.records import Signal
from compliance.surveillance.patterns.thresholds import Thresholds


class Sighting(NamedTuple):
    key: str
    first: date
    last: date
    standing: bool


@dataclass
class Episode:
    """An alert of one pattern in one market."""

    subject: str
    sightings: list[Sighting] = field(default_factory=list)
    closed: bool = False
    id: int | None = None

    def covers(self, signal: Signal, limits: Thresholds) -> bool:
        """A window that overlaps one already seen is the same evidence. A new event never is."""
        quiet = timedelta(limits.quiet_days if self.closed else 0)
        return any(
            seen.key == signal.key
            or (
                seen.standing
                and signal.standing
                and seen.first <= signal.last
                and (signal.first <= seen.last or signal.last <= seen.last + quiet)
            )
            for seen in self.sightings
        )

    def takes(self, signal: Signal, limits: Thresholds) -> bool:
        gap = timedelta(limits.episode_days)
        near = (
            signal.first - gap <= seen.last and seen.first <= signal.last + gap for seen in self.sightings
        )
        return not self.closed and any(near)


def place(
    signals: Iterable[Signal], episodes: list[Episode], limits: Thresholds
) -> Iterator[tuple[Episode, Signal]]:
    """Yield each new signal, with the episode that it joins or begins. `episodes` is kept up to date."""
    for signal in signals:
        own = [episode for episode in episodes if episode.subject == signal.subject]
        if any(episode.covers(signal, limits) for episode in own):
            continue
        joined = next((episode for episode in own if episode.takes(signal, limits)), None)
        if joined is None:
            episodes.append(joined := Episode(signal.subject))
        joined.sightings.append(Sighting(signal.key, signal.first, signal.last, signal.standing))
        yield joined, signal
