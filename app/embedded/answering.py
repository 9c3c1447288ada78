"""Answer one call as the service would, without the service's limits."""

import gc
import json
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from app.examples.catalogue import example_infos, example_request
from app.formats.local_file import LocalFile
from app.formats.options import ReadOptions
from app.jobs import JOBS, answer_json, converted, read_request
from app.modes import exported_model
from app.problems import problem, problem_for
from models.errors import InputError
from models.schema.export import ExportOptions, ExportRequest
from models.schema.parsing import parse

Tell = Callable[[str], None]


class Answerer:
    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        self._loaded = False

    def answer(self, head: dict[str, Any], body: bytes) -> tuple[dict[str, bool], bytes]:
        try:
            return {"failed": False}, self._work(head, body)
        except InputError as error:
            failure = problem_for(error)
        except Exception as error:
            # There is no log to look the cause up in, so the caller gets it.
            failure = problem(500, f"the solver crashed: {error!r}\n{traceback.format_exc()}")
        return {"failed": True}, failure.model_dump_json().encode()

    def _work(self, head: dict[str, Any], body: bytes) -> bytes:
        if head["job"] == "convert":
            return _converted(head, body)
        if head["job"] == "examples":
            return _examples(head["name"])
        self._load_engine()
        if head["job"] == "export":
            options = parse(ExportOptions, {"format": head["format"]})
            text = exported_model(read_request(ExportRequest, body), options.format)
            return json.dumps(text).encode()
        return answer_json(JOBS[head["job"]], body).body

    def _load_engine(self) -> None:
        """Outside the time limit, since the first compile takes longer than most limits."""
        if self._loaded:
            return
        from solvers.compile import is_compiled, warm_up

        if not is_compiled():
            self._tell("deconflict is compiling its engine; this happens once")
        warm_up()
        gc.freeze()  # a collection through all that has been loaded would pause a solve
        self._loaded = True


def _converted(head: dict[str, Any], body: bytes) -> bytes:
    if head["folder"] is not None:
        body = LocalFile(body)
        body.folder = Path(head["folder"])
    return converted(body, parse(ReadOptions, head["options"]))


def _examples(name: str | None) -> bytes:
    if name is None:
        return json.dumps([info.model_dump() for info in example_infos()]).encode()
    return json.dumps(example_request(name)).encode()
