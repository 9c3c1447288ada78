"""The plugin against the real service, flown by a small stand-in for BlueSky."""

import cmath
import json
import math
import socket
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from pyproj import Geod

from benchmarks.bluesky.relay import FAULTS, running_relay
from integrations.bluesky.deconflict import (
    Controller,
    Flight,
    Order,
    Place,
    Plane,
    Rules,
    Service,
    Waypoint,
    ground_velocity,
    read_planes,
    read_rules,
)
from tests.support.processes import PATIENCE_S

SPHERE = Geod(a=6_371_000, f=0)
STEP_S = 1
RULES = Rules()


def place(north_nm, east_nm):
    return Place(north_nm / 60, east_nm / 60)


def plane(name, north_nm, east_nm, track_deg, to=(), altitude_ft=35_000, **more):
    track, route = math.radians(track_deg), tuple(Waypoint(place(*each)) for each in to)
    state = (altitude_ft, cmath.rect(450, track), track, 450, altitude_ft, route)
    return replace(Plane(name, place(north_nm, east_nm), *state), **more)


def crossing(**more):
    return [plane("A", 0, -30, 90, **more), plane("B", -30, 0, 0)]


def on_routes():
    return [plane("A", 0, -30, 90, to=[(0, 40)]), plane("B", -30, 0, 0, to=[(40, 0)])]


def stepped(plane, told):
    """Turns at 25° of bank, gains 1 kt a second, and moves on a sphere."""
    route = plane.route[told.skip :] if told else plane.route
    if route and abs(plane.place.offset_nm(route[0].place)) < 0.3:
        route = route[1:]
    own = cmath.phase(plane.place.offset_nm(route[0].place)) if route else plane.track_rad
    wanted = told.velocity if told else ground_velocity(own, plane.speed, plane.wind)
    speed_kt, heading = cmath.polar(plane.velocity - plane.wind)
    most = STEP_S * 9.81 * math.tan(math.radians(25)) / (speed_kt * 1852 / 3600)
    turn = cmath.phase((wanted - plane.wind) / (plane.velocity - plane.wind))
    speed_kt += np.clip(abs(wanted - plane.wind) - speed_kt, -STEP_S, STEP_S)
    velocity = cmath.rect(speed_kt, heading + np.clip(turn, -most, most)) + plane.wind
    moved = velocity * math.degrees(STEP_S / 3600 * 1852 / SPHERE.a)
    lat_deg, lon_deg = plane.place
    level_ft = min((told and told.level_ft) or plane.cleared_ft, plane.ceiling_ft)
    climb_ft = plane.rate_to_fpm(level_ft) * STEP_S / 60
    return replace(
        plane,
        velocity=velocity,
        route=route,
        track_rad=own,
        place=Place(lat_deg + moved.real, lon_deg + moved.imag / math.cos(math.radians(lat_deg))),
        altitude_ft=plane.altitude_ft + min(max(level_ft - plane.altitude_ft, -climb_ft), climb_ft),
    )


