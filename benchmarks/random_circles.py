"""Random circles: acrp-lib's own files, or generated ones of the same make."""

import cmath
import math
import random
from pathlib import Path
from typing import Any

from app.formats.acrp import LEVEL_SETS_TURN_DEG, LEVEL_STEP_FT, LOWEST_LEVEL_FT, read_acrp
from models.traffic.generate import generate

Document = dict[str, Any]

DESTINATION_NM = 400
LEVEL_SETS_SPEEDS_KT = (390, 410)


def random_circles(folder: Path | None, size: int, count: int) -> list[Document]:
    if folder:
        return [_read(folder, f"RCP_{size}_{k}.dat") for k in range(1, count + 1)]
    return [generate("random-circle", size, seed) for seed in range(1, count + 1)]


def on_levels(folder: Path | None, size: int, levels: int, count: int) -> list[Document]:
    if folder:
        return [_read(folder, f"RCP_FL{levels}_{size}_{k}.dat") for k in range(1, count + 1)]
    return [_generated_on_levels(size, levels, seed) for seed in range(1, count + 1)]


def with_destinations(document: Document) -> Document:
    def routed(plane: Document) -> Document:
        ahead = cmath.rect(DESTINATION_NM, math.radians(90 - plane["track_deg"]))
        goal = {"x_nm": plane["x_nm"] + ahead.real, "y_nm": plane["y_nm"] + ahead.imag}
        return plane | {"destination": goal}

    return document | {"aircraft": [routed(plane) for plane in document["aircraft"]]}


def _read(folder: Path, name: str) -> Document:
    if (file := next(folder.rglob(name), None)) is None:
        raise SystemExit(f"{folder} holds no {name}")
    return read_acrp(file.read_text())


def _generated_on_levels(size: int, levels: int, seed: int) -> Document:
    chance = random.Random(seed)
    levels_ft = [LOWEST_LEVEL_FT + LEVEL_STEP_FT * level for level in range(levels)]
    aircraft = [
        plane
        | {
            "speed_kt": chance.uniform(*LEVEL_SETS_SPEEDS_KT),
            "altitude_ft": chance.choice(levels_ft),
        }
        for plane in generate("random-circle", size, seed)["aircraft"]
    ]
    limits = dict.fromkeys(("max_left_deg", "max_right_deg"), LEVEL_SETS_TURN_DEG)
    limits |= {"min_altitude_ft": levels_ft[0], "max_altitude_ft": levels_ft[-1]}
    return {"aircraft": aircraft, "limits": limits}
