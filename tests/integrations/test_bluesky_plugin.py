"""The plugin's feedback law against the real service, flown by a small stand-in for BlueSky."""

import cmath
import math
import socket
import time
from dataclasses import replace
from itertools import combinations

import pytest
from pyproj import Geod

from benchmarks.bluesky.relay import FAULTS, running_relay
from integrations.bluesky.deconflict import Controller, Plane, Rules, Service

SPHERE = Geod(a=6_371_000, f=0)
STEP_S = 2
RULES = Rules()


def plane(name, north_nm, east_nm, track_deg, speed_kt=450, **more):
    velocity = cmath.rect(speed_kt, math.radians(track_deg))
    return Plane(name, north_nm / 60, east_nm / 60, 35_000, velocity, velocity, **more)


def crossing(**more):
    return [plane("A", 0, -30, 90, **more), plane("B", -30, 0, 0)]


def stepped(plane, wanted):
    """Turns at 25° of bank, gains 1 kt a second within its envelope, and moves on a sphere."""
    slowest, fastest = plane.airspeeds_kt
    for _ in range(5):
        airspeed_kt = abs(wanted - plane.wind)
        wanted *= 1 + (min(max(airspeed_kt, slowest), fastest) - airspeed_kt) / abs(wanted)
    speed_kt, track = cmath.polar(plane.velocity)
    most = STEP_S * 9.81 * math.tan(math.radians(25)) / (speed_kt * 1852 / 3600)
    track += min(max(cmath.phase(wanted / plane.velocity), -most), most)
    speed_kt += min(max(abs(wanted) - speed_kt, -STEP_S), STEP_S)
    velocity = cmath.rect(speed_kt, track)
    moved = velocity * math.degrees(STEP_S / 3600 * 1852 / SPHERE.a)
    return replace(
        plane,
        velocity=velocity,
        lat_deg=plane.lat_deg + moved.real,
        lon_deg=plane.lon_deg + moved.imag / math.cos(math.radians(plane.lat_deg)),
        altitude_ft=plane.altitude_ft + plane.vertical_rate_fpm * STEP_S / 60,
    )


