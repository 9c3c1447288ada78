"""The versions of the solvers that come inside CasADi's wheel."""

import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path


@cache
def bundled_version(solver: str) -> str:
    """As its pkg-config file gives it. A CasADi that was built without one is named instead."""
    casadi = distribution("casadi")
    path = Path(str(casadi.locate_file(f"casadi/pkgconfig/{solver}.pc")))
    text = path.read_text() if path.exists() else ""
    match = re.search(r"^Version: *(\S+)", text, re.MULTILINE)
    return match[1] if match else f"of CasADi {casadi.version}"
