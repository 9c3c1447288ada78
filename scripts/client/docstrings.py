"""The schema's descriptions as docstrings, which is what `help()` shows."""

import inspect
import textwrap

from pydantic import BaseModel
from pydantic.fields import ComputedFieldInfo, FieldInfo

INDENT = "    "
# The project's line length, less a class body's indent and a docstring's two sets of quotes.
WIDTH = 100 - len(INDENT) - 6

AnyField = FieldInfo | ComputedFieldInfo


def summary_of(model: type[BaseModel]) -> str:
    """A model's own docstring."""
    if not model.__doc__:
        raise ValueError(f"{model.__name__} has no docstring: give it one in the schema")
    return inspect.cleandoc(model.__doc__)


def description_of(model: type[BaseModel], name: str, field: AnyField) -> str:
    """A field's description."""
    if not field.description:
        raise ValueError(f"{model.__name__}.{name} has no description: give it one in the schema")
    return field.description


def entry(name: str, description: str, depth: int = 1) -> list[str]:
    """The lines that describe one field, `depth` indents deep."""
    return textwrap.wrap(
        f"{name}: {description}",
        WIDTH,
        initial_indent=INDENT * depth,
        subsequent_indent=INDENT * (depth + 1),
        break_on_hyphens=False,
    )


def class_source(name: str, bases: str, docstring: list[str], annotations: dict[str, str]) -> str:
    """A class that holds a docstring, given as lines, and annotations."""
    text = "\n".join(docstring).replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    body = [f'"""{text}\n"""', "", *(f"{field}: {hint}" for field, hint in annotations.items())]
    return f"class {name}({bases}):\n" + textwrap.indent("\n".join(body), INDENT)
