"""The one figure style: a colour per method, a size, and a way to turn a figure into a file."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

# Okabe and Ito's palette, which stays distinct under the common colour-vision deficiencies.
COLORS = {
    "bcorrca": "#0072B2",
    "gfa": "#009E73",
    "corrca": "#D55E00",
    "cca": "#E69F00",
    "bcorrcacv": "#CC79A7",
    "truth": "#222222",
    "limit": "#888888",
}
LABELS = {
    "bcorrca": "BCorrCA",
    "gfa": "GFA",
    "corrca": "CorrCA",
    "cca": "CCA",
    "bcorrcacv": "BCorrCACV",
    "truth": "Truth",
    "limit": "Limit",
}
# For things that are not methods (views, components), so that no method's colour is borrowed.
SERIES = ["#332288", "#44AA99", "#AA4499", "#999933", "#88CCEE", "#882255", "#117733", "#CC6677"]

WIDTH = 7.0  # inches: fills the book's text column
PIXELS_PER_INCH = 105  # on the page

_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.prop_cycle": cycler(color=SERIES),
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "grid.color": "#E4E4E4",
    "image.cmap": "RdBu_r",
}


class _Figure(Figure):
    """A figure that a notebook can display, even before pyplot has been imported there."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return to_png(self), {"width": round(self.get_figwidth() * PIXELS_PER_INCH)}


def use_style() -> None:
    """Switch matplotlib to the book's style."""
    mpl.rcParams.update(_STYLE)


def figure(*, width: float = WIDTH, height: float = 3.0, layout: Any = "constrained") -> Figure:
    """Make an empty figure, sized in inches, and switch matplotlib to the book's style.

    The figure is unknown to pyplot, so it needs no closing and never displays twice. It displays
    itself as the last value of a cell.
    """
    use_style()
    # Widgets fix their layout for speed, and searching for the titles' height is slow as well.
    mpl.rcParams["axes.titley"] = 1.0 if layout is None else None
    fig = _Figure(figsize=(width, height), layout=layout, facecolor="white")
    FigureCanvasAgg(fig)
    return fig


def subplots(
    nrows: int = 1,
    ncols: int = 1,
    *,
    width: float = WIDTH,
    height: float | None = None,
    layout: Any = "constrained",
    **options: Any,
) -> tuple[Figure, Any]:
    """Make a figure in the book's style and its axes; `options` go to ``Figure.subplots``."""
    fig = figure(width=width, height=height or 0.8 + 2.2 * nrows, layout=layout)
    return fig, fig.subplots(nrows, ncols, **options)


def to_png(fig: Figure, dpi: float = 160) -> bytes:
    """Draw a figure as a PNG with a palette, about a third of the size of a full-colour one."""
    canvas = FigureCanvasAgg(fig)
    fig.set_dpi(dpi)
    canvas.draw()
    picture = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    buffer = io.BytesIO()
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(buffer, "png")
    return buffer.getvalue()
