"""What every picture shares: colours, a figure without a screen, and saving."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from app.whole_file import write_whole
from models.errors import InputError
from models.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
GREY, INK = "#9AA0A6", "#202124"
SUFFIXES = (".png", ".svg")


def check_plot_file(file: Path | None) -> None:
    """Call it before a long solve, so that a slip in the name costs nothing."""
    if file is None:
        return
    if file.suffix.lower() not in SUFFIXES:
        raise InputError(f"--plot {str(file)!r}: the name must end in .png or .svg")
    if not file.parent.is_dir():
        raise InputError(f"--plot {str(file)!r}: there is no such folder")


def new_figure(width_in: float, height_in: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width_in, height_in), layout="constrained")


def label(text: str) -> str:
    """Users' text for matplotlib, which would read $...$ as mathematics."""
    return printable(text).replace("$", r"\$")


def save(figure: "Figure", file: Path) -> None:
    check_plot_file(file)
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(picture, format=file.suffix[1:].lower(), dpi=130, bbox_inches="tight")
    write_whole(file, picture.getvalue())
