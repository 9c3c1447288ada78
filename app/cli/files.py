"""Turn a command's FILE into a request, and write its output files."""

import json
import sys
from pathlib import Path
from typing import Any

from app.examples.catalogue import examples
from app.formats.json_text import read_json
from app.formats.local_file import LocalFile
from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from app.overrides import Overrides, overridden
from app.whole_file import write_whole
from models.errors import InputError
from models.schema.parsing import Model, parse
from models.schema.scenario import Scenario
from models.schema.suggestions import did_you_mean


def read_bytes(file: str) -> bytes:
    """A file of the given name wins over an example."""
    if file == "-":
        return sys.stdin.buffer.read()
    try:
        return LocalFile.read(Path(file))
    except OSError as error:
        if file in examples():
            return json.dumps(examples()[file].request).encode()
        message = f"cannot read {file!r}: {error.strerror}"
        if isinstance(error, FileNotFoundError) and Path(file).stem == file:
            message += f", and no such example{did_you_mean(file, [*examples()])}"
        raise InputError(message) from None


def load_request(model: type[Model], file: str, **overrides: Any) -> Model:
    """A JSON request. Overrides that are None are left as the file has them."""
    given = {field: value for field, value in overrides.items() if value is not None}
    return parse(model, overridden(read_json(read_bytes(file)), given))


def load_traffic(model: type[Model], file: str, read: ReadOptions, overrides: Overrides) -> Model:
    """A scenario, or a request that extends one, from a file in any supported format."""
    return parse(model, overridden(read_scenario_document(read_bytes(file), read), overrides))


def load_scenario(file: str, read: ReadOptions, overrides: Overrides) -> Scenario:
    return load_traffic(Scenario, file, read, overrides)


def write_text(text: str, output: Path | None) -> None:
    """To a file, or to standard output, as UTF-8 and with line ends as they are."""
    data = text.encode() if text.endswith("\n") else f"{text}\n".encode()
    if output is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        write_whole(output, data)
