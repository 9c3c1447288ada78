"""Lines and names on a map, as SVG."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

# Okabe and Ito's colours, as in the commands' plots.
BLUE, ORANGE, GREEN, RED, GREY, INK = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#9AA0A6",
    "#202124",
)
WIDTH, TALLEST, LOWEST, MARGIN, FOOT = 640, 480, 160, 45, 24
MOST_NAMES = 40
# About the room that one capital takes.
LETTER_WIDTH = 8.5
LETTER_HEIGHT = 12


@dataclass(frozen=True)
class Line:
    points: Sequence[complex]  # NM east + i north
    colour: str
    name: str = ""  # written at the first point
    dashed: bool = False
    filled: bool = False


def document(height: float, parts: Sequence[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height:.0f}" '
        f'font-family="sans-serif" font-size="12">'
        f'<rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>'
    )


def text(x: float, y: float, words: str, colour: str = INK, anchor: str = "start") -> str:
    # XML has no way to hold a control character.
    shown = escape("".join(letter if letter.isprintable() else "?" for letter in words))
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" text-anchor="{anchor}">{shown}</text>'


def key(meanings: Mapping[str, str], y: float) -> list[str]:
    """What each colour means."""
    return [
        text(10 + 115 * place, y, f"■ {words}", colour)
        for place, (colour, words) in enumerate(meanings.items())
    ]


def chart(lines: Sequence[Line], meanings: Mapping[str, str]) -> str:
    """North is up. Later lines lie on top, and have the first right to a name."""
    points = [point for line in lines for point in line.points] or [0j]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    middle = complex(min(xs) + max(xs), min(ys) + max(ys)) / 2
    wide_nm, high_nm = max(max(xs) - min(xs), 1), max(max(ys) - min(ys), 1)
    scale = min((WIDTH - 2 * MARGIN) / wide_nm, (TALLEST - 2 * MARGIN) / high_nm)
    height = max(high_nm * scale + 2 * MARGIN, LOWEST)
    parts = []
    names = []
    for line in lines:
        placed = [
            ((point - middle) * scale).conjugate() + complex(WIDTH, height) / 2
            for point in line.points
        ]
        parts.append(_shape(line, placed))
        if line.name:
            names.append((line.name, placed[0] - 7j))
    used = {line.colour for line in lines}
    foot = key({c: words for c, words in meanings.items() if c in used}, height + FOOT / 2)
    return document(height + FOOT, [*parts, *_names(names[::-1]), *foot, _bar(scale, height)])


def _names(wanted: Sequence[tuple[str, complex]]) -> list[str]:
    """Each name at its place, unless it would run into one that comes before it."""
    written: list[tuple[str, complex]] = []
    for name, place in wanted:
        is_free = all(
            abs(place.imag - there.imag) >= LETTER_HEIGHT
            or abs(place.real - there.real) >= LETTER_WIDTH * (len(name) + len(other)) / 2
            for other, there in written
        )
        if is_free:
            written.append((name, place))
        if len(written) == MOST_NAMES:
            break
    return [text(place.real, place.imag, name, anchor="middle") for name, place in written]


def _shape(line: Line, placed: Sequence[complex]) -> str:
    points = " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in placed)
    paint = f'points="{points}" stroke="{line.colour}" stroke-width="1.5"'
    if line.filled:
        return f'<polygon {paint} fill="{line.colour}" fill-opacity="0.2"/>'
    dashes = ' stroke-dasharray="4 3"' if line.dashed else ""
    start = f'cx="{placed[0].real:.1f}" cy="{placed[0].imag:.1f}"'
    return f'<polyline {paint} fill="none"{dashes}/><circle {start} r="3" fill="{line.colour}"/>'


def _bar(scale: float, height: float) -> str:
    length_nm = 10 ** math.floor(math.log10(WIDTH / 4 / scale))
    right, y = WIDTH - 10, height - 4
    stroke = f'<path d="M{right} {y:.1f}h{-length_nm * scale:.1f}" stroke="{INK}"/>'
    return stroke + text(right, y + 16, f"{length_nm:g} NM", anchor="end")
