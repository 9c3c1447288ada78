"""Make `.venv` and install the project into it: `python3 scripts/install.py EXTRA`.

uv does it several times faster than pip. It does not read pip's settings, so it is given them. If
it cannot follow them, or fails, pip does the work instead and says so.
"""

import ast
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

VENV = Path(".venv")
PYTHON, UV_FOLDER = str(VENV / "bin" / "python"), VENV / "uv"
UV = str(UV_FOLDER / "bin" / "uv")
PINNED = ("--constraint", "constraints.txt")
# For each of pip's settings: uv's variable, and what stands between the items if it is a list.
VARIABLES = {
    "index-url": ("UV_INDEX_URL", None),
    "extra-index-url": ("UV_EXTRA_INDEX_URL", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "trusted-host": ("UV_INSECURE_HOST", " "),
    "cert": ("SSL_CERT_FILE", None),
    "client-cert": ("SSL_CLIENT_CERT", None),
    "timeout": ("UV_HTTP_TIMEOUT", None),
    "default-timeout": ("UV_HTTP_TIMEOUT", None),
    "retries": ("UV_HTTP_RETRIES", None),
    "no-cache-dir": ("UV_NO_CACHE", None),
}
# These change neither what is installed nor where it comes from.
HARMLESS = {
    "break-system-packages",
    "cache-dir",
    "disable-pip-version-check",
    "no-color",
    "no-input",
    "progress-bar",
    "quiet",
    "require-virtualenv",
    "root-user-action",
    "verbose",
}
# A later one overrides an earlier one.
SECTIONS = ("global", "install", ":env:")
# Between them these import what a solve uses, which is a small part of what is installed.
IMPORTS = (
    "import numba; numba.njit(lambda: 0)(); import pyomo.core, casadi, highspy, pyscipopt",
    "import app.http.server, app.cli.commands.resolve, pyproj, shapely, uvloop;"
    "import solvers.continuous.registry as back_ends; back_ends.warm_up()",
)


class NotWithUvError(Exception):
    """Its words say why."""


def pip_settings(listing: str) -> dict[str, str]:
    """Those that hold for `pip install`, from what `pip config list` prints."""
    entries = [line.split("=", 1) for line in listing.splitlines()]
    return {
        key.removeprefix(f"{section}."): ast.literal_eval(value)
        for section in SECTIONS
        for key, value in entries
        if key.startswith(f"{section}.")
    }


def for_uv(settings: dict[str, str]) -> tuple[list[str], dict[str, str]]:
    """Arguments and variables. An index's address may hold a password, so it is no argument."""
    arguments, variables = [], {}
    for name, value in settings.items():
        if name == "constraint":
            arguments += [f"--constraint={file}" for file in value.split()]
        elif name in VARIABLES:
            variable, between = VARIABLES[name]
            variables[variable] = between.join(value.split()) if between else value
        elif name not in HARMLESS:
            raise NotWithUvError(f"uv cannot be given pip's setting `{name}`")
    return arguments, variables


def own_pip() -> list[str]:
    if not any(VENV.glob("lib/*/site-packages/pip")):
        subprocess.run([PYTHON, "-m", "ensurepip", "--default-pip"], check=True)
    return [PYTHON, "-m", "pip"]


def install_with_uv(wanted: list[str]) -> None:
    if os.environ.get("INSTALLER") == "pip":
        raise NotWithUvError("INSTALLER is pip")
    # Any pip can fetch uv, and setting up a new one takes seconds.
    pip = [sys.executable, "-m", "pip"] if find_spec("pip") else own_pip()
    listing = subprocess.run(
        [*pip, "config", "list"], stdout=subprocess.PIPE, text=True, check=True
    )
    arguments, variables = for_uv(pip_settings(listing.stdout))
    fetch = [*pip, "install", "--quiet", "--only-binary=uv", f"--target={UV_FOLDER}", *PINNED, "uv"]
    quietly = os.environ | {"PIP_ROOT_USER_ACTION": "ignore", "PIP_REQUIRE_VIRTUALENV": "0"}
    if not Path(UV).exists() and subprocess.run(fetch, env=quietly).returncode:
        raise NotWithUvError("uv could not be installed")
    # As pip does: look in every index, and trust what the system trusts.
    arguments += ["--no-config", "--index-strategy=unsafe-best-match", "--system-certs"]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("UV_")}
    command = [UV, "pip", "install", "--quiet", "--python", PYTHON, *arguments, *wanted]
    if subprocess.run(command, env=inherited | variables).returncode:
        raise NotWithUvError("uv failed")


def write_bytecode() -> int:
    """uv writes none. Python would as it imports, but many containers tell it not to."""
    allowed = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    importing = [subprocess.Popen([PYTHON, "-c", code], env=allowed) for code in IMPORTS]
    return max([abs(process.wait()) for process in importing])


def main(extra: str) -> int:
    # Keeps the working folder off the path of every `python -m` and `python -c` started below.
    os.environ["PYTHONSAFEPATH"] = "1"
    if not Path(PYTHON).exists():
        venv.create(VENV, symlinks=True)
    wanted = [*PINNED, "pip", "--editable", f".[{extra}]"]
    try:
        install_with_uv([*wanted, *["--compile-bytecode"] * (extra == "dev")])
    except NotWithUvError as reason:
        print(f"{reason}, so pip is installing; it takes longer", file=sys.stderr, flush=True)
        return subprocess.run([*own_pip(), "install", "--quiet", *wanted]).returncode
    return write_bytecode()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
