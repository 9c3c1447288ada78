"""A signal during the first compile ends every process, without waiting for the compile."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import httpx
import psutil
import pytest

from benchmarks.server import free_port
from tests.support.processes import DECONFLICT, PATIENCE_S, wait_for, wait_until_ended
from tests.support.traffic import head_on

pytestmark = pytest.mark.usefixtures("empty_cache")


def is_compiler(process):
    with suppress(psutil.Error):
        return "solvers.compile" in " ".join(process.cmdline())
    return False


@contextmanager
def compiling(cache, *arguments):
    """Yields a command that is compiling. All its processes must then end, with the work undone."""
    with subprocess.Popen([DECONFLICT, *arguments], stderr=subprocess.PIPE, text=True) as command:
        try:
            parent = psutil.Process(command.pid)
            wait_for(lambda: any(map(is_compiler, parent.children(recursive=True))))
            family = parent.children(recursive=True)
            yield command
            wait_until_ended(*family)
        finally:
            command.kill()
    assert not list(cache.glob("native-*/complete"))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda one: one.name)
def test_a_command_takes_its_compilers_with_it(empty_cache, number):
    with compiling(empty_cache, "resolve", "head-on") as command:
        command.send_signal(number)
        assert command.wait(PATIENCE_S) == -number


def test_a_killed_service_takes_its_compilers_with_it(empty_cache):
    with compiling(empty_cache, "serve", "--port", "0") as service:
        service.kill()


def test_the_service_stops_cleanly_and_refuses_what_was_waiting(empty_cache, monkeypatch):
    # More workers than there are threads to start them, and a drain that would outlast the compile.
    monkeypatch.setenv("DECONFLICT_WORKERS", "20")
    monkeypatch.setenv("DECONFLICT_DRAIN_S", str(PATIENCE_S))
    port = free_port()
    with (
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}", timeout=PATIENCE_S, trust_env=False
        ) as client,
        ThreadPoolExecutor(1) as thread,
        compiling(empty_cache, "serve", "--port", str(port)) as service,
    ):
        waiting = thread.submit(client.post, "/v1/resolve", json=head_on())
        wait_for(lambda: 'running{lane="quick"} 1' in client.get("/metrics").text)
        service.terminate()
        assert waiting.result().status_code == 503
        assert service.wait(PATIENCE_S) == 0
        log = service.stderr.read()
    assert '"error"' not in log
    assert "Traceback" not in log
