import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Patterns of the files that are checked.
DOCUMENTED = (
    "models/arrays.py",
    "models/deadline.py",
    "models/text.py",
    "models/units.py",
    "models/airspace/*.py",
    "models/clearances/*.py",
    "models/continuous/*.py",
    "models/crossing/*.py",
    "models/detours/*.py",
    "models/flight/*.py",
    "models/geometry/*.py",
    "models/traffic/*.py",
    "models/verifier/*.py",
    "solvers/advise/*.py",
    "solvers/continuous/native/*.py",
    "solvers/crossing/*.py",
    "solvers/detours/*.py",
    "solvers/planning/*.py",
    "solvers/resolve/*.py",
    "solvers/simulation/*.py",
)


def undocumented(body):
    """Yield the classes, public functions and public methods that have no docstring."""
    for node in body:
        is_class = isinstance(node, ast.ClassDef)
        is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        needs_one = is_class or (is_function and not node.name.startswith("_"))
        if needs_one and not ast.get_docstring(node):
            yield node
        if is_class:
            yield from undocumented(node.body)


@pytest.mark.parametrize("pattern", DOCUMENTED)
def test_every_class_and_public_function_has_a_docstring(pattern):
    paths = sorted(ROOT.glob(pattern))
    assert paths
    missing = [
        f"{path.relative_to(ROOT)}:{node.lineno} {node.name}"
        for path in paths
        for node in undocumented(ast.parse(path.read_text(encoding="utf-8")).body)
    ]
    assert not missing
