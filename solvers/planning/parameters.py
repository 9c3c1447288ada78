"""Every value that tunes planning. None of them can make a plan unsafe or a proof false.

`make bench BENCH=ablation` takes each stage out in turn, and shows what it is worth.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto


class RecoverySpeed(Enum):
    """A speed that resolve may offer for the way back to the route."""

    ON_TIME = auto()
    HELD = auto()  # that of the manoeuvre
    SLOWEST = auto()
    FASTEST = auto()


@dataclass(frozen=True)
class Stage:
    """Which candidates one kind of selection offers in resolve, and to how many aircraft."""

    name: str
    most_movers: int
    # Multiples of each mover's given change of velocity.
    scales: tuple[float, ...]
    # When to turn back: seconds after the last close pass, and shares of the planned flight time.
    waits_s: tuple[float, ...]
    shares: tuple[float, ...]
    speeds: tuple[RecoverySpeed, ...] = (RecoverySpeed.ON_TIME, RecoverySpeed.HELD)
    # A grid of turns, either way, and of speed changes as shares of the way to a limit.
    turns_deg: tuple[float, ...] = ()
    speed_shares: tuple[float, ...] = ()
    # Whether the grid and the waits count from the given manoeuvre.
    is_local: bool = False
    # Whether a recovery must also be clear for one more look-ahead.
    looks_beyond: bool = True


GRID_TURNS_DEG: tuple[float, ...] = (1, 2, 3.5, 6, 9, 13, 18, 24, 30, 45, 90)


@dataclass(frozen=True)
class Parameters:
    """The tuning values. Work is counted in the engines' units, of about a nanosecond."""

    # --- Time ---
    # An answer may take the limit plus 10% and 50 ms. Searches end at the limit, and reviews may
    # use this much of the rest: a share of the limit, and seconds.
    review_grace: tuple[float, float] = (0.04, 0.015)
    # A search leaves time for this many reviews of its plan, but never over half of what is left.
    reviews_kept_back: float = 4.0
    # Writing an answer takes up to this long for each instruction, each path and each point.
    writing_s: tuple[float, float, float] = (6e-5, 5e-4, 3e-5)
    # The share of its time that a search may use, where others may have to follow it.
    search_share: float = 0.7
    # Each round gives a selection this many times the work of the last.
    work_growth: float = 4.0

    # --- Selections ---
    # Passes within this multiple of the minimum are reported: a small change may make them losses.
    near: float = 1.15
    # A selection takes in at most this many of the aircraft that it does not change.
    most_bystanders: int = 300
    # The candidates of one table have at most this many legs, which keeps it to about 200 MB.
    most_legs: int = 700_000
    # A selection gets at least this much work for each leg in its table.
    work_a_leg: int = 3000
    # How often a selection is solved again when the verifier faults its plan.
    most_retries: int = 12
    most_retries_for_a_proof: int = 200

    # --- Errors ---
    # The shares of the errors that a group falls back to, if it would leave a nominal conflict.
    fall_backs: tuple[float, ...] = (0.5, 0.0)

    # --- Resolve: the model ---
    # Up to this many aircraft are first tried as one group.
    solved_whole: int = 40
    # Such a group is split if it is slow, and its second largest part has this many aircraft.
    worth_splitting: int = 4
    # The largest group that is modelled.
    most_modelled: int = 1000
    # A model is built only if there is time at this many rows a second: planar, and geographic.
    rows_a_second: tuple[int, int] = (100_000, 15_000)
    # How often a model is solved again: with more cases of errors, and with what the verifier saw.
    most_case_rounds: int = 16
    most_corrections: int = 8
    # A correction's margin in NM, and the factor by which that grows each time: on arcs, where it
    # covers the chords that a pair may be printed on, and in straight flight.
    curved_margin: tuple[float, float] = (0.008, 1.8)
    straight_margin: tuple[float, float] = (5e-7, 8.0)
    # Whether a plan that only postpones a conflict is solved again in full, to allow a recovery.
    resolves_postponed: bool = True

    # --- Resolve: pairs that are left ---
    # Separation is to be regained within this time, or else this many times as late as it could be.
    regain_s: float = 60.0
    regain_allowance: float = 1.5
    # Shares of the possible gain in distance to try for, since other traffic may be in the way.
    efforts: tuple[float, ...] = (0.999, 0.9, 0.6, 0.3)
    # The same for a selection: shares of the minimum.
    widened_shares: tuple[float, ...] = (0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95)
    # A smaller gain is not worth an instruction.
    worthwhile_nm: float = 0.05

    # --- Resolve: selections ---
    # Recoveries for manoeuvres that are safe to hold.
    recovery: Stage = Stage(
        "recovery",
        most_movers=60,
        scales=(1,),
        waits_s=(0, 5, 10, 20, 30, 45, 60, 90, 120, 180, 240, 330, 450, 600, 900, 1200, 1600),
        shares=(0.3, 0.5, 0.7, 0.85, 0.95),
        speeds=tuple(RecoverySpeed),
    )
    # The model's manoeuvres where the verifier faults them, a little larger.
    scaling: Stage = Stage(
        "scaling",
        most_movers=60,
        scales=(1, 1.03, 1.1, 1.3, 0),
        waits_s=(0, 15, 40, 90, 180, 330, 600),
        shares=(0.85,),
    )
    # Any manoeuvre, for aircraft that are still in trouble and those that they pass.
    grid: Stage = Stage(
        "grid",
        most_movers=10,
        scales=(1, 1.1, 1.3, 1.7),
        waits_s=(-30, 15, 90, 300),
        shares=(0.8,),
        turns_deg=GRID_TURNS_DEG,
        speed_shares=(-1, -0.5, 0, 1),
    )
    # The same with whoever is nearest too, and with recoveries that need only be clear for now.
    wide_grid: Stage = Stage(
        "wide grid",
        most_movers=14,
        scales=(1, 1.2),
        waits_s=(-90, -30, 10, 60, 200),
        shares=(0.6, 0.9),
        turns_deg=GRID_TURNS_DEG,
        speed_shares=(-1, 0, 1),
        looks_beyond=False,
    )
    # For pairs that are left: to pass more widely.
    widening: Stage = Stage(
        "widening",
        most_movers=8,
        scales=(1,),
        waits_s=(0, 30, 120),
        shares=(0.9,),
        speeds=(RecoverySpeed.ON_TIME,),
        turns_deg=(2, 5, 10, 18, 30, 90),
        speed_shares=(-1, 0, 1),
        looks_beyond=False,
    )
    # A fine grid round what a coarse one gave, and how often each aircraft gets it.
    fine_grid: Stage = Stage(
        "fine grid",
        most_movers=14,
        scales=(1, 0.9, 0.75, 0.5, 0),
        waits_s=(-20, 0, 20, 60),
        shares=(),
        turns_deg=(0.25, 0.75),
        speed_shares=(-0.15, 0, 0.15),
        is_local=True,
    )
    refinements: int = 3
    # In seconds of delay: the price of each second away from the route.
    away_s: float = 0.02

    # --- Advise ---
    # One table holds at most this many aircraft, and this many clearances.
    most_members: int = 400
    most_clearances: int = 160_000
    # A first look tables at most this many clearances: planar, and geographic.
    first_clearances: tuple[int, int] = (40_000, 8000)
    # A larger group is first offered only every so many times to resume.
    thinnings: tuple[int, ...] = (2, 4, 8, 16)
    # A group with this share of all aircraft would soon take in the rest, so it starts with them.
    nearly_all: float = 0.5
    # The number of aircraft that each sweep frees at once. The last holds for all later sweeps.
    sweep_movers: tuple[int, ...] = (8, 13, 21, 33, 53, 80)
    # The same for the first sweep of crowded traffic with the whole menu.
    crowded_movers: int = 2
    # The share of the time limit that is kept for alternatives.
    alternatives_share: float = 0.1


TUNING = Parameters()


@contextmanager
def tuned(**changes: object) -> Iterator[None]:
    """Change some values for a while, in the whole process. It is for benchmarks and tests."""
    before = {name: getattr(TUNING, name) for name in changes}
    vars(TUNING).update(changes)
    try:
        yield
    finally:
        vars(TUNING).update(before)
