"""What every answer can do: give its lists as tables, and show itself in a notebook."""

import json
from collections.abc import Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any, ClassVar, get_origin, get_type_hints

from deconflict import _html
from deconflict._errors import InputError
from deconflict._record import Json, Record, fields_of, json_name
from deconflict._transport import Transport

if TYPE_CHECKING:
    from pandas import DataFrame


class Result(Record):
    # The list that `to_pandas` gives unless asked for another.
    _main: ClassVar[str]

    def __init__(self, fields: Json, request: bytes, transport: Transport | None = None) -> None:
        super().__init__(fields)
        # As it was sent, for the picture: the caller may go on to change their own dict.
        self.__dict__["_request"] = request
        # Whoever answered, in case the picture needs paths that the call did not ask for.
        self.__dict__["_transport"] = transport

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle holds no connection, no process and no API key."""
        return self.__dict__ | {"_transport": None}

    def to_pandas(self, table: str | None = None) -> "DataFrame":
        """The main list of the answer, or the one that is named, with a row for each entry."""
        return data_frame(*self._table(table or self._main))

    def _table(self, name: str) -> tuple[list[str], list[Json]]:
        kinds = self._tables()
        if name not in kinds:
            raise InputError(f"there is no table {name!r}: choose from {', '.join(kinds)}")
        return [json_name(field) for field in fields_of(kinds[name])], self._json[name]

    def _tables(self) -> dict[str, type]:
        hints = get_type_hints(type(self))
        return {
            name: kind
            for name, kind in fields_of(type(self)).items()
            if kind and get_origin(hints[name]) is list
        }

    def _shown(self) -> list[str]:
        return [self._main, *self._tables()]

    def _picture(self, request: Json) -> _html.Picture:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        tables = {name: self._table(name) for name in self._shown()}
        picture = self._picture(json.loads(self.__dict__["_request"]))
        return _html.page(type(self).__name__, self._json, tables, picture)


def data_frame(columns: Sequence[str], rows: Sequence[dict[str, Any]]) -> "DataFrame":
    try:
        from pandas import DataFrame
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas: pip install pandas") from error
    return DataFrame(deepcopy(list(rows)), columns=list(columns))