class Sky:
    def __init__(self, url, planes, mode="resolve", **service):
        self.planes, self.now_s, self.least_nm = planes, 0, math.inf
        self.said, self.steered, self.steering = [], set(), {}
        service = {"grace_s": PATIENCE_S} | service
        self.controller = Controller(Service(url, **service), self.said.append, 30, mode)

    def fly(self, seconds):
        for _ in range(seconds // STEP_S):
            self.steering = self.controller.update(self.planes, RULES, self.now_s)
            self.steered |= self.steering.keys()
            self.planes = [stepped(p, self.steering.get(p.id)) for p in self.planes]
            self.now_s += STEP_S
            for a, b in combinations(self.planes, 2):
                if abs(a.altitude_ft - b.altitude_ft) < 1000:
                    metres = SPHERE.inv(*a.place[::-1], *b.place[::-1])[2]
                    self.least_nm = min(self.least_nm, metres / 1852)
        return self

    @property
    def arrived(self):
        return not any(plane.route for plane in self.planes)


@pytest.fixture
def relay(server):
    with running_relay(server.url) as started:
        yield started


@pytest.mark.parametrize("wind", [0j, 80j])
def test_one_solve_takes_a_crossing_clear_and_to_its_exits(server, wind):
    planes = [replace(p, wind=wind, speed=abs(p.velocity - wind)) for p in on_routes()]
    sky = Sky(server.url, planes).fly(680)
    assert 5 < sky.least_nm < 5.6 and sky.controller.solves == 1
    assert sky.arrived and not sky.steering and not sky.said


def test_one_with_no_route_goes_back_to_its_heading_across_the_date_line(server):
    planes = [plane("A", 0, 180 * 60 - 30, 90), plane("B", 0, 180 * 60 + 30, 270)]
    sky = Sky(server.url, planes).fly(600)
    assert 5 < sky.least_nm < 5.6 and sky.controller.solves == 1
    tracks_deg = [math.degrees(cmath.phase(p.velocity)) % 360 for p in sky.planes]
    assert tracks_deg == pytest.approx([90, 270])


def test_a_conflict_beyond_a_turn_of_the_route_is_seen_before_the_turn(server):
    planes = [plane("A", -15, -15, 0, to=[(0, -15), (0, 40)]), plane("B", 0, 30, 270, fixed=True)]
    sky = Sky(server.url, planes).fly(1)
    assert sky.steered == {"A"}
    assert sky.fly(700).least_nm > 5 and sky.arrived


def test_a_top_of_descent_is_sent_as_a_waypoint():
    down = plane("A", 0, 0, 90, route=(Waypoint(place(0, 60), "LOW", 32_000),))
    top, *_, end = Flight(down, Order(), RULES, 0).described()["route"]
    assert (top["altitude_ft"], end["altitude_ft"], end["name"]) == (35_000, 32_000, "LOW")
    assert top["lon_deg"] * 60 == pytest.approx(50, abs=0.05)


def test_the_service_measures_what_bluesky_does():
    for lat_deg in (0, 35, 70):
        here = Place(lat_deg, 10)
        for offset in (5, 5j):
            a, b = here.sent(), here.moved(offset).sent()
            metres = Geod(ellps="WGS84").inv(a["lon_deg"], a["lat_deg"], b["lon_deg"], b["lat_deg"])
            assert metres[2] / 1852 / here.scale == pytest.approx(5, abs=5e-4)
        assert Place.received(here.sent()) == pytest.approx(here, abs=1e-5)


def test_advise_clears_one_aircraft_and_says_so(server):
    sky = Sky(server.url, on_routes(), "advise").fly(720)
    assert sky.least_nm > 5 and sky.arrived and not sky.steering
    assert len(sky.steered) == len(sky.said) == 1 and sky.controller.instructions == 2


def test_a_level_is_cleared_and_left_again(server):
    beside = [plane(f"S{side}", 5.4 * side, -30, 90, fixed=True) for side in (-1, 1)]
    head_on = [plane("A", 0, -30, 90), plane("B", 0, 30, 270, fixed=True)]
    sky = Sky(server.url, head_on + beside, "advise").fly(240)
    assert abs(sky.planes[0].altitude_ft - 35_000) == 1000 and "flight level" in sky.said[0]
    assert sky.fly(160).planes[0].altitude_ft == 35_000 and sky.least_nm > 5


def test_no_level_is_cleared_above_the_ceiling(server):
    sinking = {"altitude_ft": 50_000, "cleared_ft": 37_000, "ceiling_ft": 37_000}
    planes = [plane("A", 0, -30, 90, **sinking), plane("B", 0, 30, 270, **sinking)]
    sky = Sky(server.url, planes, "advise").fly(300)
    assert sky.least_nm > 5 and len(sky.said) == 1 and "turn" in sky.said[0]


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
    planes = crossing(altitude_ft=31_000, cleared_ft=39_000, rate_fpm=1000)
    assert Sky(server.url, planes).fly(300).least_nm > 5
    assert not Sky(server.url, crossing(altitude_ft=34_000)).fly(1).steered


def test_a_pair_that_is_too_close_is_reported_once_and_parted(server):
    sky = Sky(server.url, [plane("A", 0, 0, 90), plane("B", 3, 0, 90)]).fly(150)
    assert "A and B are NOT separated" in sky.said[0]
    assert sky.said[1:] == ["A and B are separated again."]


def test_a_warning_that_turns_out_wrong_is_taken_back(server):
    stiff = {"airspeeds_kt": (450, 450)}
    sky = Sky(server.url, [plane("A", 0, 0, 90, **stiff), plane("B", 0, 7, 270, fixed=True)])
    sky.controller.update(sky.planes, RULES, 0)
    sky.controller.update([sky.planes[0], plane("B", 0, 7, 270, altitude_ft=37_000)], RULES, 30)
    assert "NOT separated" in sky.said[0] and sky.said[1:] == ["A and B are separated after all."]


def test_a_pair_inside_the_buffer_is_left_alone_and_does_not_stop_others(server):
    abreast = [plane("C", 100, 0, 90), plane("D", 105.02, 0, 90)]
    sky = Sky(server.url, crossing() + abreast).fly(320)
    assert sky.least_nm > 5 and not sky.said and sky.steered <= {"A", "B"}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_service_is_reported_once_and_retried_on_simulation_time(relay, fault):
    relay.fault = fault
    sky = Sky(relay.url, crossing(), time_limit_s=0.05, grace_s=0, hold_s=0).fly(60)
    assert len(sky.said) == 1 and "MVP takes over" in sky.said[0] and not sky.steered
    relay.fault, sky.controller.service = None, Service(relay.url, grace_s=PATIENCE_S)
    assert sky.fly(1).steered and not sky.controller.fault
    assert len(sky.said) == 2 and "answers again" in sky.said[1]


@pytest.mark.parametrize("fault", ["slow", "error"])
def test_the_simulation_is_held_for_a_late_answer(relay, fault):
    relay.fault, relay.once = fault, True
    sky = Sky(relay.url, crossing(), time_limit_s=0.5, grace_s=0.5).fly(1)
    assert sky.steered and not sky.controller.fault
    assert sky.said and all("is held" in words for words in sky.said)


def test_orders_are_flown_out_when_the_service_dies(relay):
    sky = Sky(relay.url, on_routes()).fly(1)
    relay.fault = "down"
    sky.fly(680)
    assert sky.least_nm > 5 and sky.arrived and not sky.steering and len(sky.said) == 1


def test_the_key_is_sent_and_no_proxy_is_used(relay, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "")
        assert Sky(relay.url + "/", crossing(), api_key="sesame").fly(1).steered
    assert set(relay.keys) == {"sesame"}


def test_a_malformed_url_or_key_is_reported_without_the_key(relay):
    assert "must start with http://" in Sky("no-scheme", crossing()).fly(1).said[0]
    (said,) = Sky(relay.url, crossing(), api_key="sesame\n").fly(1).said
    assert "malformed" in said and "sesame" not in said


def test_a_refusal_names_its_cause(server):
    (said,) = Sky(server.url, crossing(altitude_ft=1e6)).fly(1).said
    assert "422" in said and "altitude_ft" in said


def test_nan_in_the_performance_data_is_not_sent():
    def arrays(**values):
        return SimpleNamespace(**{name: np.array([value]) for name, value in values.items()})

    traf = arrays(lat=52, lon=4, alt=9000, gsnorth=0, gseast=200, vs=5, ax=0, cas=130, selspd=130)
    vars(traf).update(vars(arrays(windnorth=0, windeast=0, swlnav=False)), id=["A"])
    traf.cd = arrays(rpz=9260, hpz=304.8, dtlookahead=300)
    traf.ap = arrays(trk=90, alt=10_000, vs=5, vsdef=7, bankdef=0.4, swtod=True, route=None)
    traf.perf = arrays(axmax=np.nan, hmax=np.nan, vsmax=np.nan)
    traf.ap.steepness, traf.perf.limits = 0.05, lambda *_: np.full((3, 1), np.nan)
    resolver = arrays(resooffac=False, noresoac=False)
    resolver.resofach = 1.05
    (read,) = read_planes(traf, resolver, lambda speed, feet: 390, lambda name: True)
    rules = read_rules(traf, resolver)
    flight = Flight(read, Order(), rules, 0)
    sent = json.loads(json.dumps(flight.described() | {"limits": flight.limits()}, allow_nan=False))
    assert sent["vertical_rate_fpm"] == pytest.approx(984, abs=1) and rules.acceleration_kt_s == 1


def test_a_solve_that_leaves_many_for_want_of_time_starts_again_with_more(server):
    limits_s = []

    class Slow(Service):
        def post(self, route, body, timeout_s):
            limits_s.extend([body["time_limit_s"]] * (route == "/v1/resolve"))
            if route == "/v1/resolve" and body["time_limit_s"] < 3:
                return {"maneuvers": [], "unresolved": [{"reason": "time_limit"}] * 4}
            return super().post(route, body, timeout_s)

    sky = Sky(server.url, crossing())
    sky.controller.service = Slow(server.url, grace_s=PATIENCE_S)
    assert sky.fly(300).least_nm > 5.2 and limits_s == [2, 8]


def test_a_way_home_does_not_skip_the_last_waypoint():
    order = Order(speeds=((90, 440),))  # which puts a knot beyond it
    flight = Flight(plane("A", 0, 0, 90, to=[(0, 6)]), order, RULES, 0)
    assert [point.kind for point in flight.points[-3:]] == ["waypoint", "knot", "end"]
    path = [place(0, 0).sent() | {"t_s": 0}, place(0.5, 2).sent() | {"t_s": 20}]
    told = {"turn_deg": -15, "resume_s": 20, "resume_waypoint": len(flight.points) - 2}
    assert len(flight.ordered(told | {"path": path}, 60).via) == 1


def test_advise_that_runs_out_of_time_gives_way_to_resolve(server):
    class Slow(Service):
        def post(self, route, body, timeout_s):
            if route != "/v1/advise":
                return super().post(route, body, timeout_s)
            return {"clearances": [], "unresolved": [{"reason": "time_limit"}]}

    sky = Sky(server.url, crossing(), "advise")
    sky.controller.service = Slow(server.url, grace_s=PATIENCE_S)
    assert sky.fly(300).least_nm > 5 and "resolve is asked" in sky.said[0]
