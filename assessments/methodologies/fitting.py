"""Checks that a methodology's series and formulas fit together."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

from assessments.core.curves.feeds import factor_between
from assessments.core.formulas import MAX_DEPTH, Call, Formula, Name, Node, children
from assessments.core.methodology import Methodology, Series
from assessments.core.units import price_factor
from assessments.methodologies.curves import misfits
from assessments.methodologies.references import SERIES_FUNCTIONS, formulas_of
from assessments.methodologies.tables import MethodologyError, TomlTable, fault


def check_fit(methodology: Methodology, tables: Mapping[str, TomlTable]) -> None:
    _Fit(methodology, tables).check()


class _Fit:
    def __init__(self, methodology: Methodology, tables: Mapping[str, TomlTable]) -> None:
        self.series, self.definitions, self.tables = methodology.series, methodology.definitions, tables
        self._depths: dict[str, int] = {}

    def check(self) -> None:
        names = {name: formula.names for name, formula in self.definitions.items()}
        for name in filter(names.__contains__, TopologicalSorter(names).static_order()):
            self._depths[name] = self._check_depth(f"definitions.{name}", self.definitions[name])
        checked: set[Formula] = set()
        for code, series in self.series.items():
            for key, formula in formulas_of(series, self.tables[code]):
                if formula not in checked:
                    checked.add(formula)
                    self._check_depth(key, formula)
            self._check_fit(series)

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
        swap = self.series.get(series.own_swap) if series.own_swap != series.slope_from else None
        if swap and (swap is series or not swap.swap or not factor_between(swap, series)):
            raise table.fault("own_swap", f"name another series that is a swap, in {series.unit}.")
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
