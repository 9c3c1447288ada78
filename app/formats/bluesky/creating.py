"""The commands that make an aircraft."""

import cmath
import math

from app.formats.bluesky import arguments
from app.formats.bluesky.arguments import Speed, padded
from app.formats.bluesky.flight import Flight, bearing_deg, unit
from app.formats.bluesky.world import World
from app.formats.read_report import LeftOut
from models.traffic.airspeed import cas_from_tas
from models.units import SECONDS_PER_HOUR

# CRECONFS aims at BlueSky's default zone, whatever ZONER and ZONEDH say.
ZONE_NM, ZONE_FT = 5.0, 1000.0


def created(world: World, words: list[str]) -> Flight:
    """CRE type, position, heading, altitude, speed. A Mach number is held as its CAS."""
    if len(words) < 2:
        raise LeftOut("unreadable", "CRE needs id, type, lat, lon, heading, altitude, speed")
    point, rest = world.known_position(words[1:])
    heading, altitude, speed = padded(rest, 3)
    altitude_ft = arguments.altitude_ft(altitude or "0")
    held = world.speed(speed or "0").as_cas(altitude_ft)
    flight = Flight(world.wind, world.command.time_s, point, altitude_ft, held, altitude_ft)
    flight.has_speed = bool(speed)
    flight.head(world.heading_deg(heading or "0", point))
    return flight


def in_conflict(world: World, words: list[str]) -> Flight:
    """CRECONFS type, target, angle, miss distance, time to loss, height, its time, speed."""
    _, name, angle, miss, loss, height, vertical_loss, speed = padded(words, 8)
    target = world.flight(name)
    track_deg, speed_kt = target.velocity(target.point, target.altitude_ft)
    miss_nm, loss_s = arguments.within("distance", miss, -1000, 1000), arguments.duration_s(loss)
    above_ft = arguments.altitude_ft(height) if height else 0.0
    altitude_ft = target.altitude_ft + above_ft
    if not -5000 <= altitude_ft <= 200_000:
        raise LeftOut("out_of_range", f"altitude {altitude_ft:g}")
    course = unit(track_deg + arguments.heading_deg(angle))
    ground = speed_kt * course
    if speed and (given := world.speed(speed)).value:
        ground = given.true_kt(altitude_ft) * course + world.wind.at(target.point, altitude_ft)
    closing = speed_kt * unit(track_deg) - ground
    along_nm = abs(closing) * loss_s / SECONDS_PER_HOUR + math.sqrt(max(ZONE_NM**2 - miss_nm**2, 0))
    towards = cmath.rect(1, cmath.phase(closing)) if abs(closing) > 1e-9 else 1j
    point = _flat_offset(target.point, towards * complex(along_nm, miss_nm))
    air = ground - world.wind.at(point, altitude_ft)
    held = Speed(cas_from_tas(abs(air), altitude_ft))
    flight = Flight(world.wind, world.command.time_s, point, altitude_ft, held, target.altitude_ft)
    flight.head(bearing_deg(air))
    if above_ft:
        within_s = arguments.duration_s(vertical_loss) if vertical_loss else loss_s
        if not within_s:
            raise LeftOut("out_of_range", "no time to the loss of vertical separation")
        closing_fpm = math.copysign(1, above_ft) * (abs(above_ft) - ZONE_FT) * 60 / within_s
        flight.selected_fpm = target.climb(target.steer()).fpm(speed_kt) - closing_fpm
    return flight


def _flat_offset(start: complex, offset_nm: complex) -> complex:
    """As BlueSky places it: 60 NM to a degree, on a flat earth."""
    east_deg = offset_nm.real / max(60 * math.cos(math.radians(start.imag)), 0.01)
    lat_deg = start.imag + offset_nm.imag / 60
    if abs(lat_deg) > 90:
        raise LeftOut("out_of_range", f"latitude {lat_deg:g}")
    return complex((start.real + east_deg + 180) % 360 - 180, lat_deg)
