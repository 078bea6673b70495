"""The methodologies known to a desk or a command, by date."""

from collections.abc import Iterable
from datetime import date

from assessments.core.errors import InputError, suggest
from assessments.core.methodology import Methodology, Series


class Catalogue:
    """Where methodologies share a series code, the one given first describes it."""

    def __init__(self, versions: Iterable[Methodology]) -> None:
        self._versions: dict[str, list[Methodology]] = {}
        for version in versions:
            self._versions.setdefault(version.code, []).append(version)
        self._holders: dict[str, list[str]] = {}
        for code, known in self._versions.items():
            known.sort(key=lambda version: version.effective)
            for series in {series for version in known for series in version.series}:
                self._holders.setdefault(series, []).append(code)

    @property
    def methodologies(self) -> list[str]:
        return list(self._versions)

    @property
    def series_codes(self) -> list[str]:
        return sorted(self._holders)

    def versions(self, code: str) -> list[Methodology]:
        """Oldest first."""
        if code not in self._versions:
            known = ", ".join(self._versions)
            raise InputError(f"Unknown methodology '{code}'.{suggest(code, self._versions)} Known: {known}.")
        return self._versions[code]

    def every_version(self) -> list[Methodology]:
        return [version for known in self._versions.values() for version in known]

    def every_series(self) -> list[tuple[Methodology, Series]]:
        """Once for each version that has it, so that a mapping made of them keeps the latest."""
        return [(version, series) for version in self.every_version() for series in version.series.values()]

    def in_force(self, code: str, day: date) -> Methodology:
        version = self.version_on(code, day)
        if version is None:
            first = self.versions(code)[0]
            raise InputError(
                f"{code} has no version in force on {day}: "
                f"its first, {first.version}, starts on {first.effective}."
            )
        return version

    def version_on(self, code: str, day: date) -> Methodology | None:
        return next((version for version in reversed(self.versions(code)) if version.effective <= day), None)

    def holder_of(self, code: str, day: date) -> Methodology | None:
        """The version in force on the day that has this series, if any."""
        for holder in self._holders.get(code, ()):
            version = self.version_on(holder, day)
            if version and code in version.series:
                return version
        return None

    def series_on(self, code: str, day: date) -> Series | None:
        version = self.holder_of(code, day)
        return version.series[code] if version else None

    def describe(self, code: str, day: date) -> Series:
        """The series on the day, or failing that in its earliest version: history may predate the rules."""
        if series := self.series_on(code, day):
            return series
        if code not in self._holders:
            raise InputError(f"Unknown series '{code}'.{suggest(code, self._holders)}")
        return next(v.series[code] for v in self._versions[self._holders[code][0]] if code in v.series)

    def market(self, code: str, day: date) -> Series:
        """The series that takes a submission on the day. Raises InputError, saying why, if there is none."""
        if code not in self._holders:
            markets = {series.code for _, series in self.every_series() if series.takes_submissions}
            raise InputError(f"Unknown market '{code}'.{suggest(code, markets)}")
        series = self.series_on(code, day)
        if series is None:
            version = self.in_force(self._holders[code][0], day)
            raise InputError(
                f"{code} is not in {version.code} {version.version}, which is in force on {day}."
            )
        if series.data_from:
            raise InputError(f"{code} is made from the deals of {series.data_from}: submit them there.")
        if not series.takes_submissions:
            raise InputError(f"{code} takes no submissions: its method is {series.method}.")
        return series