class Sky:
    def __init__(self, url, planes, **service):
        self.planes, self.now_s, self.least_nm = planes, 0, math.inf
        self.said, self.steered, self.orders = [], set(), {}
        self.controller = Controller(Service(url, **service), self.said.append, interval_s=20)

    def fly(self, seconds):
        for _ in range(seconds // STEP_S):
            self.orders = self.controller.update(self.planes, RULES, self.now_s)
            self.steered |= self.orders.keys()
            self.planes = [stepped(p, self.orders.get(p.id, p.autopilot)) for p in self.planes]
            self.now_s += STEP_S
            for a, b in combinations(self.planes, 2):
                if abs(a.altitude_ft - b.altitude_ft) < 1000:
                    metres = SPHERE.inv(a.lon_deg, a.lat_deg, b.lon_deg, b.lat_deg)[2]
                    self.least_nm = min(self.least_nm, metres / 1852)
        return self


@pytest.fixture
def relay(server):
    with running_relay(server.url) as started:
        yield started


def test_a_crossing_takes_one_instruction_out_and_one_back(server):
    sky = Sky(server.url, crossing()).fly(400)
    assert 5 < sky.least_nm < 5.4
    assert (sky.controller.solves, sky.controller.instructions) == (1, 4)
    assert not sky.orders and not sky.said


def test_an_order_follows_the_great_circle_across_the_date_line(server):
    def far_north(name, lon_deg, track_deg):
        return replace(plane(name, 0, 0, track_deg), lat_deg=75, lon_deg=lon_deg)

    sky = Sky(server.url, [far_north("A", 179, 88), far_north("B", 183, 272)]).fly(400)
    assert 5 < sky.least_nm < 5.4
    assert sky.controller.solves == 1


def test_a_third_party_makes_room(server):
    beside = [plane("LEFT", 5.5, -30, 90), plane("RIGHT", -5.5, -30, 90)]
    head_on = [plane("A", 0, -30, 90), plane("B", 0, 30, 270, fixed=True)]
    sky = Sky(server.url, head_on + beside).fly(300)
    assert sky.least_nm > 5
    assert sky.steered & {"LEFT", "RIGHT"} and "B" not in sky.steered


@pytest.mark.parametrize(("flag", "mover"), [("fixed", "B"), ("ignored", "A")])
def test_resooff_and_noreso_leave_one_aircraft_to_move(server, flag, mover):
    sky = Sky(server.url, crossing(**{flag: True})).fly(300)
    assert sky.least_nm > 5
    assert sky.steered == {mover}


def test_a_climb_through_a_level_is_resolved_and_the_next_level_is_left_alone(server):
    climber, level = crossing(vertical_rate_fpm=1000)
    planes = [replace(climber, altitude_ft=31_000), level]
    assert Sky(server.url, planes).fly(300).least_nm > 5
    assert not Sky(server.url, [replace(level, id="C", altitude_ft=34_000), level]).fly(2).steered


def test_a_wind_that_the_envelope_cannot_make_up_for(server):
    def in_wind(calm):
        return replace(calm, wind=100j, airspeeds_kt=(abs(calm.velocity - 100j),) * 2)

    sky = Sky(server.url, [in_wind(calm) for calm in crossing()]).fly(300)
    assert sky.least_nm > 5 and not sky.said


def test_the_partner_of_a_deleted_aircraft_goes_back(server):
    sky = Sky(server.url, crossing()).fly(20)
    assert sky.orders
    sky.planes = [sky.planes[0], plane("FAR", 200, 0, 0)]
    assert not sky.fly(20).orders and not sky.said


def test_a_pair_that_cannot_be_separated_is_reported_once(server):
    sky = Sky(server.url, [plane("A", 0, 0, 90), plane("B", 1, 0, 90)]).fly(60)
    assert len(sky.said) == 1 and "A and B are NOT separated" in sky.said[0]


def test_a_pair_inside_the_buffer_does_not_stop_others_being_resolved(server):
    sky = Sky(server.url, [*crossing(), plane("CLOSE", 5.15, -30, 90)]).fly(320)
    assert sky.least_nm > 5 and not sky.said


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_service_is_reported_once_and_used_again(relay, fault):
    relay.fault = fault
    sky = Sky(relay.url, crossing(), time_limit_s=0.05, grace_s=0).fly(60)
    assert len(sky.said) == 1 and "NOT being resolved" in sky.said[0] and not sky.steered
    relay.fault, sky.controller.service = None, Service(relay.url)
    deadline = time.monotonic() + 30
    while sky.controller.fault and time.monotonic() < deadline:
        sky.controller.due_s = sky.now_s
        sky.controller.update(sky.planes, RULES, sky.now_s)
        time.sleep(0.01)
    assert sky.said[1:] == [f"{relay.url} answers again."]
    assert sky.controller.orders


def test_orders_are_flown_out_and_dropped_when_the_service_dies(relay):
    sky = Sky(relay.url, crossing()).fly(2)
    relay.fault = "down"
    sky.fly(400)
    assert sky.least_nm > 5 and not sky.orders and len(sky.said) == 1


def test_the_key_is_sent_and_no_proxy_is_used(relay, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "")
        assert Sky(relay.url + "/", crossing(), api_key="sesame").fly(2).orders
    assert set(relay.keys) == {"sesame"}


def test_a_malformed_url_or_key_is_reported_without_the_key(relay):
    assert "must start with http://" in Sky("no-scheme", crossing()).fly(2).said[0]
    (said,) = Sky(relay.url, crossing(), api_key="sesame\n").fly(2).said
    assert "malformed" in said and "sesame" not in said


def test_a_refusal_names_its_cause(server):
    planes = [replace(crossing()[0], altitude_ft=1e6), crossing()[1]]
    (said,) = Sky(server.url, planes).fly(2).said
    assert "422" in said and "altitude_ft" in said
