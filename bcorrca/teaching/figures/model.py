"""Figures and widgets for the chapter on the model: its graph, its prior, and the role of λ."""

import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Rectangle

from bcorrca import BCorrCA, OverfitWarning, simulate
from bcorrca.teaching.figures.panels import draw_patterns, sign_towards
from bcorrca.teaching.sliders import Slider, explore
from bcorrca.viz.style import COLORS, subplots

_SIMILARITIES = [0.01, 0.1, 1, 10, 100, 1000]

# Each variable: its symbol, its position, the distribution of the factor above it, its parents.
_GRAPH = {
    "alpha": (r"$\alpha_k$", (4.0, 6.0), "Gamma", []),
    "u": (r"$\mathbf{u}_k$", (4.0, 4.2), "Normal", ["alpha"]),
    "lambda": (r"$\lambda$", (1.3, 4.2), "Gamma", []),
    "a": (r"$\mathbf{a}_k^{(m)}$", (4.0, 2.2), "Normal", ["u", "lambda"]),
    "psi": (r"$\mathbf{\Psi}^{(m)}$", (1.3, 1.3), "Wishart", []),
    "z": (r"$\mathbf{z}_n$", (7.0, 4.2), "Normal", []),
    "x": (r"$\mathbf{x}_n^{(m)}$", (7.0, 0.2), "Normal", ["a", "psi", "z"]),
}
# Each plate: its label, its left, bottom, width and height, and where the label goes.
_PLATES = [
    ("views, $m$", (0.4, -0.5, 8.2, 3.95), (0.55, -0.3)),
    ("components, $k$", (2.7, 1.6, 2.9, 6.1), (2.85, 7.35)),
    ("samples, $n$", (6.0, -0.7, 2.4, 6.6), (6.15, 5.55)),
]
_RADIUS, _FACTOR_ABOVE = 0.42, 0.9


def plot_factor_graph() -> Figure:
    """Draw BCorrCA's factor graph: circles are variables, squares the factors of the density."""
    fig, ax = subplots(width=5.4, height=5.4)
    for label, (x, y, width, height), corner in _PLATES:
        style = "round,pad=0,rounding_size=0.15"
        ax.add_patch(FancyBboxPatch((x, y), width, height, style, fill=False, edgecolor="#AAAAAA"))
        ax.text(*corner, label, color="#555555")
    for name in _GRAPH:
        _draw_variable(ax, name)
    ax.set(xlim=(0.3, 8.7), ylim=(-0.8, 7.8), aspect="equal")
    ax.set_axis_off()
    return fig


def _draw_variable(ax: Axes, name: str) -> None:
    symbol, (x, y), distribution, parents = _GRAPH[name]
    ink, top = COLORS["truth"], y + _FACTOR_ABOVE
    for parent_x, parent_y in (_GRAPH[parent][1] for parent in parents):
        ax.plot([parent_x, x], [parent_y, top], color=ink, linewidth=1, zorder=1)
    length = _FACTOR_ABOVE - _RADIUS
    ax.arrow(x, top, 0, -length, head_width=0.1, color=ink, length_includes_head=True)
    ax.add_patch(Rectangle((x - 0.09, top - 0.09), 0.18, 0.18, color=ink))
    ax.text(x + 0.18, top, distribution, va="center", fontsize=9)
    fill = {"x": "#CCCCCC", "u": "#CCE3F0", "lambda": "#CCE3F0"}.get(name, "white")
    ax.add_patch(Circle((x, y), _RADIUS, facecolor=fill, edgecolor=ink, zorder=2))
    ax.text(x, y, symbol, ha="center", va="center", fontsize=12)


