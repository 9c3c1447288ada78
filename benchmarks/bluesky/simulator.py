"""Real BlueSky as a child process, in an environment of its own."""

import json
import shutil
import subprocess
import sys
import venv
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchmarks.bluesky.recording import Recording

ROOT = Path(__file__).parents[2]
HOME = ROOT / ".cache" / "bluesky"
PLUGIN = ROOT / "integrations" / "bluesky" / "deconflict.py"
REQUIREMENT = "bluesky-simulator==1.1.1"
LOG = HOME / "bluesky.log"
PLUGIN_NAME = "DECONFLICT"
LONGEST_RUN_S = 2400.0
HOLD_S = 15.0  # shorter than the default, for the checks in which the service never answers


class Simulator:
    def __init__(self, process: subprocess.Popen[str], service_url: str) -> None:
        self.process, self.service_url = process, service_url

    def start(self, resolver: str, commands: Sequence[str], seconds: float) -> Recording:
        """A new run, with BlueSky's default zone, look-ahead and resolution factor."""
        return self.go_on(["RESET", "DT 1", "ASAS ON", f"RESO {resolver}", *commands], seconds)

    def go_on(self, commands: Sequence[str], seconds: float, strict: bool = True) -> Recording:
        assert self.process.stdin and self.process.stdout
        job = {"commands": list(commands), "seconds": seconds}
        print(json.dumps(job), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if not line:
            raise RuntimeError(f"BlueSky stopped:\n{LOG.read_text()[-3000:]}")
        answer = json.loads(line)
        refused = [echo["text"] for echo in answer["echoes"] if echo["flags"]]
        if refused and strict:
            raise RuntimeError(f"BlueSky refused a command: {refused}")
        return Recording(answer["rows"], [echo["text"] for echo in answer["echoes"]])


@contextmanager
def running_bluesky(service_url: str, python: Path | None = None) -> Iterator[Simulator]:
    """Start the BlueSky that `python` has. By default the release, which is installed first."""
    python = python or _environment()
    workdir = _workdir(service_url, python)
    command = [str(python), str(Path(__file__).with_name("inside.py")), str(workdir)]
    with (
        LOG.open("w") as log,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        try:
            yield Simulator(process, service_url)
        finally:
            process.terminate()


def _environment() -> Path:
    python, installed = HOME / "venv" / "bin" / "python", HOME / "venv" / REQUIREMENT
    if not installed.exists():
        print(f"Installing {REQUIREMENT} in {HOME.relative_to(ROOT)}", file=sys.stderr)
        venv.create(HOME / "venv", with_pip=True, symlinks=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", REQUIREMENT], check=True)
        installed.touch()
    return python


def _workdir(service_url: str, python: Path) -> Path:
    """BlueSky's defaults, but with ours as the only plugin: `datafeed` is a network client."""
    workdir = HOME / "work"
    (workdir / "plugins").mkdir(parents=True, exist_ok=True)
    shutil.copy(PLUGIN, workdir / "plugins")
    locate = [str(python), "-I", "-c", "import bluesky; print(bluesky.resource('default.cfg'))"]
    defaults = Path(subprocess.check_output(locate, text=True).strip())
    ours = f"enabled_plugins = ['deconflict']\ndeconflict_url = {service_url!r}\n"
    ours += f"deconflict_hold_s = {HOLD_S}\n"
    (workdir / "settings.cfg").write_text(f"{defaults.read_text()}\n{ours}")
    return workdir
