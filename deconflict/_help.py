"""Let `help()` on a call explain its keywords, which its signature shows only as `**options`."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Call = TypeVar("Call", bound=Callable[..., Any])


def explaining(*options: type) -> Callable[[Call], Call]:
    """Add the docstrings of these classes of keywords to a call's own."""

    def explained(call: Call) -> Call:
        first, *others = (one.__doc__ or "" for one in (call, *options))
        call.__doc__ = "\n\n".join([inspect.cleandoc(first), *map(_unindented, others)])
        return call

    return explained


def _unindented(docstring: str) -> str:
    """Keeps the keywords one step in from their heading, however Python has indented them."""
    heading, _, keywords = inspect.cleandoc(docstring).partition("\n")
    return heading + textwrap.indent(keywords, "    ")
