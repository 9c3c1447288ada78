"""`python -m app` is another name for the `deconflict` command."""

import os
import sys

if __name__ == "__main__":
    # `python -m` puts the working folder first on the path. Unless our code is there, take it off
    # before importing anything more: even `pathlib` could be a file of the user's.
    root = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))  # noqa: PTH120
    if not sys.flags.safe_path and os.path.realpath(sys.path[0]) != root:
        del sys.path[0]

    from app.cli.main import main

    main()
