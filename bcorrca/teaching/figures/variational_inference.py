"""Figures for variational inference on problems whose exact posterior can be drawn."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from bcorrca._typing import Array
from bcorrca.teaching.checks.toy import Toy, ToyPosterior
from bcorrca.teaching.sliders import Slider, explore
from bcorrca.viz.style import COLORS, SERIES, subplots

EXACT, APPROXIMATE = COLORS["truth"], COLORS["bcorrca"]
_U, _LAMBDA = np.linspace(-2.5, 4.5, 120), np.linspace(0.005, 3.2, 120)


def plot_toy(toy: Toy, q: ToyPosterior) -> Figure:
    """The exact posterior of the toy and q: contours, and both marginals."""
    fig, (joint, left, right) = subplots(1, 3, height=2.7, width_ratios=[1.3, 1, 1])
    _draw_toy(joint, toy, q)
    u, p_u, lam, p_lam = toy.marginals()
    left.plot(u, p_u, color=EXACT, label="Exact")
    left.plot(u, stats.norm.pdf(u, q.mean, np.sqrt(q.variance)), color=APPROXIMATE, label="$q$")
    left.set(title="Marginal of $u$", xlabel="$u$", ylabel="Density", xlim=_U[[0, -1]])
    right.plot(lam, p_lam, color=EXACT)
    right.plot(lam, stats.gamma.pdf(lam, q.shape, scale=1 / q.rate), color=APPROXIMATE)
    right.set(title="Marginal of λ", xlabel="λ", xlim=(0, _LAMBDA[-1]))
    right.legend(*left.get_legend_handles_labels())
    return fig


def explore_toy(toy: Toy, path: Sequence[ToyPosterior]) -> None:
    """A slider over the updates in `path`, beside the bound that they climb."""
    bounds = [toy.bound(q) for q in path]

    def draw(step: int) -> Figure:
        fig, (joint, climb) = subplots(1, 2, layout=None)
        fig.subplots_adjust(left=0.08, right=0.98, bottom=0.16, top=0.9, wspace=0.3)
        _draw_toy(joint, toy, path[step])
        joint.set_title(f"After updating q({'uλ'[step % 2]})" if step else "The start")
        climb.axhline(toy.log_evidence, color=EXACT, label="Log evidence")
        climb.plot(bounds[: step + 1], "o-", color=APPROXIMATE, label="Bound")
        gap = toy.log_evidence - bounds[step]
        climb.set(title=f"Gap: {gap:.3f} nats", xlabel="Updates", ylabel="Nats")
        climb.set(xlim=(-0.3, len(path) - 0.7), ylim=(bounds[0] - 1, toy.log_evidence + 1))
        climb.legend(loc="lower right")
        return fig

    explore(
        draw,
        {"step": Slider("Updates", range(len(path)), 0)},
        "Blue contours of q move onto black contours of the exact posterior, while the bound "
        "rises to just below the log evidence.",
    )


def plot_zigzags(paths: dict[float, Array]) -> Figure:
    """Paths (steps, 2) of the mean of q on standard Gaussians, keyed by their correlation."""
    fig, axes = subplots(1, len(paths), height=3.3, sharey=True)
    angle = np.linspace(0, 2 * np.pi, 200)
    circle = 2 * np.stack([np.cos(angle), np.sin(angle)])
    for ax, (rho, path) in zip(axes, paths.items(), strict=True):
        ax.plot(*np.linalg.cholesky([[1, rho], [rho, 1]]) @ circle, color=EXACT, label="Exact")
        ax.plot(*np.sqrt(1 - rho**2) * circle, color=APPROXIMATE, label="Best $q$")
        ax.plot(*path.T, color=SERIES[2], linewidth=1, label="Path of the mean")
        ax.plot(*path[-1], "o", color=SERIES[2])
        ax.set(title=f"Correlation {rho:g}", xlabel="$h_1$", aspect="equal")
    axes[0].set_ylabel("$h_2$")
    axes[-1].legend(loc="lower right")
    return fig


def _draw_toy(ax: Axes, toy: Toy, q: ToyPosterior) -> None:
    for log_density, color in ((toy.log_joint, EXACT), (q.log_density, APPROXIMATE)):
        height = log_density(_U, _LAMBDA[:, None])
        height -= height.max()
        ax.contour(_U, _LAMBDA, np.exp(height), [0.03, 0.2, 0.6], colors=color, linewidths=1.2)
    ax.set(title="Joint density", xlabel="$u$", ylabel="λ")
