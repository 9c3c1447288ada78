"""Which of the two builds of the kernels this process runs. Importing this is cheap.

The fast build is the product. The checked build is for tests: it compiles the same kernels with
numba's stock pipeline, and an index that is out of range raises `IndexError`.
"""

import os

VARIABLE = "DECONFLICT_CHECKED"


def _is_checked() -> bool:
    given = os.environ.get(VARIABLE, "")
    if given not in ("", "0", "1"):
        raise ValueError(f"{VARIABLE} must be 0 or 1, not {given!r}")
    return given == "1"


IS_CHECKED = _is_checked()
