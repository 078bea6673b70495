"""Checks how series and formulas fit together, and gives calculated series their inputs' timing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from assessments.core.dependencies import all_inputs, names_behind
from assessments.core.formulas import MAX_DEPTH, Call, Formula, Name, Node, children
from assessments.core.methodology import CALCULATED, Parameter, Series
from assessments.core.units import price_factor
from assessments.methodologies.curves import misfits
from assessments.methodologies.references import SERIES_FUNCTIONS, formulas_of, series_named, unknown_names
from assessments.methodologies.tables import MAX_FAULTS, MethodologyError, Table, fault

# Each series is followed through all the definitions that it reads, on loading and on every run.
MAX_DEFINED = 5_000_000


class Linker:
    def __init__(
        self,
        series: Mapping[str, Series],
        tables: Mapping[str, Table],
        definitions: Mapping[str, Formula],
        parameters: Mapping[str, Parameter],
    ) -> None:
        self.series, self.tables = dict(series), tables
        self.definitions, self.parameters = definitions, parameters
        self._depths: dict[str, int] = {}

    def linked(self, *, reads_others: bool = False) -> dict[str, Series]:
        readers = sum(1 + len(series.bases) + len(series.fallbacks) for series in self.series.values())
        if sum(len(formula.text) for formula in self.definitions.values()) * readers > MAX_DEFINED:
            limit = f"their characters times the series, bases and fallbacks is limited to {MAX_DEFINED:,}"
            raise fault("definitions", f"{limit}. Shorten them, or split the methodology.")
        unknown = unknown_names(self.series, self.tables, self.definitions, self.parameters, reads_others)
        if faults := dict.fromkeys(islice(unknown, MAX_FAULTS)):
            raise MethodologyError(*faults)
        for name in self._in_order({name: formula.names for name, formula in self.definitions.items()}):
            self._depths[name] = self._check_depth(f"definitions.{name}", self.definitions[name])
        inputs = all_inputs(self.series, self.definitions)
        checked: set[Formula] = set()
        for code in self._in_order(inputs):
            self.series[code] = series = self._with_timing(self.series[code], inputs[code])
            for key, formula in formulas_of(series, self.tables[code]):
                if formula not in checked:
                    checked.add(formula)
                    self._check_depth(key, formula)
            self._check_fit(series)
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

    def _check_depth(self, key: str, formula: Formula) -> int:
        """Definitions nest too, so depth is counted through them. A bracket may add two levels to a tree."""

        def depth(node: Node) -> int:
            if isinstance(node, Name) and node.name in self._depths:
                return self._depths[node.name] + 2
            return max((depth(child) + 1 for child in children(node)), default=0)

        if (found := depth(formula.tree)) > 3 * MAX_DEPTH + 2:
            raise fault(
                key, f"with its definitions, its nesting passes the depth limit of {MAX_DEPTH}. Flatten it."
            )
        return found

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

    def _check_fit(self, series: Series) -> None:
        table = self.tables[series.code]
        for formula in filter(None, (series.formula, *series.fallbacks)) if series.is_prompt else ():
            for name in self._read_plainly(formula.tree):
                if not self.series[name].has_one_period:
                    words = f"{name} has several periods. Write nth({name}, 1), or give periods."
                    raise table.fault("formula" if series.formula else "fallbacks", words)
        if series.average_of and (unit := self.series[series.average_of].unit) != series.unit:
            words = f'an average keeps the unit of {series.average_of}. Give {series.code} unit = "{unit}".'
            raise table.fault("average_of", words)
        for words in misfits(series, self.series):
            raise MethodologyError(f"{table.key('curve')}.{words}")
        if series.slope_from:
            curve = self.series[series.slope_from]
            if curve.has_one_period or curve.unit != series.unit:
                raise table.fault("slope_from", f"name a series in {series.unit} with two or more months.")
        for key in ("port_differentials", "incoterm_differentials"):
            for code in getattr(series, key).values():
                if price_factor(self.series[code].unit, series.unit, series.usg_per_tonne) is None:
                    raise table.fault(key, f"{code} is not in {series.unit}. Give it that unit.")

    def _read_plainly(self, tree: Node) -> list[str]:
        """The series that a formula reads for its own period."""
        seen: set[str] = set()
        waiting = [tree]
        while waiting:
            node = waiting.pop()
            if isinstance(node, Name) and node.name not in seen:
                seen.add(node.name)
                waiting += [self.definitions[node.name].tree] if node.name in self.definitions else []
            elif not (isinstance(node, Call) and node.function in (*SERIES_FUNCTIONS, "shift")):
                waiting += children(node)
        return sorted(name for name in seen if name in self.series)
