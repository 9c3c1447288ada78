import pytest

import deconflict
from deconflict._worker import WORKER


@pytest.fixture(scope="session", autouse=True)
def _stop_the_worker():
    yield
    WORKER.stop()


@pytest.fixture(autouse=True)
def _give_the_worker_the_counting_clock(counting_clock, monkeypatch):
    for name, value in counting_clock.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def remote(server):
    with deconflict.Client(server.url) as client:
        yield client


@pytest.fixture(params=["here", "client"])
def calls(request):
    return deconflict if request.param == "here" else request.getfixturevalue("remote")
