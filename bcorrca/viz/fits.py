"""Figures of a fit, each in one call. They go through pyplot, in the caller's own style."""

from numbers import Integral
from typing import Any

import mne
import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sklearn.utils.validation import check_is_fitted

from bcorrca._typing import Array
from bcorrca.eeg.montage import standard_montage
from bcorrca.models.base import MultiviewEstimator
from bcorrca.viz.style import COLORS

__all__ = ["plot_patterns", "plot_sources"]

MAX_COLUMNS = 5


def plot_patterns(
    model: MultiviewEstimator, component: int = 0, info: Any = None, ch_type: str | None = None
) -> Figure:
    """Draw a component's common pattern and each view's own, on one scale.

    Patterns are scalp maps when the sensors' positions are known, or their names are standard
    ones. Otherwise they are bars, channel by channel.

    Parameters
    ----------
    model
        A fitted estimator. CCA and GFA have no common pattern, so only the views' are drawn.
    component : int
        Which component to draw.
    info : mne.Info or None
        The sensors, for a model that was fitted on arrays.
    ch_type : str or None
        Which sensor type to draw, if there are several. None means the first channel's.

    Returns
    -------
    matplotlib.figure.Figure
    """
    _check_component(model, component)
    maps = {f"View {m}": pattern[component] for m, pattern in enumerate(model.patterns_)}
    if hasattr(model, "common_pattern_"):
        maps = {"Common": model.common_pattern_[component]} | maps
    if info is None and model._common_channels:
        info = model.info_
    unit = ""
    if info is not None:
        if {len(values) for values in maps.values()} != {len(info.ch_names)}:
            raise ValueError(
                f"info has {len(info.ch_names)} channels, which is not what the model was fitted "
                "on. Pass the info of exactly the fitted channels (mne.pick_info)."
            )
        types = info.get_channel_types()
        ch_type = ch_type or types[0]
        if ch_type not in types:
            raise ValueError(f"ch_type must be one of {sorted(set(types))}; got {ch_type!r}.")
        picks = np.flatnonzero(np.array(types) == ch_type)
        # Only MNE objects are known to be in SI units.
        scale, unit = _display_unit(ch_type) if model.info_ is not None else (1.0, "")
        maps = {title: scale * values[picks] for title, values in maps.items()}
        info = _with_positions(mne.pick_info(info, picks))
    return _draw_patterns(maps, info, f"Pattern{unit}")


def _draw_patterns(maps: dict[str, Array], info: Any, label: str) -> Figure:
    n_rows = -(-len(maps) // MAX_COLUMNS)
    n_columns = -(-len(maps) // n_rows)
    fig, axes = pyplot.subplots(
        n_rows, n_columns, figsize=(7, 0.2 + 1.6 * n_rows), layout="constrained", squeeze=False
    )
    limit = max(np.abs(values).max() for values in maps.values()) or 1.0
    for ax, (title, values) in zip(axes.flat, maps.items(), strict=False):
        if info is None:
            ax.bar(np.arange(len(values)), values, color=COLORS["bcorrca"])
            ax.set(ylim=(-1.05 * limit, 1.05 * limit), xlabel="Channel")
            ax.tick_params(labelleft=ax in axes[:, 0])
        else:
            image, _ = mne.viz.plot_topomap(
                values, info, axes=ax, vlim=(-limit, limit), cmap="RdBu_r", contours=4, show=False
            )
        ax.set_title(title, loc="center")
    for ax in axes.flat[len(maps) :]:
        ax.set_axis_off()
    if info is None:
        fig.supylabel(label, fontsize="medium")
    else:
        fig.colorbar(image, ax=axes, label=label, shrink=0.8)
    return fig


def plot_sources(
    model: MultiviewEstimator, views: Any, component: int = 0, ax: Axes | None = None
) -> Figure:
    """Draw a component's shared time course, over the estimate from each view alone.

    Epochs are averaged, with a band of one standard error. Bad spans are left blank.

    Parameters
    ----------
    model
        A fitted estimator.
    views
        The views, preferably trials that the fit has not seen.
    component : int
        Which component to draw.
    ax : matplotlib.axes.Axes or None
        Where to draw. None makes a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    _check_component(model, component)
    views = model._read(views)
    shared = views.unjoin(model.transform(views)[component])
    own = views.unjoin(model.transform_views(views)[:, component]).mean(axis=1)
    indices, times = views.time_axis
    gaps = np.flatnonzero(np.diff(indices) > 1) + 1
    curves = np.insert(np.vstack([times, shared.mean(axis=0), own]), gaps, np.nan, axis=1)
    if ax is None:
        ax = pyplot.subplots(figsize=(7, 2.8), layout="constrained")[1]
    ax.plot(curves[0], curves[2:].T, color="0.7", linewidth=0.7)[0].set_label("Each view alone")
    ax.plot(curves[0], curves[1], color=COLORS["bcorrca"], label="Shared")
    if len(shared) > 1:
        error = shared.std(axis=0, ddof=1) / np.sqrt(len(shared))
        limits = curves[1] - error, curves[1] + error
        ax.fill_between(times, *limits, color=COLORS["bcorrca"], alpha=0.25, linewidth=0)
    ax.set(xlabel="Sample" if views.times is None else "Time (s)", ylabel="Source (no unit)")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    return ax.figure.figure  # the whole figure, even if the axes are in a subfigure


def _check_component(model: MultiviewEstimator, component: int) -> None:
    check_is_fitted(model, "patterns_")
    count = len(model.patterns_[0])
    if not isinstance(component, Integral) or component not in range(count):
        raise ValueError(f"component must be from 0 to {count - 1}; got {component!r}.")


def _display_unit(ch_type: str) -> tuple[float, str]:
    defaults = mne.defaults.DEFAULTS
    return defaults["scalings"][ch_type], f" ({defaults['units'][ch_type]})"


def _with_positions(info: Any) -> Any:
    """Return the info with a position for every sensor, or None if that cannot be had."""

    def placed() -> bool:
        positions = np.array([channel["loc"][:3] for channel in info["chs"]])
        return len(positions) > 3 and bool((np.linalg.norm(positions, axis=1) > 0).all())

    if not placed() and info.get_channel_types()[0] == "eeg":
        info.set_montage(standard_montage(), match_case=False, on_missing="ignore", verbose="error")
    return info if placed() else None
