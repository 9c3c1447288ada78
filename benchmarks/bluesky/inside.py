"""Runs in BlueSky's own environment: obeys one JSON line at a time, and answers with positions."""

import json
import os
import sys
from types import SimpleNamespace
from typing import Any

import bluesky as bs

KT, FT, NM = 1852 / 3600, 0.3048, 1852


class WithTrueEnvelope:
    """The traffic, with its speed limits as true airspeeds."""

    def __init__(self, traffic: Any) -> None:
        self._traffic = traffic
        limits = zip(("vmin", "vmax", "vsmin", "vsmax"), traffic.perf.currentlimits(), strict=True)
        self.perf = SimpleNamespace(**dict(limits))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._traffic, name)


def mended_mvp() -> type:
    from bluesky.traffic.asas import MVP

    class MendedMVP(MVP):  # type: ignore[misc]
        """MVP clamps ground speed to limits that are CAS, which at altitude is far too slow."""

        def resolve(self, conf: Any, ownship: Any, intruder: Any) -> Any:
            return super().resolve(conf, WithTrueEnvelope(ownship), intruder)

    return MendedMVP


def has_left(traf: Any, index: int) -> bool:
    """One that is steered past its exit stays, since its resolver may yet send it back."""
    route_over = traf.ap.route[index].nwp and not traf.swlnav[index]
    return bool(route_over and (traf.ap.dist2wp[index] < NM / 2 or not traf.cr.active[index]))


def fly(commands: list[str], seconds: float) -> list[list[Any]]:
    """One row per aircraft and step. An aircraft leaves at the end of its route."""
    traf, rows = bs.traf, []
    for command in commands:
        bs.stack.stack(command)
        bs.stack.process()
    bs.sim.op()
    until_s = bs.sim.simt + seconds
    while True:
        columns = (traf.lat, traf.lon, traf.alt / FT, traf.gs / KT, traf.cr.active)
        states = zip(traf.id, *(column.tolist() for column in columns), strict=True)
        rows += [[name, bs.sim.simt, *state] for name, *state in states]
        for index in reversed(range(traf.ntraf)):
            if has_left(traf, index):
                traf.delete(index)
        if bs.sim.simt >= until_s or not traf.ntraf:
            return rows
        bs.sim.step()


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # BlueSky prints as it goes
    bs.init(mode="sim", detached=True, workdir=sys.argv[1])
    _kept_alive = mended_mvp()
    echoes: list[dict[str, Any]] = []

    def keep_echo(topic: str, data: Any = "", to_group: bytes = b"") -> None:
        if topic == "ECHO":
            echoes.append(data)

    bs.net.send = keep_echo  # a detached node drops what the console would show
    for line in sys.stdin:
        echoes.clear()
        rows = fly(**json.loads(line))
        print(json.dumps({"rows": rows, "echoes": echoes}), file=answers, flush=True)


if __name__ == "__main__":
    main()
