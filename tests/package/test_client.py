import gzip
import pickle
import subprocess
import sys
import threading
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from app.examples.catalogue import examples
from app.problems import problem
from benchmarks.server import free_port
from deconflict import Client, InputError, ServiceError, _http

ROOT = Path(__file__).parents[2]
PAIR = examples()["crossing-pair"].request
NO_CONFLICTS = b'{"conflicts": [], "zone_entries": [], "warnings": []}'


@contextmanager
def stub(status=200, media_type="application/json", body=NO_CONFLICTS, hold=None):
    """A server that hangs up after each answer, without saying that it will."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self):
            posted = self.rfile.read(int(self.headers["Content-Length"]))
            seen.append((self.path, self.headers["X-API-Key"], posted))
            self.close_connection = True
            if hold:
                hold.wait()
                return
            self.send_response(status)
            self.send_header("Content-Type", media_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", seen
        finally:
            server.shutdown()


def test_it_sends_the_key_under_a_prefix_and_survives_a_closed_connection():
    with stub() as (url, seen), Client(f"{url}/atm/", api_key="secret") as client:
        assert [client.detect(PAIR).conflicts for _ in range(3)] == [[], [], []]
        assert "secret" not in repr(client)
    assert [request[:2] for request in seen] == [("/atm/v1/detect", "secret")] * 3


def test_a_large_body_is_zipped(monkeypatch):
    monkeypatch.setattr(_http, "ZIP_ABOVE_BYTES", 10)
    with stub() as (url, seen):
        Client(url).detect({"aircraft": []})
    assert gzip.decompress(seen[0][2]) == b'{"aircraft":[]}'


def test_a_body_that_is_refused_while_it_is_sent_is_bad_input(remote, tmp_path):
    (file := tmp_path / "large.gz").write_bytes(_http.GZIP_MARK + bytes(33 * 2**20))
    with pytest.raises(InputError, match="larger than the limit of 32 MB"):
        remote.read(file)


@pytest.mark.parametrize(
    ("status", "media_type", "body", "words"),
    [
        (401, "application/problem+json", problem(401, "no key").model_dump_json(), "^no key$"),
        (502, "text/html", "<h1>", "502 Bad Gateway with text/html"),
        (200, "text/html", "<h1>", "not an answer of deconflict"),
    ],
)
def test_other_failures_are_not_blamed_on_the_input(status, media_type, body, words):
    with stub(status, media_type, body.encode()) as (url, _):
        with pytest.raises(ServiceError, match=words) as caught:
            Client(url).detect(PAIR)
        assert pickle.loads(pickle.dumps(caught.value)).status == status


def test_a_silent_service_and_an_absent_one_are_told_apart():
    hold = threading.Event()
    with stub(hold=hold) as (url, _):
        try:
            with pytest.raises(ServiceError, match=r"gave no answer within 0\.2 s"):
                Client(url, timeout_s=0.2).detect(PAIR)
        finally:
            hold.set()
        with pytest.raises(ServiceError, match="broke: RemoteDisconnected"):
            Client(url).detect(PAIR)
    with pytest.raises(ServiceError, match=r"cannot reach .*refused"):
        Client(f"http://127.0.0.1:{free_port()}").detect(PAIR)


@pytest.mark.parametrize("url", ["127.0.0.1:8000", "http://", "http://127.0.0.1:x", "file:///x"])
def test_a_bad_url_is_refused_at_once(url):
    with pytest.raises(InputError, match="url: should be like"):
        Client(url)


def test_threads_share_a_client_and_each_gets_its_own_answer(remote):
    def least_nm(minimum):
        return copy.resolve(PAIR, separation={"horizontal_nm": minimum}).min_separation_nm

    with pickle.loads(pickle.dumps(remote)) as copy, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(least_nm, range(1, 9))) == pytest.approx(range(1, 9), abs=1e-3)


def test_the_client_is_installed_alone_and_needs_only_the_standard_library(server, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT / "client", check=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == {f"deconflict/{file.name}" for file in (ROOT / "deconflict").glob("*.*")}
    assert "deconflict/py.typed" in packed
    program = (
        f"import deconflict; answer = deconflict.Client({server.url!r}).resolve({PAIR!r});"
        "print(answer.status, '<img' in answer._repr_html_()); deconflict.read([])"
    )
    run = subprocess.run(
        [sys.executable, "-E", "-S", "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "optimal True\n"
    assert "deconflict.ServiceError: only the client is installed" in run.stderr


def test_both_distributions_have_one_version():
    files = (ROOT / "pyproject.toml", ROOT / "client/pyproject.toml")
    full, alone = (tomllib.loads(file.read_text())["project"] for file in files)
    assert alone["version"] == full["version"]
