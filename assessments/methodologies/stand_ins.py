"""Parameters that hold a placeholder for the agency's own figure, and the series made from them."""

from functools import lru_cache

from assessments.core.dependencies import graph_of, inputs_of, upstream
from assessments.core.methodology import Methodology


def stand_ins(methodology: Methodology) -> set[str]:
    return {code for code, each in methodology.parameters.items() if "stand-in" in each.description.lower()}


@lru_cache(maxsize=32)
def made_with_stand_ins(methodology: Methodology) -> tuple[str, ...]:
    """The series that read one, directly or by way of other series."""
    marked, known = stand_ins(methodology), methodology.series
    direct = {code for code in known if marked.intersection(inputs_of(known[code], methodology.definitions))}
    graph = graph_of(methodology)
    return tuple(code for code in known if direct and direct & upstream(graph, code))
