from graphlib import TopologicalSorter

import grimp

PACKAGES = ("app", "deconflict", "models", "solvers")


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count, and so do those for types alone."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "models.verifier.verdict" in imports["solvers.planning.solve"]
    # It raises an error that lists the circle.
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
