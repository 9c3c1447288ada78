import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from app.settings import PREFIX, ServiceSettings
from benchmarks.server import Server, free_port, wait_until_ready

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text()
START, CURL, COMMANDS = re.findall(r"```sh\n(.*?)```", README, re.DOTALL)
(ANSWER,) = re.findall(r"```json\n(.*?)```", README, re.DOTALL)


def assert_shows(shown, real):
    if isinstance(shown, dict):
        for key in shown:
            assert_shows(shown[key], real[key])
    elif isinstance(shown, list):
        for one, other in zip(shown, real, strict=True):
            assert_shows(one, other)
    else:
        assert shown == (pytest.approx(real, rel=2e-3) if isinstance(real, float) else real)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_make_serve_answers_the_curl_as_printed(tmp_path):
    serve, test = (line.partition("#")[0].split() for line in START.splitlines())
    assert " ".join(test) in (ROOT / ".ci/run").read_text()
    port, log = free_port(), tmp_path / "serve.log"
    # Without the flags of the make that runs these tests.
    environment = {
        name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "ARGS")
    }
    with log.open("wb") as output:
        process = subprocess.Popen(
            serve,
            cwd=ROOT,
            env=environment | {"DECONFLICT_PORT": str(port)},
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        wait_until_ready(Server(f"http://127.0.0.1:{port}", process, log))
        real, advised = (
            subprocess.check_output(
                ["bash", "-c", CURL.replace(":8000/v1/resolve", f":{port}/v1/{job}")],
                env={"PATH": os.environ["PATH"]},
            )
            for job in ("resolve", "advise")
        )
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(60)
    assert_shows(json.loads(ANSWER), json.loads(real))
    (side_by_side,) = re.findall(r"^\| For the two aircraft.*", README, re.MULTILINE)
    given = json.loads(real)["maneuvers"] + json.loads(advised)["clearances"]
    assert re.findall("`(.*?)`", side_by_side) == [one["instruction"] for one in given]


def test_the_commands_run(tmp_path):
    (tmp_path / ".venv").symlink_to(ROOT / ".venv")
    run = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", COMMANDS], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.count("optimal: ") == 4
    assert (tmp_path / "plan.png").exists()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page",
    [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))],
    ids=lambda page: page.name,
)
def test_every_page_is_listed_and_its_links_lead_somewhere(page):
    assert page.parent == ROOT or f"(docs/{page.name})" in README
    for file, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_every_setting_is_documented():
    page = (ROOT / "docs/production.md").read_text()
    assert [
        name for name in ServiceSettings.model_fields if f"`{PREFIX}{name.upper()}`" not in page
    ] == []
