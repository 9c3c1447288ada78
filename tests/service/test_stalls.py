import json
import select
import socket
from contextlib import ExitStack
from http.client import HTTPResponse

import httpx
import pytest

from models.traffic.generate import generate
from tests.support.processes import PATIENCE_S
from tests.support.traffic import crossing_pair

SETTINGS = {"workers": 1, "read_timeout_s": 1}


def head(route, length):
    return f"POST {route} HTTP/1.1\r\nHost: test\r\nContent-Length: {length}\r\n\r\n".encode()


@pytest.fixture
def connect():
    with ExitStack() as stack:

        def connected(service, sent=b""):
            address = ("127.0.0.1", httpx.URL(service.server.url).port)
            link = stack.enter_context(socket.create_connection(address, PATIENCE_S))
            link.sendall(sent)
            return link

        yield connected


def answer(link):
    response = HTTPResponse(link)
    response.begin()
    return response.status, json.loads(response.read())


@pytest.mark.parametrize(
    "sent",
    [
        b"",
        b"POST /v1/res",
        b"POST /v1/resolve HTTP/1.1\r\nHost: te",
        head("/v1/resolve", 100),
        head("/v1/batch", 100) + b"[{",
        b"POST /v1/convert HTTP/1.1\r\nHost: t\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nid\r\n",
    ],
)
def test_a_stalled_request_gets_408_and_is_closed(service, connect, sent):
    before = service.metric("deconflict_requests_total", status="408")
    link = connect(service, sent)
    status, problem = answer(link)
    assert (status, problem["status"], link.recv(1)) == (408, 408, b"")
    service.wait_for(lambda: service.metric("deconflict_requests_total", status="408") > before)
    assert service.metric("deconflict_body_bytes") == 0


def test_a_second_request_on_a_connection_is_watched_too(service, connect):
    link = connect(service, b"GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n")
    assert answer(link)[0] == 200
    link.sendall(b"GET /hea")
    assert answer(link)[0] == 408


def test_a_body_that_stalls_after_its_refusal_is_closed(service, connect):
    link = connect(service, head("/v1/resolve", 10**9))
    assert answer(link)[0] == 413
    link.sendall(b"{")
    assert link.recv(1) == b""


def trickle(link, pieces):
    """Whether the service waited for them all."""
    for piece in pieces:
        if select.select([link], [], [], 0.15)[0]:
            return False
        link.sendall(piece)
    return True


@pytest.mark.parametrize("start", [head("/v1/detect", 1000), b"GET / HTTP/1.1\r\nX-Slow: "])
def test_a_byte_now_and_then_does_not_keep_a_request_alive(service, connect, start):
    link = connect(service, start)
    assert not trickle(link, [b"a"] * 100)
    assert answer(link)[0] == 408


def test_a_steady_upload_and_a_solve_may_each_outlast_the_timeout(service, connect):
    body = json.dumps(generate("circle", 20) | {"time_limit_s": 2}).encode()
    link = connect(service, head("/v1/resolve", 15 * 4096 + len(body)))
    assert trickle(link, [b" " * 4096] * 15 + [body])
    assert answer(link)[0] == 200


def test_endless_headers_are_refused(service, connect):
    link = connect(service, b"GET / HTTP/1.1\r\nX-Long: ")
    assert trickle(link, [b"a" * 70_000])
    assert answer(link)[0] == 431


def test_a_batch_whose_answer_is_not_read_loses_its_connection(service, connect):
    # Notes come back as warnings, so this answer is larger than the sockets' buffers.
    wordy = crossing_pair(source={"format": "csv", "notes": ["x" * 2_000_000]})
    body = json.dumps([wordy] * 12).encode()
    connect(service, head("/v1/batch", len(body)) + body)
    service.wait_for(lambda: "stopped reading" in service.server.log.read_text())
    service.wait_for(lambda: service.metric("deconflict_body_bytes") == 0)


def test_half_sent_uploads_hold_no_batch_seat_and_only_so_much_memory(start_service, connect):
    service = start_service(workers=1, max_body_mb=1, max_in_flight_mb=4, read_timeout_s=PATIENCE_S)
    links = [connect(service, head("/v1/batch", 10**6) + b" " * 600_000) for _ in range(6)]
    service.wait_for(lambda: service.metric("deconflict_body_bytes") == 3_600_000)
    large = json.dumps(crossing_pair()) + " " * 200_000

    refused = service.http.post("/v1/resolve", content=large)
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "2")
    assert "limit of 4 MB" in refused.json()["detail"]
    line = service.http.post("/v1/batch", json=[crossing_pair()]).json()
    assert line["resolution"]["status"] == "optimal"

    for link in links:
        link.close()
    service.wait_for(lambda: service.metric("deconflict_body_bytes") == 0)
    assert service.http.post("/v1/resolve", content=large).status_code == 200
