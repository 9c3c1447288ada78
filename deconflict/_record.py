"""Read JSON by attribute. Parts are wrapped when first read, so a large answer costs only JSON."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any, get_args, get_type_hints

Json = dict[str, Any]
LONGEST_LIST_SHOWN = 3


class Record:
    """Its annotations name its fields. One that does not apply is None."""

    def __init__(self, fields: Json) -> None:
        self.__dict__["_json"] = fields

    def to_dict(self) -> Json:
        """A copy of the JSON that the service gave."""
        return deepcopy(self._json)

    if TYPE_CHECKING:
        _json: Json
    else:  # hidden from type checkers, which would then accept any misspelling

        def __getattr__(self, name: str) -> Any:
            kinds = fields_of(type(self))
            if name not in kinds:
                raise AttributeError(f"{type(self).__name__} has no field {name!r}")
            value, kind = self._json.get(json_name(name)), kinds[name]
            value = deepcopy(value) if kind is None else _wrapped(kind, value)
            self.__dict__[name] = value
            return value

        def __setattr__(self, name: str, value: object) -> None:
            raise AttributeError(f"{type(self).__name__} is read-only: change its to_dict()")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *fields_of(type(self))})

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other._json == self._json

    def __repr__(self) -> str:
        given = [name for name in fields_of(type(self)) if json_name(name) in self._json]
        shown = (f"{name}={self._brief(name)}" for name in given if name != "settings")
        return f"{type(self).__name__}({', '.join(shown)})"

    def _brief(self, name: str) -> str:
        value = self._json[json_name(name)]
        if isinstance(value, list) and len(value) > LONGEST_LIST_SHOWN:
            return f"[{len(value)} entries]"
        return repr(getattr(self, name))


_FIELDS: dict[type, dict[str, type[Record] | None]] = {}


def _wrapped(kind: type[Record], value: Any) -> Any:
    """A JSON object as a record, and so each one in a list."""
    if isinstance(value, list):
        return [_wrapped(kind, item) for item in value]
    return kind(value) if isinstance(value, dict) else value


def json_name(field: str) -> str:
    """`from` is a keyword, so its attribute is `from_`."""
    return field.removesuffix("_")


def fields_of(kind: type) -> dict[str, type[Record] | None]:
    """Each field, with the kind of record that it holds, if any."""
    if kind not in _FIELDS:
        hints = get_type_hints(kind).items()
        _FIELDS[kind] = {name: _record_in(hint) for name, hint in hints if name[0] != "_"}
    return _FIELDS[kind]


def _record_in(hint: Any) -> type[Record] | None:
    if inner := get_args(hint):
        return next(filter(None, map(_record_in, inner)), None)
    return hint if isinstance(hint, type) and issubclass(hint, Record) else None
