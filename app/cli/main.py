"""The entry point. Exit 0: done and separated. 1: conflicts found or left. 2: bad input."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from app import discovery
from app.cli import commands
from models.errors import InputError, SolverError

BAD_INPUT = 2
SOLVER_FAILED = 3
COLLECT_EVERY = 50_000


def build_cli(names: Sequence[str]) -> typer.Typer:
    cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    cli.callback()(_options)
    for name in names:
        cli.command(name)(discovery.load(commands, name).command)
    return cli


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("atm-deconflict"))
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Keep aircraft apart with the smallest speed and heading changes.

    A research tool, not certified for operations. Try: deconflict resolve crossing-pair
    """


def _escape_what_cannot_be_shown() -> None:
    """A console's code page may lack a letter of an id. An escape keeps two such ids apart."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        # Collecting among the libraries' objects, as they load and at exit, takes a third of a run.
        gc.set_threshold(COLLECT_EVERY)
        atexit.register(gc.freeze)
    _escape_what_cannot_be_shown()
    arguments = list(arguments)
    names = discovery.module_names(commands)
    # Importing only the command that was asked for keeps the start quick.
    wanted = [name for name in names if [name] == arguments[:1]] or names
    try:
        build_cli(wanted)(arguments, prog_name="deconflict")
    except (InputError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else SOLVER_FAILED)
