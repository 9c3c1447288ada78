import pytest

from app.examples.catalogue import examples


@pytest.mark.parametrize("name", ["streams-full", "streams-oblique"])
def test_both_ways_in_agree_on_the_examples(name, cli, client):
    body = client.post("/v1/crossing", json=examples()[name].request).json()
    assert body["separated"] and body == cli("crossing", name, "--json").json


def test_too_tight_a_spacing_is_a_422_and_exit_2(cli, client):
    response = client.post("/v1/crossing", json={"speed_kt": 450, "spacing_nm": 5})
    run = cli("crossing", "streams-full", "--spacing-nm", 5)
    assert (response.status_code, run.code) == (422, 2)
    assert "the least that works is 5.14" in response.json()["detail"]
    assert response.json()["detail"] in run.err


def test_the_table_and_the_plot_keep_ids_as_text(cli, tmp_path):
    arrivals = [{"id": "[red]$\\x$", "route": 2, "time_s": 1}]
    request = {"speed_kt": 450, "spacing_nm": 5.3, "arrivals": arrivals}
    run = cli("crossing", "-", "--plot", tmp_path / "lanes.svg", stdin=request)
    assert run.code == 0 and "[red]$\\x$" in run.out and "20.2" in run.out
    assert "Route 2" in (tmp_path / "lanes.svg").read_text()
