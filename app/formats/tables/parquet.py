"""Parquet as a table. A few bytes of it can stand for any number of rows, so sizes come first."""

from typing import Any

from app.formats.read_report import some
from app.formats.tables.feeds import keyed_table, keys_to_read
from app.formats.tables.table import Table
from app.formats.unknown import not_recognised
from models.errors import InputError, TooLargeError

BYTES_A_CELL = 8
BATCH_ROWS = 2**16
LONGEST_TEXT = 1000
PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def parquet_table(data: bytes, max_bytes: int) -> Table:
    try:
        import pyarrow
    except ImportError:
        raise InputError(
            "reading Parquet needs pyarrow: pip install 'atm-deconflict[parquet]'"
        ) from None
    try:
        return _table(data, max_bytes)
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        cause = some([str(error).partition("\n")[0]])
        raise InputError(f"the Parquet file is damaged or cut short: {cause}") from None


def _table(data: bytes, max_bytes: int) -> Table:
    from pyarrow import BufferReader, parquet

    file = parquet.ParquetFile(BufferReader(data))
    names = file.schema_arrow.names
    if not (read := keys_to_read(names)):
        raise not_recognised(f"it is Parquet with the columns {some(names, 8)}")
    for name in read:
        if file.schema_arrow.field(name).type.num_fields:
            raise InputError(f"column {name!r:.50} holds lists or records, not single values")
    # Of whole row groups, because pyarrow aborts when asked about a damaged column.
    groups = [file.metadata.row_group(k) for k in range(file.num_row_groups)]
    _check_size(sum(group.total_byte_size for group in groups), max_bytes)
    columns = [column for column in file.schema if column.path in read]
    row_bytes = sum(max(column.length or 0, BYTES_A_CELL) for column in columns)
    _check_size(sum(group.num_rows for group in groups) * row_bytes, max_bytes)
    # As a dictionary, a long text takes its room once, however many rows repeat it.
    texts = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
    try:
        shared = parquet.ParquetFile(BufferReader(data), read_dictionary=texts)
        rows = _rows(shared, read, BATCH_ROWS, max_bytes)
    except OSError as error:
        if "DictAccumulator" not in str(error):
            raise
        # Delta encodings cannot be read so, and there one text may fill every row of a batch.
        longest = max(1, *(group.total_byte_size for group in groups))
        rows = _rows(file, read, min(max(max_bytes // longest, 1), BATCH_ROWS), max_bytes)
    if not rows:
        raise InputError("the Parquet file has columns, and no aircraft in them")
    return keyed_table("parquet", names, read, rows)


def _rows(file: Any, read: list[str], batch_rows: int, max_bytes: int) -> list[Any]:
    """Measured again as they come, since a file's word on itself may be untrue."""
    rows: list[Any] = []
    held = 0
    for batch in file.iter_batches(batch_rows, columns=read, use_threads=False):
        batch.validate(full=True)
        for column in batch.columns:
            held += max(getattr(column, "indices", column).nbytes, len(column) * BYTES_A_CELL)
        _check_size(held, max_bytes)
        rows += zip(*(_values(name, batch.column(name)) for name in read), strict=True)
    return rows


def _check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise TooLargeError(
            f"the Parquet file holds more than the limit of {max_bytes} bytes, unpacked"
        )


def _values(name: str, column: Any) -> list[Any]:
    """Numbers, text and flags, as JSON would give them. Times become Unix seconds."""
    from pyarrow import types

    kind = column.type
    if types.is_dictionary(kind):
        used = column.indices.dictionary_encode()
        words = _values(name, column.dictionary.take(used.dictionary))
        return [None if index is None else words[index] for index in used.indices.to_pylist()]
    if types.is_timestamp(kind) or types.is_duration(kind):
        ticks = column.cast("int64").to_pylist()
        return [None if tick is None else tick / PER_SECOND[kind.unit] for tick in ticks]
    if types.is_decimal(kind) or types.is_floating(kind):
        column = column.cast("float64")
    elif not (types.is_integer(kind) or types.is_boolean(kind)):
        column = column.cast("string")
    values: list[Any] = column.to_pylist()
    if types.is_string(column.type) and any(len(text or "") > LONGEST_TEXT for text in values):
        raise TooLargeError(
            f"column {name!r:.50} holds a text past the limit of {LONGEST_TEXT:,} characters"
        )
    return values
