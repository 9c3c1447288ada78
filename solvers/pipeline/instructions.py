"""A manoeuvre in words."""

import math


def instruction(
    name: str, track_deg: float, speed_kt: float, turn_deg: float, resume_s: float | None
) -> str:
    track = f"track {round(track_deg) % 360 or 360:03d}"
    size = f"{abs(turn_deg):.0f}" if abs(turn_deg) >= 0.95 else f"{abs(turn_deg):.1f}"
    if float(size) == 0:
        heading = f"maintain {track}"
    else:
        side = "right" if turn_deg > 0 else "left"
        heading = f"turn {side} {size} {'degree' if size == '1' else 'degrees'}, {track}"
    words = f"{name} {heading}, speed {speed_kt:.0f} knots"
    return words if resume_s is None else f"{words}, resume route after {math.ceil(resume_s)} s"
