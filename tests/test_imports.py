from graphlib import TopologicalSorter

import grimp

APPS = ("pricedesk", "compliance", "reports", "assessments", "accounts", "ledger")


def test_no_modules_import_one_another_in_a_circle():
    graph = grimp.build_graph(*APPS, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    # It raises CycleError, which names the circle.
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 500
