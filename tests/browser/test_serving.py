"""How the page's files are served. These need no browser."""

from app.http.routes import map as map_route
from app.http.routes.page import FOLDER


def test_every_file_is_served_under_the_policy(client):
    files = [file for file in FOLDER.rglob("*") if file.is_file()]
    assert len(files) > 1
    for file in files:
        name = file.relative_to(FOLDER).as_posix()
        response = client.get("/" if name == "index.html" else f"/web/{name}")
        assert response.content == file.read_bytes(), name
        assert response.headers["content-security-policy"].startswith("default-src 'none'")


def test_nothing_else_is_served(client):
    for name in ("missing.js", "scene", "%2e%2e/jobs.py"):
        assert client.get(f"/web/{name}").status_code == 404


def test_the_page_is_not_in_the_api_description(client):
    paths = client.get("/openapi.json").json()["paths"]
    assert "/v1/resolve" in paths
    assert not [path for path in paths if path == "/" or path.startswith(("/web", "/map"))]


def test_without_the_map_extra_there_are_no_lines(monkeypatch):
    monkeypatch.setattr(map_route, "PACKAGE", "a-package-that-is-not-installed")
    assert map_route.map_lines("coasts", "coarse").status_code == 204
