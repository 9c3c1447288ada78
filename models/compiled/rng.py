"""Random numbers whose state the caller owns, so that runs repeat and threads share nothing."""

import numpy as np

from models.compiled.jit import AnyRecord, inlined


def new_rng() -> AnyRecord:
    return np.ones(1, [("seed", "u8")])[0]


@inlined
def uniform(rng: AnyRecord) -> float:
    """From 0 to 1, by Knuth's 64-bit linear congruential generator."""
    rng.seed = rng.seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(rng.seed >> np.uint64(11)) / 2.0**53


@inlined
def below(rng: AnyRecord, count: int) -> int:
    return int(uniform(rng) * count)
