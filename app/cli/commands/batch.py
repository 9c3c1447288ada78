import asyncio
import json
import os
import sys
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from app.batch.files import batch_items
from app.batch.items import Item
from app.batch.lines import Answered, Unreadable, answers
from app.batch.runners import LocalRunner, Runner, dask_runner
from app.cli.files import read_bytes, write_text
from app.cli.menu_flags import MENU
from app.cli.options import with_read_options
from app.cli.output import check_output
from app.cli.printing import print_line, print_table
from app.cli.progress import load_engine
from app.cli.scenario_flags import MODE, SEARCH, STATS, WITH_PATHS, with_scenario_flags
from app.formats.options import ReadOptions
from app.limits import RequestLimits
from app.overrides import Overrides
from app.replies import Reply
from app.settings import usable_cores
from app.workers.lanes import BusyError, single_lane
from app.workers.pool import Pool
from models.errors import InputError
from models.text import counted

Files = Annotated[
    list[str],
    typer.Argument(help="Files, folders, examples or -. A file may hold one scenario a line."),
]
Workers = Annotated[
    int | None, typer.Option(min=1, max=256, help="Local processes. Default: one for each core.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        envvar="DECONFLICT_DASK_SCHEDULER", help="Run on the Dask scheduler at this address."
    ),
]
AsLines = Annotated[bool, typer.Option("--json", help="Print the route's JSON lines instead.")]
LinesOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Also write the answers, in order: .jsonl or .json."),
]


@with_read_options
@with_scenario_flags(MODE, *SEARCH, *MENU, WITH_PATHS, STATS)
def command(
    files: Files,
    read: ReadOptions,
    overrides: Overrides,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsLines = False,
    output: LinesOutput = None,
) -> None:
    """Resolve or advise many scenarios in parallel. One bad scenario fails alone."""
    started = time.monotonic()
    check_output(output, files, (".jsonl", ".json"))
    items = batch_items(files, read_bytes, read, overrides)
    kept: dict[int, str] = {}
    rows: dict[int, tuple[str, ...]] = {}
    # Lines that go to the same terminal are progress enough.
    quiet = not sys.stderr.isatty() or (as_json and sys.stdout.isatty())
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(
        *columns, console=Console(stderr=True), transient=True, disable=quiet, redirect_stdout=False
    )
    task = bar.add_task("solving", total=len(items))

    def note(answered: Answered) -> None:
        rows[answered.number] = _row(answered)
        bar.advance(task)
        if output:
            kept[answered.number] = answered.line.decode().rstrip()
        if as_json:
            try:
                write_text(answered.line.decode(), None)
            except BrokenPipeError:
                if not output:
                    raise
                _discard_standard_output()  # its reader has gone, but the file is still wanted

    if not scheduler:
        load_engine()
    with bar:
        asyncio.run(
            _run(items, scheduler, min(workers or usable_cores(), max(len(items), 1)), note)
        )
    if output:
        _save([kept[number] for number in sorted(kept)], output)
    statuses = Counter(row[1] for row in rows.values())
    tally = "".join(f", {count} {status}" for status, count in sorted(statuses.items()))
    summary = f"{counted(len(rows), 'scenario')} in {time.monotonic() - started:.1f} s{tally}"
    if as_json:
        print(summary, file=sys.stderr)
    else:
        headings = ("Scenario", "Status", ">Conflicts", ">Unresolved", ">Cost", ">Time s", "Note")
        print_table("Batch", headings, (rows[number] for number in sorted(rows)))
        print_line(summary, "bold")
    raise typer.Exit(
        2 if statuses["failed"] else 1 if statuses["infeasible"] + statuses["unknown"] else 0
    )


def _discard_standard_output() -> None:
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _save(lines: list[str], output: Path) -> None:
    as_list = output.suffix.lower() == ".json"
    write_text("[" + ",\n".join(lines) + "]" if as_list else "\n".join(lines), output)


async def _run(
    items: list[Item | Unreadable],
    scheduler: str | None,
    workers: int,
    note: Callable[[Answered], None],
) -> None:
    place = (
        dask_runner(scheduler, RequestLimits(), Counter()) if scheduler else _local_runner(workers)
    )
    try:
        async with place as runner, aclosing(answers(runner, items)) as results:
            async for answered in results:
                note(answered)
    except BusyError as error:
        raise InputError(str(error)) from None


@asynccontextmanager
async def _local_runner(workers: int) -> AsyncIterator[Runner]:
    pool = Pool(single_lane(workers), RequestLimits())
    try:
        await pool.start()
        yield LocalRunner(pool, workers)
    finally:
        await pool.close()


def _row(answered: Answered) -> tuple[str, ...]:
    name = answered.name or ""
    if not isinstance(answered.outcome, Reply):
        return name, "failed", "", "", "", "", answered.outcome.detail.replace("\n", "; ")
    answer = json.loads(answered.outcome.body)
    counts = (str(len(answer[key])) for key in ("conflicts", "unresolved"))
    is_advisory = answered.outcome.is_advisory
    cost = answer["cost"] if is_advisory else answer["objective"]["value"]
    notes = [counted(len(answer["clearances"]), "clearance")] if is_advisory else []
    notes += [counted(len(answer["warnings"]), "warning")] if answer["warnings"] else []
    figures = f"{cost:.6g}", f"{answer['solve_time_s']:.3f}"
    return name, answer["status"], *counts, *figures, ", ".join(notes)
