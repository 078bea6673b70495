"""The checks that a new methodology file must pass. A sealed text is read without them.

A new rule goes here, and never into the modules that read keys: those must take all that they ever took.
"""

from collections.abc import Mapping

from assessments.core.errors import InputError
from assessments.core.methodology import Methodology, Series
from assessments.methodologies.calendars import holidays_in
from assessments.methodologies.conflicts import check_series
from assessments.methodologies.coverage import check_coverage
from assessments.methodologies.expansion import Expanded
from assessments.methodologies.fitting import check_fit
from assessments.methodologies.tables import TomlTable


class NoChecks:
    def series(self, series: Series, written: Expanded) -> None:
        """One series as it was read, before it is linked to the others."""

    def whole(self, methodology: Methodology, file: TomlTable, tables: Mapping[str, TomlTable]) -> None:
        """`tables` has each series' own."""


class AdoptionChecks(NoChecks):
    def series(self, series: Series, written: Expanded) -> None:
        check_series(series, written.table, written.own)

    def whole(self, methodology: Methodology, file: TomlTable, tables: Mapping[str, TomlTable]) -> None:
        for calendar in map(file.table("calendars").table, file.table("calendars")):
            try:
                holidays_in(calendar.text("holidays"), [])
            except InputError as error:
                raise calendar.fault("holidays", str(error)) from None
        check_fit(methodology, tables)
        check_coverage(methodology, tables)
