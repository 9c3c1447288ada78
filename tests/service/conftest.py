import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.processes import PATIENCE_S, patient_server, wait_for


def is_forked(process):
    return "forkserver" in " ".join(process.cmdline())


class Service:
    """A real server, with what tests need to watch it and to harm its workers."""

    wait_for = staticmethod(wait_for)

    def __init__(self, server, folder, stack):
        self.server, self.folder = server, folder
        self.http = stack.enter_context(
            httpx.Client(base_url=server.url, timeout=PATIENCE_S, trust_env=False)
        )
        self._threads = stack.enter_context(ThreadPoolExecutor(16))

    def resolve(self, scenario, **options):
        return self.http.post("/v1/resolve", json=scenario, **options)

    def in_background(self, scenario):
        return self._threads.submit(self.resolve, scenario)

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        samples = [sample for family in families for sample in family.samples]
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    def interim_statuses(self):
        """The status of each interim answer so far. The service must log at the debug level."""
        lines = self.server.log.read_text().splitlines(keepends=True)
        told = [line for line in lines if "has an interim answer" in line and line.endswith("\n")]
        return [json.loads(line)["status"] for line in told]

    def processes(self):
        return psutil.Process(self.server.process.pid).children(recursive=True)

    def long_workers(self):
        """Those whose priority was lowered, which happens once a job is no longer quick."""
        found, usual = [], psutil.Process(self.server.process.pid).nice()
        for process in self.processes():
            with suppress(psutil.Error):
                # A solver that a worker starts inherits its priority.
                lowered = process.nice() > usual and psutil.Process(process.ppid()).nice() == usual
                if lowered and process.status() != psutil.STATUS_ZOMBIE and is_forked(process):
                    found.append(process)
        return found


def started(stack, folder, environment=(), startup="", **settings):
    named = {f"DECONFLICT_{name.upper()}": str(value) for name, value in settings.items()}
    environment = dict(environment) | named
    server = stack.enter_context(patient_server(startup, TMPDIR=str(folder), **environment))
    return Service(server, folder, stack)


@pytest.fixture
def start_service(tmp_path):
    with ExitStack() as stack:
        yield lambda **settings: started(stack, tmp_path, **settings)


@pytest.fixture(scope="module")
def module_service(request, tmp_path_factory):
    """One service for a whole file, with the file's SETTINGS."""
    with ExitStack() as stack:
        yield started(stack, tmp_path_factory.mktemp("service"), **request.module.SETTINGS)


@pytest.fixture
def service(module_service):
    wait_for(lambda: not module_service.metric("deconflict_jobs_running"))
    wait_for(lambda: not module_service.long_workers())
    return module_service
