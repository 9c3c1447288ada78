"""The traffic that every resolver flies, and what is measured of a run."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.bluesky import traffic
from benchmarks.bluesky.recording import Recording
from benchmarks.bluesky.simulator import HOME, LONGEST_RUN_S, PLUGIN_NAME, Simulator
from benchmarks.bluesky.traffic import Flight

# BlueSky's own files, and for how long each is flown.
FILES = {
    "matrix6": ("DEMO/matrix6.scn", 1500),
    "WALL": ("DEMO/WALL.SCN", 900),
    "demo": ("demo.scn", 300),
}
# A file's other commands choose a resolver, or are for the display.
TRAFFIC_COMMAND = re.compile(r">\s*(CRE|DEST|ORIG|DEL)\b", re.IGNORECASE)
SAME_TRACK_DEG = 1.0


class Resolver(NamedTuple):
    label: str
    name: str
    mode: str = "RESOLVE"


NOBODY = Resolver("none", "OFF")


class Run(NamedTuple):
    losses: int
    least_nm: float
    flights: int
    exits: int | None  # None if the run ends in mid-flight
    delay_s: float  # an early arrival earns no credit
    instructions: int  # by the plugin's own count


@dataclass(frozen=True)
class Case:
    commands: Sequence[str]
    flights: Sequence[Flight] = ()  # none for a file
    seconds: float = LONGEST_RUN_S
    ends: bool = True

    @classmethod
    def of(cls, flights: list[Flight], *commands: str) -> "Case":
        return cls([*commands, *traffic.created(flights)], flights)

    def recorded(self, bluesky: Simulator, resolver: Resolver) -> Recording:
        bluesky.start(resolver.name, [f"{PLUGIN_NAME} {resolver.mode}"], 0)
        # BlueSky's own files name airports that it no longer has.
        return bluesky.go_on(self.commands, self.seconds, strict=bool(self.flights))

    def flown(self, bluesky: Simulator, resolver: Resolver, free: Recording) -> Run:
        """`free` is the same traffic with no resolver, against which delay is measured."""
        run = free if resolver is NOBODY else self.recorded(bluesky, resolver)
        (status,) = bluesky.go_on([PLUGIN_NAME], 0).echoes
        (instructions,) = re.findall(r"(\d+) instructions", status)
        delays_s, exits = self._at_exits(run, free) if self.flights else _at_end(run, free)
        return Run(
            run.losses,
            run.least_nm,
            len(run.tracks),
            exits if self.ends else None,
            sum(max(delay_s, 0) for delay_s in delays_s),
            int(instructions),
        )

    def _at_exits(self, run: Recording, free: Recording) -> tuple[list[float], int]:
        delays_s = []
        for flight in self.flights:
            own_s, free_s = (r.tracks[flight.id].arrival_s(flight.exit_deg) for r in (run, free))
            assert free_s is not None, f"{flight.id} misses its exit when left alone"
            if own_s is not None:
                delays_s.append(own_s - free_s)
        return delays_s, len(delays_s)


def _at_end(run: Recording, free: Recording) -> tuple[list[float], int]:
    """With no exit to reach, an aircraft is home when it is back on its track."""
    pairs = [(own, free.tracks[name]) for name, own in run.tracks.items()]
    pairs = [pair for pair in pairs if min(len(track.time_s) for track in pair) > 2]
    turned = (a.track_deg(len(a.time_s) - 2) - b.track_deg(len(b.time_s) - 2) for a, b in pairs)
    home = sum(abs(math.remainder(turn_deg, 360)) < SAME_TRACK_DEG for turn_deg in turned)
    return [own.lag_s(alone) for own, alone in pairs], home


def made_up(seeds: range) -> dict[str, list[Case]]:
    cases = {
        f"Circle of {count}": [Case.of(traffic.circle(count, seed)) for seed in seeds]
        for count in (16, 30, 40)
    }
    wind = "WIND 52 4 270 80"
    return cases | {
        "Mixed types": [Case.of(traffic.mixed_types(16, seed)) for seed in seeds],
        "Wind": [Case.of(traffic.upwind(traffic.circle(16, seed)), wind) for seed in seeds],
        "Turns": [Case.of(traffic.with_turns(16, seed)) for seed in seeds],
        "VNAV": [Case.of(traffic.with_profiles(18, seed)) for seed in seeds],
    }


def from_files(folder: Path) -> dict[str, list[Case]]:
    cases = {}
    for name, (source, seconds) in FILES.items():
        lines = (folder / source).read_text().splitlines()
        copy = HOME / f"{name.lower()}.scn"
        copy.write_text("".join(f"{x.strip()}\n" for x in lines if TRAFFIC_COMMAND.search(x)))
        cases[name] = [Case([f'PCALL "{copy}"'], seconds=seconds, ends=name != "demo")]
    return cases
