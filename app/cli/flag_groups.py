"""Give a command many flags that reach it as one argument."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

Command = Callable[..., None]


def keyword(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def with_group(
    command: Command,
    parameter: str,
    flags: list[inspect.Parameter],
    gather: Callable[[Mapping[str, Any]], Any],
) -> Command:
    """Typer sees `flags` in place of `parameter`, which gets `gather` of those that were given."""

    @functools.wraps(command)
    def wrapped(**given: Any) -> None:
        values = {flag.name: given.pop(flag.name) for flag in flags}
        chosen = {f.name: values[f.name] for f in flags if values[f.name] != f.default}
        command(**given, **{parameter: gather(chosen)})

    own = [p for p in inspect.signature(command).parameters.values() if p.name != parameter]
    wrapped.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    wrapped.__annotations__ = {each.name: each.annotation for each in own + flags}
    return wrapped
