"""Which series are made from which, and so the order in which a day is assessed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from graphlib import TopologicalSorter

from assessments.core.facts import Submission
from assessments.core.formulas import Formula
from assessments.core.methodology import CALCULATED, Methodology, Series

Graph = Mapping[str, frozenset[str]]


def formulas_behind(formulas: Iterable[Formula], definitions: Mapping[str, Formula]) -> list[Formula]:
    """These formulas and every definition that they lead to."""
    found, followed = list(formulas), set()
    for formula in found:
        for name in formula.names:
            if name in definitions and name not in followed:
                followed.add(name)
                found.append(definitions[name])
    return found


def names_behind(formulas: Iterable[Formula], definitions: Mapping[str, Formula]) -> list[str]:
    return list(
        dict.fromkeys(name for formula in formulas_behind(formulas, definitions) for name in formula.names)
    )


def own_formulas(series: Series) -> list[Formula]:
    """The formulas that the series may use whatever is submitted."""
    formulas = [series.formula, *series.fallbacks, series.bases.get(series.differential_to)]
    return [formula for formula in formulas if formula]


def inputs_of(series: Series, definitions: Mapping[str, Formula]) -> list[str]:
    """Every name that the series refers to, parameters and definitions included."""
    named = [
        *names_behind(own_formulas(series), definitions),
        series.average_of,
        series.data_from,
        series.slope_from,
        *(series.curve.reads if series.curve else ()),
        *series.periods_of,
        *series.judgment_bases,
        *series.port_differentials.values(),
        *series.incoterm_differentials.values(),
    ]
    return [name for name in dict.fromkeys(named) if name]


def built_together(series: Mapping[str, Series]) -> list[str]:
    """The curves that may follow one another. Each waits for the inputs of them all."""
    return [code for code, each in series.items() if each.by_proxy]


def all_inputs(series: Mapping[str, Series], definitions: Mapping[str, Formula]) -> dict[str, list[str]]:
    inputs = {code: inputs_of(each, definitions) for code, each in series.items()}
    together = built_together(series)
    shared = list(dict.fromkeys(name for code in together for name in inputs[code]))
    return {code: shared if series[code].by_proxy else names for code, names in inputs.items()}


@lru_cache(maxsize=32)
def graph_of(methodology: Methodology) -> Graph:
    inputs = all_inputs(methodology.series, methodology.definitions)
    return {code: frozenset(names).intersection(methodology.series) for code, names in inputs.items()}


def basis_for(methodology: Methodology, series: Series, basis: str) -> str:
    """The basis on which a submission is valued. The series' own price cannot serve, so its swap does."""
    if series.rules.revalues_bases and series.own_swap and basis in _made_from(methodology, series.code):
        return series.own_swap
    return basis


@lru_cache(maxsize=256)
def _made_from(methodology: Methodology, code: str) -> frozenset[str]:
    """The series, and those that are calculated from it or from its data."""
    inputs = graph_of(methodology)
    graph = {
        reader: inputs[reader] if series.method in CALCULATED else inputs[reader] & {series.data_from}
        for reader, series in methodology.series.items()
    }
    return frozenset(reader for reader in graph if code in upstream(graph, reader))


@lru_cache(maxsize=32)
def priced_from(methodology: Methodology) -> Mapping[str, tuple[Series, ...]]:
    """Each market, and the series that are made from its submissions. Its own comes first."""
    markets = (series for series in methodology.series.values() if series.takes_submissions)
    found: dict[str, tuple[Series, ...]] = {series.code: (series,) for series in markets}
    for series in methodology.series.values():
        if series.data_from:
            found[series.data_from] += (series,)
    return found


def related_to(methodology: Methodology, series: Series) -> Series | None:
    """The market whose change moves its expected price. One with the same data would only agree with it."""
    if series.data_from and series.related == series.data_from:
        series = methodology.series[series.data_from]
    return methodology.series.get(series.related)


def screening_inputs(methodology: Methodology, market: str) -> list[str]:
    """What the influence test may read in a market, beyond the inputs of the market's own price."""
    readers = [series for series in priced_from(methodology).get(market, ()) if series.limits_influence]
    names = {name for series in readers for name in graph_of(methodology)[series.code]}
    names.update(related.code for series in readers if (related := related_to(methodology, series)))
    return sorted(names - {market} - graph_of(methodology)[market])


def floating_inputs(methodology: Methodology, submissions: Iterable[Submission]) -> list[tuple[str, str]]:
    """Each market, and a series on which one of its submissions floats."""
    pairs = set()
    for market, basis in {
        (s.market, s.basis) for s in submissions if s.basis and s.market in methodology.series
    }:
        named = methodology.series[market].bases.get(basis)
        own = basis_for(methodology, methodology.series[market], basis)
        for name in names_behind([named], methodology.definitions) if named else [own]:
            if name not in methodology.definitions and name not in methodology.parameters:
                pairs.add((market, name))
    return sorted(pairs)


def assessment_order(
    methodology: Methodology,
    floating: Iterable[tuple[str, str]],
    traded: Iterable[str] = (),
    wanted: Iterable[tuple[str, str]] = (),
) -> tuple[tuple[str, ...], dict[str, set[str]]]:
    """Series after their inputs; and, by market, the bases that are themselves made from that market.

    Where floating prices form a loop, the pair given first is kept. `traded` series need no fallback today.
    `wanted` pairs, of a market and what its screening reads, are kept wherever they form no loop.
    """
    graph = dict(graph_of(methodology))
    for code in traded:
        graph[code] &= set(
            inputs_of(replace(methodology.series[code], fallbacks=()), methodology.definitions)
        )
    circular: dict[str, set[str]] = {}
    together = built_together(methodology.series)
    for market, basis in floating:
        readers = together if market in together else [market]
        if upstream(graph, basis).isdisjoint(readers):
            graph |= {reader: graph[reader] | {basis} for reader in readers}
        else:
            circular.setdefault(market, set()).add(basis)
    for market, read in wanted:
        if market not in upstream(graph, read):
            graph[market] |= {read}
    return _sorted(tuple(graph.items())), circular


def upstream(graph: Graph, code: str) -> set[str]:
    """The series and all that it is made from."""
    found, waiting = {code}, [code]
    while waiting:
        new = graph[waiting.pop()] - found
        found |= new
        waiting += new
    return found


@lru_cache(maxsize=32)
def _sorted(graph: tuple[tuple[str, frozenset[str]], ...]) -> tuple[str, ...]:
    return tuple(TopologicalSorter({code: sorted(inputs) for code, inputs in graph}).static_order())
