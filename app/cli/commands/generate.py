import json
from typing import Annotated

import typer

from app.cli.files import write_text
from app.cli.options import Output
from models.traffic.generate import Kind, generate


def command(
    kind: Annotated[Kind, typer.Argument(help="The family of traffic.")],
    count: Annotated[
        int, typer.Option("--aircraft", "--count", "-n", help="The number of aircraft.")
    ] = 10,
    seed: Annotated[int, typer.Option(help="The same seed gives the same scenario.")] = 0,
    radius_nm: Annotated[
        float | None,
        typer.Option(help="Distance from the middle at the start, NM. 200 unless that is crowded."),
    ] = None,
    output: Output = None,
    as_json: Annotated[bool, typer.Option("--json", help="The output is always JSON.")] = False,
) -> None:
    """Make a seeded scenario: a circle, a random circle, two flows or a grid."""
    lines = [json.dumps(plane) for plane in generate(kind, count, seed, radius_nm)["aircraft"]]
    write_text('{"aircraft": [\n  ' + ",\n  ".join(lines) + "\n]}", output)
