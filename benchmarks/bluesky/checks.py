"""The plugin in awkward runs. Each check gives whether it held, and what was seen."""

import cmath
import math
import random
import socket
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from benchmarks.bluesky.recording import Recording
from benchmarks.bluesky.relay import Fault, running_relay
from benchmarks.bluesky.simulator import LONGEST_RUN_S, PLUGIN_NAME, Simulator
from benchmarks.bluesky.traffic import Flight, circle, created, upwind

Outcome = tuple[bool, str]
Check = Callable[[Simulator], Outcome]

EAST, NORTH = Flight("EAST", -50j, 50j), Flight("NORTH", -50, 50)
PAIR = [EAST, NORTH]
WARNING, RECOVERY = "MVP takes over", "answers again"
GOLDEN_ANGLE_RAD = 2.4


def judged(run: Recording, flights: Sequence[Flight], also: bool = True) -> Outcome:
    home = sum(is_home(run, flight) for flight in flights)
    held = also and bool(run.steered) and not run.losses and home == len(flights)
    return held, f"{run.least_nm:.2f} NM, {len(run.steered)} steered, {home} of {len(flights)} home"


def is_home(run: Recording, flight: Flight) -> bool:
    """At its exit or, with no route, back on its first heading."""
    track = run.tracks[flight.id]
    if flight.routed:
        return track.arrival_s(flight.exit_deg) is not None
    turned_deg = track.track_deg(len(track.time_s) - 2) - track.track_deg(0)
    return abs(math.remainder(turned_deg, 360)) < 0.1


def fly(bluesky: Simulator, flights: list[Flight], *commands: str) -> Recording:
    return bluesky.start(PLUGIN_NAME, [*created(flights), *commands], LONGEST_RUN_S)


def reset_in_mid_manoeuvre(bluesky: Simulator) -> Outcome:
    flights = circle(4)
    before = bluesky.start(PLUGIN_NAME, created(flights), 300)
    again = ["RESET", "DT 1", f"PLUGIN {PLUGIN_NAME}", f"RESO {PLUGIN_NAME}", *created(flights)]
    after = bluesky.go_on(again, LONGEST_RUN_S)
    # The status must come from the resolver that flew, although the plugin was loaded twice.
    counted = not bluesky.go_on([PLUGIN_NAME], 0).said(" 0 solves")
    stale = any(track.steered[:60].any() for track in after.tracks.values())
    return judged(after, flights, bool(before.steered) and counted and not stale)


def off_and_on_again(bluesky: Simulator) -> Outcome:
    run = bluesky.start(PLUGIN_NAME, created(PAIR), 150) + bluesky.go_on(["RESO OFF"], 60)
    return judged(run + bluesky.go_on([f"RESO {PLUGIN_NAME}"], LONGEST_RUN_S), PAIR)


def connection_refused(bluesky: Simulator) -> Outcome:
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        elsewhere = f"DECONFLICT http://127.0.0.1:{deaf.getsockname()[1]}"
        run = bluesky.start(PLUGIN_NAME, [elsewhere, *created(PAIR)], 150)
    run += bluesky.go_on([f"DECONFLICT {bluesky.service_url}"], LONGEST_RUN_S)
    return judged(run, PAIR, run.said(WARNING) == run.said(RECOVERY) == 1)


def outage(fault: Fault, bluesky: Simulator) -> Outcome:
    with running_relay(bluesky.service_url) as relay:
        relay.fault = fault
        run = bluesky.start(PLUGIN_NAME, [f"DECONFLICT {relay.url}", *created(PAIR)], 30)
        idle, relay.fault = not run.steered, None
        run += bluesky.go_on([], LONGEST_RUN_S)
    bluesky.go_on([f"DECONFLICT {bluesky.service_url}"], 0)
    return judged(run, PAIR, idle and run.said(WARNING) == run.said(RECOVERY) == 1)


def down_for_good(bluesky: Simulator) -> Outcome:
    with running_relay(bluesky.service_url) as relay:
        run = bluesky.start(PLUGIN_NAME, [f"DECONFLICT {relay.url}", *created(PAIR)], 150)
        relay.fault = "down"
        run += bluesky.go_on([], LONGEST_RUN_S)
    bluesky.go_on([f"DECONFLICT {bluesky.service_url}"], 0)
    return judged(run, PAIR, run.said(WARNING) == 1)


def never_there(bluesky: Simulator) -> Outcome:
    """Low enough for MVP's speed limits to be right, and with BlueSky's detection off."""
    flights = [replace(flight, level=100, speed="280") for flight in PAIR]
    with running_relay(bluesky.service_url) as relay:
        relay.fault = "down"
        commands = ["ASAS OFF", f"DECONFLICT {relay.url}", *created(flights)]
        run = bluesky.start(PLUGIN_NAME, commands, LONGEST_RUN_S)
    bluesky.go_on([f"DECONFLICT {bluesky.service_url}"], 0)
    return judged(run, flights, run.said(WARNING) == 1)


def told_nothing(bluesky: Simulator) -> Outcome:
    """One clearance parts the pair. BlueSky sees the conflict too, and must not steer the other."""
    run = fly(bluesky, PAIR, f"{PLUGIN_NAME} ADVISE")
    bluesky.go_on([f"{PLUGIN_NAME} RESOLVE"], 0)
    return judged(run, PAIR, len(run.steered) == 1)


