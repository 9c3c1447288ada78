"""The image and the compose files install the extras that the service can use."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
# `pandas` serves only the Python package's data frames.
NOT_FOR_THE_SERVICE = {"dev", "pandas"}


def extras_in(file):
    (listed,) = re.findall(r'EXTRAS[=:] ?"\[(.*)\]"', (ROOT / file).read_text())
    return set(listed.split(","))


def test_the_image_has_every_extra_of_the_service_and_the_dask_one_adds_dask():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = set(project["optional-dependencies"]) - NOT_FOR_THE_SERVICE
    assert extras_in("Dockerfile") == wanted - {"dask"}
    assert extras_in("docker/compose.dask.yaml") == wanted
