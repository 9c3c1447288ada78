"""Records whose fields are declared once, for NumPy, for kernels and for mypy alike.

    class PointFields:
        x = Float()

    class Point(PointFields, Record): ...
    class Points(PointFields, Records[Point], of=Point): ...

`point.x` is then a float, in Python and in a kernel, and `points.x` is the whole column.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np

from models.arrays import Bools, Floats, Ints

# Up to this many records are quicker to copy twice, as bytes, than to view as another type.
FEW = 64

One = TypeVar("One")
Value = TypeVar("Value")
Column = TypeVar("Column")

if TYPE_CHECKING:

    class Record:
        """One element of `Records`. Writing to it writes to the array that it came from."""

        def item(self) -> tuple[Any, ...]: ...

    class _Array(Generic[One]):
        """The part of an array's interface that records may use. It has no fields by name."""

        dtype: np.dtype[Any]
        itemsize: int

        def __len__(self) -> int: ...
        def __iter__(self) -> Iterator[One]: ...
        @overload
        def __getitem__(self, index: int | np.integer[Any]) -> One: ...
        @overload
        def __getitem__(self, index: slice | Ints | Bools | list[int]) -> Self: ...
        def __getitem__(self, index: Any) -> Any: ...
        def __setitem__(self, index: int | slice | Ints | Bools, value: One | Self) -> None: ...
        # NumPy indexes records field by field. These two move them whole, in a third of the time.
        def take(self, rows: Ints) -> Self: ...
        def put(self, rows: Ints, values: Self) -> None: ...
        def copy(self) -> Self: ...
        def repeat(self, counts: int | Sequence[int] | Ints) -> Self: ...
        def tolist(self) -> list[tuple[Any, ...]]: ...
else:

    class Record(np.void):
        """One element of `Records`. Writing to it writes to the array that it came from."""

    class _Array(np.ndarray, Generic[One]):
        pass


class Records(_Array[One]):
    """A one-dimensional array of records of one kind."""

    layout: ClassVar[np.dtype[Any]]
    _as_bytes: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls, of: type[Record]) -> None:
        declared = (each for base in reversed(of.__mro__) for each in vars(base).values())
        fields = [(each.name, each.code) for each in declared if isinstance(each, Field)]
        plain = np.dtype(fields, align=True)
        cls.layout = np.dtype((of, plain))
        cls._as_bytes = np.dtype(f"V{plain.itemsize}")
        for name, _ in fields:
            setattr(cls, name, _column(name))

    @classmethod
    def empty(cls, count: int) -> Self:
        """Room for a kernel to fill."""
        made: Self = np.ndarray.__new__(cls, count, cls.layout)  # type: ignore[type-var]
        return made

    @classmethod
    def zeros(cls, count: int) -> Self:
        """Records whose every field is 0."""
        return cls._viewing(np.zeros(count, cls.layout))

    @classmethod
    def of(cls, rows: Sequence[tuple[Any, ...]]) -> Self:
        """Records from tuples that have their fields in order."""
        return cls._viewing(np.array(rows, cls.layout))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The parts one after another."""
        # As bytes, since NumPy takes microseconds to compare each pair of record types.
        if sum(map(len, parts)) <= FEW * len(parts):
            whole = bytearray().join(map(np.ndarray.tobytes, parts))  # type: ignore[arg-type]
            return cls._viewing(np.frombuffer(whole, cls.layout))
        rows = np.concatenate([part.whole_rows() for part in parts])
        return cls._viewing(rows.view(cls.layout))

    def copy(self, order: Any = "C") -> Self:
        """A copy, made as bytes. NumPy's own goes field by field, which is several times slower."""
        return self.joined([self])

    @classmethod
    def _viewing(cls, array: Any) -> Self:
        made: Self = array.view(cls)
        return made

    def whole_rows(self) -> np.ndarray[Any, Any]:
        """A view in which each record is one value, compared bit for bit."""
        return np.ndarray.view(self, self._as_bytes, np.ndarray)  # type: ignore[call-overload, no-any-return]


def _column(name: str) -> property:
    """A field of all records at once, as a plain array."""

    def read(records: Any) -> Any:
        return records.view(np.ndarray)[name]

    def write(records: Any, values: Any) -> None:
        records[name] = values

    return property(read, write)


class Field(Generic[Value, Column]):
    """One field: a value of a record, and a column of an array of them."""

    code: ClassVar[str]

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, holder: Record, owner: type) -> Value: ...
    @overload
    def __get__(self, holder: Records[Any], owner: type) -> Column: ...
    def __get__(self, holder: Any, owner: type) -> Any:
        return holder[self.name]

    def __set__(self, holder: Any, value: Value | Column | Sequence[Value]) -> None:
        holder[self.name] = value


class Float(Field[float, Floats]):
    """A number of 64 bits."""

    code = "f8"


class Int(Field[int, Ints]):
    """A whole number of 64 bits, or a member of an `IntEnum`."""

    code = "i8"


class ShortInt(Field[int, Ints]):
    """A whole number of 32 bits."""

    code = "i4"


class Flag(Field[bool, Bools]):
    """True or false."""

    code = "?"
