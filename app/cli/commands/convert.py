from pathlib import Path
from typing import Annotated

import typer

from app.cli.files import read_bytes, write_text
from app.cli.options import AsJson, File, with_read_options
from app.formats.options import ReadOptions
from app.formats.reading import convert


@with_read_options
def command(
    file: File,
    read: ReadOptions,
    output: Annotated[Path | None, typer.Option(help="Write to this file instead.")] = None,
    as_json: AsJson = True,
) -> None:
    """Print any supported traffic file as scenario JSON, with the reader's report in `source`."""
    write_text(convert(read_bytes(file), read).decode(), output)
