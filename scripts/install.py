"""Make `.venv` and install the project into it: `python3 scripts/install.py EXTRA`.

uv does it several times faster than pip. It does not read pip's settings, so it is given them. If
it cannot follow them, or fails, pip does the work instead and says so.
"""

import ast
import os
import subprocess
import sys
import venv
from pathlib import Path

VENV = Path(".venv")
PYTHON, UV = str(VENV / "bin" / "python"), str(VENV / "bin" / "uv")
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
# Between them these import what the product uses, which is a fifth of what is installed.
IMPORTS = (
    "import numba; numba.njit(lambda: 0)(); import app.http.server, rich.table, shapely, pyproj",
    "import solvers.continuous.registry as back_ends; back_ends.warm_up();"
    "import app.cli.commands.resolve, matplotlib.figure",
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


def find_pip() -> list[str]:
    """This interpreter's pip, if it can install into another: setting up a new one is slow."""
    borrowed = [sys.executable, "-m", "pip", "--python", PYTHON]
    own = [PYTHON, "-m", "pip"]
    if not any(VENV.glob("lib/*/site-packages/pip")):
        if subprocess.run([*borrowed, "--version"], capture_output=True).returncode == 0:
            return borrowed
        subprocess.run([PYTHON, "-m", "ensurepip", "--default-pip"], check=True)
    return own


def install_with_uv(pip: list[str], wanted: list[str]) -> None:
    if os.environ.get("INSTALLER") == "pip":
        raise NotWithUvError("INSTALLER is pip")
    listing = subprocess.run(
        [*pip, "config", "list"], stdout=subprocess.PIPE, text=True, check=True
    )
    arguments, variables = for_uv(pip_settings(listing.stdout))
    fetch = [*pip, "install", "--quiet", "--only-binary=uv", *PINNED, "uv"]
    if not Path(UV).exists() and subprocess.run(fetch).returncode:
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
    if not Path(PYTHON).exists():
        venv.create(VENV, symlinks=True)
    pip, wanted = find_pip(), [*PINNED, "pip", "--editable", f".[{extra}]"]
    try:
        install_with_uv(pip, [*wanted, *["--compile-bytecode"] * (extra == "dev")])
    except NotWithUvError as reason:
        print(f"{reason}, so pip is installing; it takes longer", file=sys.stderr, flush=True)
        return subprocess.run([*pip, "install", "--quiet", *wanted]).returncode
    return write_bytecode()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
