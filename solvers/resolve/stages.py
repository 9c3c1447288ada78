"""How widely each selection for resolve looks, and for how many aircraft at once."""

import math
from dataclasses import dataclass

from models.flight.layout import ON_TIME

# Speeds for the way home, which flight holds to the limits. HELD stands for the manoeuvre's own.
SLOWEST, FASTEST, HELD = 1e-3, math.inf, -2.0


@dataclass(frozen=True, eq=False)
class Stage:
    most_movers: int
    # Multiples of each mover's given change of velocity.
    scales: tuple[float, ...]
    # When to turn back: after the last close pass, and as shares of the planned flight time.
    waits_s: tuple[float, ...]
    shares: tuple[float, ...]
    speeds: tuple[float, ...] = (ON_TIME, HELD)
    # A grid of turns, either way, and of speed changes as shares of the way to a limit.
    turns_deg: tuple[float, ...] = ()
    speed_shares: tuple[float, ...] = ()
    # Whether the grid and the waits count from the given manoeuvre.
    is_local: bool = False
    # Whether going home must not undo the plan after the look-ahead, or bring a new conflict then.
    looks_beyond: bool = True


# Ways home for manoeuvres that are safe to hold.
HOME = Stage(
    most_movers=60,
    scales=(1,),
    waits_s=(0, 5, 10, 20, 30, 45, 60, 90, 120, 180, 240, 330, 450, 600, 900, 1200, 1600),
    shares=(0.3, 0.5, 0.7, 0.85, 0.95),
    speeds=(ON_TIME, SLOWEST, FASTEST, HELD),
)
# The same for manoeuvres that suit straight flight, which real flight may need larger.
SEEDED = Stage(
    most_movers=60,
    scales=(1, 1.03, 1.1, 1.3, 0),
    waits_s=(0, 15, 40, 90, 180, 330, 600),
    shares=(0.85,),
)
# Any manoeuvre, for those that are still in trouble and the aircraft that they pass.
WIDE = Stage(
    most_movers=10,
    scales=(1, 1.1, 1.3, 1.7),
    waits_s=(-30, 15, 90, 300),
    shares=(0.8,),
    turns_deg=(1, 2, 3.5, 6, 9, 13, 18, 24, 30, 45, 90),
    speed_shares=(-1, -0.5, 0, 1),
)
# The same with whoever is nearest.
WIDEST = Stage(
    most_movers=14,
    scales=(1, 1.2),
    waits_s=(-90, -30, 10, 60, 200),
    shares=(0.6, 0.9),
    turns_deg=WIDE.turns_deg,
    speed_shares=(-1, 0, 1),
    looks_beyond=False,
)
# For pairs that are left: to pass more widely, or to regain separation sooner.
EASING = Stage(
    most_movers=8,
    scales=(1,),
    waits_s=(0, 30, 120),
    shares=(0.9,),
    speeds=(ON_TIME,),
    turns_deg=(2, 5, 10, 18, 30, 90),
    speed_shares=(-1, 0, 1),
    looks_beyond=False,
)
# Near a plan that a coarse grid gave.
FINE = Stage(
    most_movers=14,
    scales=(1, 0.9, 0.75, 0.5, 0),
    waits_s=(-20, 0, 20, 60),
    shares=(),
    turns_deg=(0.25, 0.75),
    speed_shares=(-0.15, 0, 0.15),
    is_local=True,
)
