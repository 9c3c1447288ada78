import json
from typing import Annotated

import typer

from app.cli.files import write_text
from app.cli.options import AsJson, Output
from app.cli.printing import print_table
from app.examples.catalogue import example_infos, example_request


def command(
    name: Annotated[str | None, typer.Argument(help="Print this example's request.")] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """List the built-in requests, or print one."""
    if name is not None:
        write_text(json.dumps(example_request(name), indent=2), output)
    elif as_json or output:
        write_text(json.dumps([info.model_dump() for info in example_infos()]), output)
    else:
        rows = [(e.name, e.route.removeprefix("/v1/"), e.summary) for e in example_infos()]
        print_table("Examples", ("Name", "Command", "What it shows"), rows)
