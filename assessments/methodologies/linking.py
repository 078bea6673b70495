"""Resolves what series and formulas name, and gives calculated series their inputs' timing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from assessments.core.dependencies import all_inputs, names_behind
from assessments.core.formulas import Formula
from assessments.core.methodology import CALCULATED, Parameter, Series
from assessments.methodologies.references import formulas_of, series_named, unknown_names
from assessments.methodologies.tables import MAX_FAULTS, MethodologyError, TomlTable, fault

# Each series is followed through all the definitions that it reads, on loading and on every run.
MAX_DEFINED = 5_000_000


class Linker:
    def __init__(
        self,
        series: Mapping[str, Series],
        tables: Mapping[str, TomlTable],
        definitions: Mapping[str, Formula],
        parameters: Mapping[str, Parameter],
    ) -> None:
        self.series, self.tables = dict(series), tables
        self.definitions, self.parameters = definitions, parameters

    def linked(self, *, reads_others: bool = False) -> dict[str, Series]:
        readers = sum(1 + len(series.bases) + len(series.fallbacks) for series in self.series.values())
        if sum(len(formula.text) for formula in self.definitions.values()) * readers > MAX_DEFINED:
            limit = f"their characters times the series, bases and fallbacks is limited to {MAX_DEFINED:,}"
            raise fault("definitions", f"{limit}. Shorten them, or split the methodology.")
        unknown = unknown_names(self.series, self.tables, self.definitions, self.parameters, reads_others)
        if faults := dict.fromkeys(islice(unknown, MAX_FAULTS)):
            raise MethodologyError(*faults)
        self._in_order({name: formula.names for name, formula in self.definitions.items()})
        inputs = all_inputs(self.series, self.definitions)
        for code in self._in_order(inputs):
            self.series[code] = self._with_timing(self.series[code], inputs[code])
        return self.series

    def _in_order(self, needs: Mapping[str, list[str]]) -> list[str]:
        graph = {name: [other for other in others if other in needs] for name, others in needs.items()}
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            words = f"these form a cycle: {' -> '.join(cycle)}. Remove one of the links."
            raise fault(next(self._links(cycle[0], cycle[1])), words) from None

    def _links(self, reader: str, read: str) -> Iterator[str]:
        """The keys by which one reads the other."""
        if reader in self.definitions:
            yield f"definitions.{reader}"
            return
        series, table = self.series[reader], self.tables[reader]
        for key, formula in formulas_of(series, table):
            if read in names_behind([formula], self.definitions):
                yield key
        yield from (table.key(key) for key, code in series_named(series) if code == read)
        yield table.path

    def _with_timing(self, series: Series, names: list[str]) -> Series:
        table = self.tables[series.code]
        if series.data_from:
            source = self.series[series.data_from]
            if not source.takes_submissions or source.unit != series.unit:
                raise table.fault("data_from", f"name a series that takes submissions in {series.unit}.")
            if series.method == "strip" and [roll.shape for roll in source.rolls] != ["span"]:
                raise table.fault("data_from", "a strip needs a window of days. Name a series that has one.")
            return replace(
                series,
                rolls=source.rolls,
                clocks=source.clocks,
                calendars=series.calendars or source.calendars,
                volume_unit=source.volume_unit,
            )
        if series.method not in CALCULATED:
            return series
        inputs = [self.series[code] for code in names if code in self.series]
        if not inputs:
            raise table.fault("formula", "it reads no series. Add one, or make this a reference series.")
        # An entered value holds over a holiday, so it closes a formula only if nothing else is read.
        made = [other for other in inputs if not other.is_entered] or inputs
        return replace(
            series,
            rolls=self.series[series.periods_of[0]].rolls if series.periods_of else series.rolls,
            clocks=tuple(dict.fromkeys(clock for other in inputs for clock in other.clocks)),
            calendars=series.calendars
            or tuple(dict.fromkeys(code for other in made for code in other.calendars)),
        )
