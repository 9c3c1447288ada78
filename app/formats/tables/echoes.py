"""An aircraft's own echo: a second track of it, from TIS-B, ADS-R or multilateration."""

from collections.abc import Iterable, Iterator

import numpy as np

from app.formats.read_report import ReadReport
from app.formats.tables.reports import Report
from models.arrays import Floats
from models.geometry.frames import frame_for
from models.units import direction

# Tight, because a real neighbour that is taken for an echo is a conflict missed.
NAMELESS_NM, NAMELESS_FT, NAMELESS_KT = 1.0, 300.0, 40.0
# With the same callsign or address, only the place has to agree.
NAMED_NM, NAMED_FT = 3.0, 1000.0
NEIGHBOURS = 8


def without_echoes(
    reports: list[Report], geographic: bool, read_report: ReadReport
) -> list[Report]:
    """The reports must be of one instant."""
    relayed = [report for report in reports if report.is_relayed]
    own = [report for report in reports if not report.is_relayed]
    if not relayed or not own:
        return reports
    echoes = set()
    nearest = _nearest(_places(relayed, geographic), _places(own, geographic))
    for report, neighbours in zip(relayed, nearest, strict=True):
        for index, distance_nm in neighbours:
            if _is_echo(report, own[index], distance_nm):
                read_report.leave_out(
                    report.address or report.callsign,
                    "echo",
                    f"of {own[index].callsign or own[index].address}",
                )
                echoes.add(report.row)
                break
    return [report for report in reports if report.row not in echoes]


def _nearest(points: Floats, others: Floats) -> Iterator[Iterable[tuple[int, float]]]:
    """For each point, the few others within reach and their distances, nearest first."""
    axis = np.ptp(others, axis=0).argmax()
    order = np.argsort(others[:, axis], kind="stable")
    others = others[order]
    strips = np.searchsorted(others[:, axis], points[:, axis, None] + (-NAMED_NM, NAMED_NM))
    for point, (start, end) in zip(points, strips.tolist(), strict=True):
        offsets = others[start:end] - point
        apart_nm = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        near = np.flatnonzero(apart_nm < NAMED_NM)
        near = near[np.argsort(apart_nm[near], kind="stable")[:NEIGHBOURS]]
        yield zip(order[start + near].tolist(), apart_nm[near].tolist(), strict=True)


def _places(reports: list[Report], geographic: bool) -> Floats:
    east, north = ("lon_deg", "lat_deg") if geographic else ("x_nm", "y_nm")
    points = np.array([complex(report.state[east], report.state[north]) for report in reports])
    return frame_for(geographic).cartesian(points)


def _is_echo(relayed: Report, own: Report, distance_nm: float) -> bool:
    apart_ft = abs(relayed.state.get("altitude_ft", 0) - own.state.get("altitude_ft", 0))
    same_address = relayed.address and relayed.address.lstrip("~") == own.address
    if same_address or (relayed.callsign and relayed.callsign == own.callsign):
        return bool(apart_ft < NAMED_FT)
    # An ICAO address or a callsign of its own makes it another aircraft, in formation.
    if relayed.address[:1] not in ("", "~") or (relayed.callsign and own.callsign):
        return False
    first, second = (r.state["speed_kt"] * direction(r.state["track_deg"]) for r in (relayed, own))
    return bool(
        distance_nm <= NAMELESS_NM
        and apart_ft <= NAMELESS_FT
        and abs(first - second) <= NAMELESS_KT
    )