def then_mvp(bluesky: Simulator) -> Outcome:
    """The plugin must leave BlueSky's own resolver in working order."""
    flights = [replace(flight, level=100, speed="280") for flight in PAIR]
    run = bluesky.start(PLUGIN_NAME, created(flights), 30)
    return judged(run + bluesky.go_on(["RESO MVP"], LONGEST_RUN_S), flights)


def top_of_descent(bluesky: Simulator) -> Outcome:
    """DOWN is level until shortly before it would meet UNDER, 1000 ft below."""
    down = Flight("DOWN", -30j, 30j, 330, "280", exit_level=240)
    flights = [down, Flight("UNDER", 37j, -60j, 320, "280")]
    return judged(fly(bluesky, flights), flights)


def third_party(bluesky: Simulator) -> Outcome:
    """EAST meets an aircraft head-on that will not move, between two that are in no conflict."""
    beside = [Flight(f"SIDE{k}", north - 50j, north + 50j) for k, north in enumerate((6, -6))]
    flights = [EAST, Flight("WEST", 50j, -50j), *beside]
    run = fly(bluesky, flights, "RESOOFF WEST")
    return judged(run, flights, "WEST" not in run.steered and len(run.steered) > 1)


def created_and_deleted(bluesky: Simulator) -> Outcome:
    first, late = circle(4), Flight("LATE", 25 + 25j, -40 - 40j)
    run = bluesky.start(PLUGIN_NAME, created(first), 200)
    run += bluesky.go_on([f"DEL {first[0].id}", *late.commands()], LONGEST_RUN_S)
    return judged(run, [*first[1:], late], late.id in run.steered)


def wind(bluesky: Simulator) -> Outcome:
    flights = upwind(circle(8))
    run = bluesky.start(PLUGIN_NAME, ["WIND 52 4 270 80", *created(flights)], LONGEST_RUN_S)
    return judged(run, flights)


def no_route(bluesky: Simulator) -> Outcome:
    flights = [replace(flight, routed=False) for flight in circle(4)]
    return judged(bluesky.start(PLUGIN_NAME, created(flights), 900), flights)


def climbing(bluesky: Simulator) -> Outcome:
    """EAST climbs through NORTH's level. ABOVE, 1000 ft over EAST's new one, is left alone."""
    flights = [replace(EAST, level=270), replace(NORTH, level=330), Flight("ABOVE", 50, -50, 360)]
    run = fly(bluesky, flights, "ALT EAST FL350 900")
    levelled = abs(run.tracks["EAST"].altitude_ft[-1] - 35_000) < 1
    return judged(run, flights, levelled and "ABOVE" not in run.steered)


def exempt(command: str, bluesky: Simulator) -> Outcome:
    """Both commands leave one aircraft to do all the avoiding."""
    run = fly(bluesky, PAIR, f"{command} EAST")
    return judged(run, PAIR, run.steered == {"EAST" if command == "NORESO" else "NORTH"})


def shallow(bluesky: Simulator) -> Outcome:
    starts = (cmath.rect(-100, math.radians(track_deg)) for track_deg in (85, 95))
    flights = [Flight(f"AC{k}", start, -start) for k, start in enumerate(starts)]
    return judged(fly(bluesky, flights), flights)


def random_entries(bluesky: Simulator) -> Outcome:
    """One flight every 45 s, each entering well round the rim from the one before. Some climb."""
    chance, flights = random.Random(1), []
    run = bluesky.start(PLUGIN_NAME, ["WIND 52 4 250 50"], 0)
    for number in range(40):
        start = cmath.rect(80, GOLDEN_ANGLE_RAD * number)
        goal = start * cmath.rect(1, chance.uniform(2.2, 4.1))
        speed = chance.choice(["M0.72", "M0.76", "M0.78"])
        flights.append(Flight(f"AC{number}", start, goal, chance.choice([330, 340]), speed))
        climb = [f"ALT AC{number} FL350 500"] if number % 5 == 0 else []
        run += bluesky.go_on(flights[-1].commands() + climb, 45)
    return judged(run + bluesky.go_on([], LONGEST_RUN_S), flights)


def plugin_checks() -> Iterator[tuple[str, Check]]:
    yield "`RESET` in mid-manoeuvre, then the same callsigns", reset_in_mid_manoeuvre
    yield "`RESO OFF` in mid-manoeuvre, then on again", off_and_on_again
    yield "Service refuses connections, then is back", connection_refused
    yield "Service answers 503, then is back", partial(outage, "error")
    yield "Service hangs, then is back", partial(outage, "slow")
    yield "Service dies in mid-manoeuvre", down_for_good
    yield "Service is never there, and MVP resolves", never_there
    yield "Advise mode: the aircraft that is told nothing flies on", told_nothing
    yield "`RESO MVP` after the plugin", then_mvp
    yield "A top of descent just before traffic", top_of_descent
    yield "A third party must make room", third_party
    yield "Aircraft deleted and created in mid-manoeuvre", created_and_deleted
    yield "Circle of 8 in an 80 kt wind", wind
    yield "Aircraft with no route", no_route
    yield "A climb through traffic", climbing
    yield "`RESOOFF`", partial(exempt, "RESOOFF")
    yield "`NORESO`", partial(exempt, "NORESO")
    yield "Routes that cross at 10°", shallow
    yield "40 random flights on two levels, in wind", random_entries
