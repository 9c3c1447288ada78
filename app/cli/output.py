"""The file that `-o` names.

Commands save it before they print, because a reader such as `head` ends them by closing the pipe.
"""

from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel

from app.cli.files import write_text
from app.formats.writing import SUFFIXES, format_for, write_plan
from models.errors import InputError
from models.schema.advice import Advisory
from models.schema.answers import Resolution
from models.schema.scenario import Scenario

PLAN_SUFFIXES = (*SUFFIXES.values(), ".json")


def check_output(
    output: Path | None, inputs: Sequence[str | None], suffixes: Sequence[str] = (".json",)
) -> None:
    """Before the work, so that a slip costs neither a long solve nor the input."""
    if output is None:
        return
    name = repr(str(output))
    if output.suffix.lower() not in suffixes:
        endings = f"one of {', '.join(suffixes)}" if len(suffixes) > 1 else suffixes[0]
        raise InputError(f"cannot tell the format of {name}: end its name in {endings}")
    try:
        if not output.parent.is_dir():
            raise InputError(f"cannot write {name}: there is no such folder")
        read = [Path(file) for file in inputs if file and Path(file).exists()]
        if output.exists() and any(map(output.samefile, read)):
            raise InputError(f"cannot write {name}: the answer would replace the input")
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror}") from None


def save_answer(answer: BaseModel, output: Path | None) -> None:
    if output:
        write_text(answer.model_dump_json(), output)


def save_plan(scenario: Scenario, answer: Resolution | Advisory, output: Path | None) -> None:
    if output and output.suffix.lower() != ".json":
        write_text(write_plan(scenario, answer, format_for(output)), output)
    else:
        save_answer(answer, output)
