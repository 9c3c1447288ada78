import pytest

from app.examples.catalogue import examples
from tests.detours.cases import flying


@pytest.mark.parametrize("name", ["detour-35", "detour-90", "detour-traffic"])
def test_the_route_and_the_command_give_the_same_answer(name, cli, client):
    response = client.post("/v1/detour", json=examples()[name].request)
    run = cli("detour", name, "--json")
    assert (response.status_code, run.code, run.err) == (200, 0, "")
    assert response.json() == run.json
    assert all(detour["separated"] for detour in run.json["detours"])


def test_the_table_shows_the_methods_side_by_side(cli):
    run = cli("detour", "detour-35", "--search", "step", "--method", "dubins", "--method", "3hc")
    assert run.code == 0 and "curve" not in run.out
    assert all(text in run.out for text in ("49.81", "777.0", "36.1", "corners", "Best: 3hc"))


def test_no_way_round_exits_1_and_ids_stay_text(cli, tmp_path):
    aircraft = [flying("[bold]$\\x$", -6 + 0j, 50 + 0j), flying("$\\y$", -6j, 0)]
    plot = tmp_path / "detour.svg"
    run = cli("detour", "-", "--plot", plot, stdin={"aircraft": aircraft, "search": "step"})
    assert run.code == 1 and "[bold]$\\x$" in run.out and "too near" in run.out
    assert "not separated" in plot.read_text()


def test_a_bad_flag_exits_2(cli):
    run = cli("detour", "detour-35", "--radius-nm", "-1")
    assert run.code == 2 and "radius_nm" in run.err