def draw_prior(similarity: float, seed: int) -> Figure:
    """Plot patterns drawn from the prior with α = 1, and the correlation that λ implies."""
    rng = np.random.default_rng(seed)
    common = rng.standard_normal(8)
    patterns = common + rng.standard_normal((5, 8)) / np.sqrt(similarity)

    fig, (left, right) = subplots(1, 2, height=2.8, layout=None, width_ratios=[3, 2])
    fig.subplots_adjust(left=0.09, right=0.97, top=0.89, bottom=0.18, wspace=0.3)
    draw_patterns(left, patterns, "Five views' patterns; dashed, the common one", common)
    left.set_ylabel("Weight")
    exponents = np.linspace(-2.3, 3.3, 100)
    right.plot(exponents, 1 / (1 + 10**-exponents), color=COLORS["limit"])
    right.plot(
        np.log10(similarity),
        similarity / (similarity + 1),
        "o",
        color=COLORS["bcorrca"],
        markersize=8,
    )
    right.set_xticks([-2, 0, 2], ["0.01", "1", "100"])
    right.set(xlabel="λ", ylabel="Correlation of patterns", yticks=[0, 0.5, 1])
    return fig


def explore_prior() -> None:
    """Display draws from the prior under a slider for λ."""
    explore(
        draw_prior,
        {
            "similarity": Slider("λ", _SIMILARITIES, 10),
            "seed": Slider("Random draw", range(1, 4), 1),
        },
        alt="Five patterns across eight channels, scattered about a common pattern, and a curve "
        "of their prior correlation that rises from 0 to 1 with λ.",
    )


def draw_fixed_similarity(similarity: float, true_similarity: float) -> Figure:
    """Plot the true patterns of a short, noisy data set beside those fitted with λ held fixed."""
    data = simulate(
        n_views=5,
        n_channels=8,
        n_samples=100,
        similarity=true_similarity,
        snr_db=-6.0,
        normalize=False,
        random_state=1,
    )
    # The data are short on purpose, so that the prior matters.
    with warnings.catch_warnings(action="ignore", category=OverfitWarning):
        model = BCorrCA(n_components=1, similarity=similarity).fit(data.views)
    true, fitted = data.patterns[:, 0], model.patterns_[:, 0]
    sign = sign_towards(fitted, true)
    error = np.linalg.norm(sign * fitted - true) / np.linalg.norm(true)

    fig, (left, right) = subplots(1, 2, height=2.9, layout=None, sharey=True)
    fig.subplots_adjust(left=0.1, right=0.98, top=0.89, bottom=0.17, wspace=0.08)
    draw_patterns(left, true, "True patterns")
    draw_patterns(
        right,
        sign * fitted,
        f"Fitted: error {error:.0%}, bound {model.lower_bound_:,.0f}".replace("-", "−"),
    )
    limit = 1.65 * np.abs(true).max()
    left.set(ylabel="Weight", ylim=(-limit, limit))
    return fig


def explore_fixed_similarity() -> None:
    """Display fitted patterns as a fixed λ moves from the CCA end to the CorrCA end."""
    explore(
        draw_fixed_similarity,
        {
            "similarity": Slider("Fixed λ", _SIMILARITIES, 1),
            "true_similarity": Slider("True λ", [1, 10, 100], 100),
        },
        alt="The true patterns of five views beside the fitted ones, which are pulled together "
        "as the fixed λ grows.",
    )


def plot_relevance(observations: Sequence[float], shares: np.ndarray) -> Figure:
    """Plot the evidence for one weight against its prior variance, and a fit's components."""
    fig, (left, right) = subplots(1, 2, height=2.8)
    variance = np.linspace(0, 8, 401)
    for y in observations:
        evidence = -0.5 * (np.log(1 + variance) + y**2 / (1 + variance) - y**2)
        (line,) = left.plot(variance, evidence, label=f"y = {y:g}")
        left.plot(variance[evidence.argmax()], evidence.max(), "o", color=line.get_color())
    left.set(title="One weight, v = 1", xlabel="Prior variance, 1/α", ylabel="Gain in log evidence")
    left.set_ylim(top=1.25)
    left.legend(loc="upper center", ncols=3, columnspacing=0.8, handlelength=1, borderaxespad=0)
    components = np.arange(1, len(shares) + 1)
    bars = right.bar(components, 100 * shares, color=COLORS["bcorrca"])
    right.bar_label(bars, fmt="%.1f", fontsize=9)
    right.set(title="A whole fit", xlabel="Component", xticks=components)
    right.margins(y=0.12)
    right.set_ylabel("Share of the signal (%)")
    return fig
