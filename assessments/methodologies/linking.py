"""Checks what series and formulas refer to, and gives calculated series their inputs' timing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from assessments.core.dependencies import inputs_of, own_formulas
from assessments.core.errors import suggest
from assessments.core.formulas import MAX_DEPTH, Call, Formula, Name, Node, children, walk
from assessments.core.methodology import CALCULATED, Parameter, Series
from assessments.core.units import price_factor
from assessments.methodologies.tables import MethodologyError, Table, fault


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

    def linked(self) -> dict[str, Series]:
        if faults := list(dict.fromkeys(self._unknown_names())):
            raise MethodologyError(*faults)
        for name in self._in_order({name: formula.names for name, formula in self.definitions.items()}):
            self._depths[name] = self._check_depth(f"definitions.{name}", self.definitions[name])
        for code in self._in_order({code: inputs_of(s, self.definitions) for code, s in self.series.items()}):
            self.series[code] = self._with_timing(self.series[code])
            for key, formula in self._formulas(self.series[code]):
                self._check_depth(key, formula)
            self._check_fit(self.series[code])
        return self.series

    def _formulas(self, series: Series) -> Iterator[tuple[str, Formula]]:
        key = self.tables[series.code].key
        yield from ((key("formula"), formula) for formula in [series.formula] if formula)
        yield from ((key("fallbacks"), formula) for formula in series.fallbacks)
        yield from ((f"{key('bases')}.{name}", formula) for name, formula in series.bases.items())

    def _unknown_names(self) -> Iterator[str]:
        for kind, names in (("definitions", self.definitions), ("parameters", self.parameters)):
            for name in names:
                if name in self.series or (kind == "definitions" and name in self.parameters):
                    yield f"{kind}.{name}: the name is already taken. Rename one of the two."
        known = {*self.series, *self.definitions, *self.parameters}
        formulas = [(f"definitions.{name}", formula) for name, formula in self.definitions.items()]
        for series in self.series.values():
            formulas += self._formulas(series)
            yield from self._unknown_series(series)
        for key, formula in dict.fromkeys(formulas):
            for name in formula.names:
                if name not in known:
                    parts = name.split("-")
                    joined = any("-".join(parts[:cut]) in known for cut in range(1, len(parts)))
                    hint = suggest(name, known) or " Define it as a series, a parameter or a definition."
                    yield f"{key}: unknown name '{name}'.{hint}" + " A minus needs spaces around it." * joined
            for node in walk(formula.tree):
                if isinstance(node, Call) and node.function in ("nth", "month_end_mean"):
                    subject = node.arguments[0]
                    if isinstance(subject, Name) and subject.name in known - set(self.series):
                        yield f"{key}: {node.function} takes a series, and '{subject.name}' is not one."

    def _unknown_series(self, series: Series) -> Iterator[str]:
        table = self.tables[series.code]
        named = {
            **{key: [getattr(series, key)] for key in ("average_of", "data_from", "slope_from", "related")},
            "periods_of": series.periods_of,
            "judgment_bases": series.judgment_bases,
            "port_differentials": series.port_differentials.values(),
            "incoterm_differentials": series.incoterm_differentials.values(),
            "periods": [roll.after_announced for roll in series.rolls],
        }
        for key, codes in named.items():
            for code in filter(None, codes):
                if code not in self.series:
                    hint = suggest(code, self.series) or " Add it as a series."
                    yield f"{table.key(key)}: unknown series '{code}'.{hint}"
                elif key == "periods" and self.series[code].method != "announced":
                    yield f"{table.key(key)}: after_announced needs an announced series, not {code}."

    def _in_order(self, needs: Mapping[str, list[str]]) -> list[str]:
        graph = {name: [other for other in others if other in needs] for name, others in needs.items()}
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            table = self.tables.get(cycle[0])
            key = (
                f"definitions.{cycle[0]}" if table is None else table.path + ".formula" * ("formula" in table)
            )
            raise fault(key, f"these form a cycle: {' -> '.join(cycle)}. Remove one of the links.") from None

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

    def _with_timing(self, series: Series) -> Series:
        table = self.tables[series.code]
        if series.data_from:
            source = self.series[series.data_from]
            if not source.takes_submissions or source.unit != series.unit:
                raise table.fault("data_from", f"name a series that takes submissions in {series.unit}.")
            return replace(series, rolls=source.rolls, clocks=source.clocks, volume_unit=source.volume_unit)
        if series.method not in CALCULATED:
            return series
        inputs = [self.series[code] for code in inputs_of(series, self.definitions) if code in self.series]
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
        if series.is_prompt:
            for formula in own_formulas(series):
                for name in self._read_plainly(formula.tree):
                    if not self.series[name].has_one_period and formula not in series.bases.values():
                        key = "formula" if series.formula else "fallbacks"
                        raise table.fault(
                            key, f"{name} has several periods. Write nth({name}, 1), or give periods."
                        )
        if series.average_of and self.series[series.average_of].unit != series.unit:
            raise table.fault("unit", f"an average keeps the unit of {series.average_of}. Use that.")
        if series.slope_from and self.series[series.slope_from].has_one_period:
            raise table.fault("slope_from", "name a series with two or more months.")
        for key in ("port_differentials", "incoterm_differentials"):
            for code in getattr(series, key).values():
                if price_factor(self.series[code].unit, series.unit, series.usg_per_tonne) is None:
                    raise table.fault(key, f"{code} is not in {series.unit}. Give it that unit.")

    def _read_plainly(self, tree: Node) -> set[str]:
        """The series that a formula reads for its own period."""
        seen: set[str] = set()
        waiting = [tree]
        while waiting:
            node = waiting.pop()
            if isinstance(node, Name) and node.name not in seen:
                seen.add(node.name)
                waiting += [self.definitions[node.name].tree] if node.name in self.definitions else []
            elif not (isinstance(node, Call) and node.function in ("nth", "shift", "month_end_mean")):
                waiting += children(node)
        return seen & set(self.series)
