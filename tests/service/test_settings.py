import os
import subprocess
import sys

import httpx
import pytest

from app.http.probe import port
from app.settings import ignored_variables, read_settings
from models.errors import InputError

KUBERNETES = {
    "DECONFLICT_PORT": "tcp://127.0.0.9:80",
    "DECONFLICT_PORT_80_TCP": "tcp://127.0.0.9:80",
    "DECONFLICT_PORT_80_TCP_ADDR": "127.0.0.9",
    "DECONFLICT_SERVICE_HOST": "127.0.0.9",
    "DECONFLICT_SERVICE_PORT_HTTP": "80",
    "DECONFLICT_DASK_PORT": "tcp://127.0.0.10:8786",
}


def test_the_address_that_kubernetes_sets_is_not_taken_for_the_port(monkeypatch):
    for name, value in KUBERNETES.items():
        monkeypatch.setenv(name, value)
    assert (read_settings().port, port(), read_settings(port=9).port) == (8000, 8000, 9)
    (warning,) = ignored_variables()
    assert "Kubernetes" in warning


def test_the_service_starts_under_kubernetes_and_the_probe_finds_it(start_service):
    service = start_service(environment=KUBERNETES, workers=1)
    assert "Kubernetes" in service.server.log.read_text()
    environment = os.environ | {"DECONFLICT_PORT": str(httpx.URL(service.server.url).port)}
    assert subprocess.run([sys.executable, "-m", "app.http.probe"], env=environment).returncode == 0


def test_the_probe_names_a_bad_port(monkeypatch):
    monkeypatch.setenv("DECONFLICT_PORT", "eighty")
    with pytest.raises(SystemExit, match="not a port number"):
        port()


def test_one_niceness_stands_for_every_lane(monkeypatch):
    monkeypatch.setenv("DECONFLICT_NICENESS", "0")
    assert read_settings().niceness == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("PORT", "eighty", "integer"),
        ("NICENESS", "0,5", "one number, or four"),
        ("NICENESS", "0,9,5,16", "do not fall"),
        ("NICENESS", "-1", "greater than or equal to 0"),
        ("MAX_IN_FLIGHT_MB", "8", "at least DECONFLICT_MAX_BODY_MB"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value, words):
    monkeypatch.setenv(f"DECONFLICT_{name}", value)
    with pytest.raises(InputError, match=f"DECONFLICT_{name}: .*{words}"):
        read_settings()
