"""The schema's types as annotations that need only the standard library."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

PLAIN = {bool: "bool", int: "int", float: "float", str: "str", NoneType: "None", Any: "Any"}


class Hints(ABC):
    """Writes annotations. Answers and requests differ in how they show what has parts."""

    def of(self, annotation: Any) -> str:
        """The source of one annotation, for the value as it is in JSON."""
        origin = get_origin(annotation)
        inner = get_args(annotation)
        if origin is Annotated:
            return self.of(inner[0])
        if origin in (Union, UnionType):
            return self.any_of(inner)
        if origin is Literal:
            return self.choice(inner)
        if origin in (list, tuple, set, frozenset, Sequence):
            return self.sequence(self.any_of([one for one in inner if one is not Ellipsis]))
        if origin in (dict, Mapping):
            return self.mapping(inner[1])
        if annotation in PLAIN:
            return PLAIN[annotation]
        if isinstance(annotation, type) and issubclass(annotation, Enum):
            return self.choice(tuple(member.value for member in annotation))
        if is_model(annotation):
            return self.model(annotation)
        raise TypeError(f"scripts/client/hints.py has no annotation for {annotation!r}")

    def any_of(self, annotations: Sequence[Any]) -> str:
        """A union with no repeats."""
        return " | ".join(dict.fromkeys(map(self.of, annotations)))

    @abstractmethod
    def choice(self, values: tuple[Any, ...]) -> str:
        """One of a few values."""

    @abstractmethod
    def sequence(self, item: str) -> str:
        """A JSON array."""

    @abstractmethod
    def mapping(self, value: Any) -> str:
        """A JSON object with any keys."""

    @abstractmethod
    def model(self, model: type[BaseModel]) -> str:
        """A JSON object with a model's fields."""


def is_model(annotation: Any) -> bool:
    """Whether this is a pydantic model, and not a list or a union of them."""
    is_class = isinstance(annotation, type) and get_origin(annotation) is None
    return is_class and issubclass(annotation, BaseModel)


def models_in(annotation: Any) -> list[type[BaseModel]]:
    """The models that an annotation names, without those in their fields."""
    if is_model(annotation):
        return [annotation]
    return [model for inner in get_args(annotation) for model in models_in(inner)]
