"""An empty sky passes as safe, so a file that lost all its aircraft must not become one."""

import json

import pytest

from tests.formats.samples import sample

FILES = {
    "named": "00:00:00.00>CRE KL1 B738 SUGOL 120 FL100 250\n",
    "grounded": "callsign,lat,lon,track,gs_kt,on_ground\nA,1,1,0,9,true\nB,1,1,90,9,true\n",
    "unplaced": json.dumps({"now": 1.7e9, "aircraft": [{"hex": "abc123", "alt_baro": 9000}]}),
    "converted": json.dumps(
        {"aircraft": [], "source": {"format": "csv", "left_out": {"no_time": 2}}}
    ),
}
WORDS = "nothing to judge"


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("command", ["detect", "resolve", "simulate", "convert", "export"])
def test_commands_refuse_it(cli, command, name):
    run = cli(command, "-", stdin=FILES[name].encode())
    assert (run.code, run.out, WORDS in run.err) == (2, "", True)


def test_a_filter_that_leaves_nobody_is_named(cli):
    run = cli("detect", "-", "--area", "0,0,1,1", stdin=sample("opensky.json").encode())
    assert (run.code, "5 outside the area" in run.err) == (2, True)


def test_it_fails_in_a_batch(cli):
    run = cli("batch", "-", "head-on", "--workers", 1, stdin=FILES["named"].encode())
    assert (run.code, "1 failed, 1 optimal" in run.out, WORDS in run.out) == (2, True, True)


@pytest.mark.parametrize(("route", "name"), [("convert", "grounded"), ("resolve", "converted")])
def test_the_service_refuses_it(client, route, name):
    response = client.post(f"/v1/{route}", content=FILES[name])
    assert (response.status_code, WORDS in response.json()["detail"]) == (422, True)


def test_a_sky_that_is_empty_is_still_separated(cli):
    assert cli("detect", "-", stdin={"time": 1, "states": None}).code == 0
