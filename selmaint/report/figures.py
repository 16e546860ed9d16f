"""Drawings as matplotlib figures, for notebooks and picture files. Nothing here touches pyplot."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator, NullLocator

from selmaint.simulation.tune import Tuning

from .drawing import BLUE, FAINT, GRID, INK, WIDTH, Area, Box, Dots, Drawing, Line
from .phrases import plain
from .tables import objective_title, tuning_rows

POINTS = 72  # to an inch
FEW_BOXES = 100  # more are drawn as one collection, which is far quicker
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return image_bytes(self, "png")


def _literal(text: str) -> str:
    """Safe from being read as mathematics."""
    return text.replace("$", r"\$")


def _styled(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
    axes.tick_params(labelsize=8, color=FAINT, labelcolor=INK)
    axes.xaxis.label.set(size=9, color=INK)
    axes.yaxis.label.set(size=9, color=INK)
    axes.set_axisbelow(True)
    return axes


def figure_of(drawings: Sequence[Drawing]) -> Picture:
    """One under the other."""
    heights, framed = [drawing.height for drawing in drawings], drawings[0].x is not None
    figure = Picture(figsize=(WIDTH / POINTS, sum(heights) / POINTS), layout="constrained" if framed else None)
    edges: Any = {} if framed else {"left": 0, "right": 1, "bottom": 0, "top": 1, "hspace": 0}
    for place, drawing in zip(figure.add_gridspec(len(drawings), 1, height_ratios=heights, **edges), drawings):  # type: ignore[call-overload]
        axes = _styled(figure.add_subplot(place))
        _draw(axes, drawing)
        if not drawing.x or not drawing.y:
            axes.set(xlim=(0, WIDTH), ylim=(drawing.height, 0))
            axes.set_axis_off()
            continue
        for own, axis in ((axes.xaxis, drawing.x), (axes.yaxis, drawing.y)):
            own.set_ticks([at for at, _ in axis.ticks], [_literal(label) for _, label in axis.ticks])
            own.set_label_text(_literal(axis.title))
            own.grid(color=GRID if axis.grid else "none")
        axes.set(xlim=drawing.x[:2], ylim=drawing.y[:2])
        if handles := [
            Patch(facecolor=c, edgecolor=INK, linewidth=0.5, label=_literal(t)) for t, c in drawing.legend.items()
        ]:
            axes.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=5, fontsize=7.5, frameon=False)
    return figure


def _draw(axes: Axes, drawing: Drawing) -> None:
    boxes = []
    for mark in drawing.marks:
        dashes: Any = "--" if getattr(mark, "dashed", False) else "-"
        if isinstance(mark, Box):
            boxes.append(
                Rectangle(mark[:2], *mark[2:4], fc=mark.fill, ec=mark.edge, lw=mark.stroke, ls=dashes, zorder=2)
            )
        elif isinstance(mark, Line):
            axes.plot(*zip(*mark.points), color=mark.colour, linewidth=mark.stroke, linestyle=dashes, zorder=1.5)
        elif isinstance(mark, Area):
            axes.fill(*zip(*mark.points), color=mark.fill, linewidth=0)
        elif isinstance(mark, Dots):
            xs, ys = np.reshape(mark.points, (-1, 2)).T
            axes.scatter(xs, ys, s=(2 * mark.radius) ** 2, c=mark.fill, edgecolors=mark.edge, zorder=3)
        else:
            style = {"size": mark.size, "color": mark.colour, "weight": "bold" if mark.bold else "normal"}
            axes.text(mark.x, mark.y, _literal(mark.text), style, ha=_ALIGNMENTS[mark.anchor], va="center_baseline")
    if len(boxes) > FEW_BOXES:
        axes.add_collection(PatchCollection(boxes, match_original=True, zorder=2), False)
    for box in boxes if len(boxes) <= FEW_BOXES else ():
        axes.add_patch(box)


def tuning_figure(tuning: Tuning) -> Picture:
    """A surface where both lengths were varied, and otherwise a curve."""
    figure = Picture(figsize=(WIDTH / POINTS, 3.8), layout="constrained")
    axes = _styled(figure.add_subplot())
    titles, settings = tuning_rows(tuning)[0], tuning.settings
    places = np.array([(setting.mission, setting.break_length or 0) for setting in settings])
    (missions, column), (breaks, row) = (np.unique(values, return_inverse=True) for values in places.T)
    mean, low, high = np.array([setting.value for setting in settings]).T
    if len(missions) > 1 and len(breaks) > 1:
        x, y, surface = column, row, np.full((len(breaks), len(missions)), math.nan)
        surface[row, column] = mean
        # The poorer half shares one colour, so that differences near the best stay visible.
        ends = sorted([mean[0], mean[len(mean) // 2]])
        colours, beyond = ("Blues", "min") if tuning.objective == "availability" else ("Blues_r", "max")
        image = axes.imshow(surface, cmap=colours, vmin=ends[0], vmax=ends[1], origin="lower", aspect="auto")
        bar = figure.colorbar(image, extend=beyond, ticks=MaxNLocator(6))
        bar.set_label(objective_title(tuning), size=9)
        bar.ax.tick_params(labelsize=8)
        axes.set_xticks(range(len(missions)), map(plain, missions))
        axes.set_yticks(range(len(breaks)), map(plain, breaks))
        axes.set(xlabel=titles[0], ylabel=titles[1])
    else:
        varied = int(len(breaks) > 1)
        x, y, order = places[:, varied], mean, np.argsort(places[:, varied])
        axes.fill_between(x[order], low[order], high[order], color=BLUE, alpha=0.15, linewidth=0, label="95% interval")
        axes.plot(x[order], y[order], ".-", color=BLUE)
        axes.set(xlabel=titles[varied], ylabel=titles[2])
        if x.max() > 8 * x.min() > 0:
            axes.set_xscale("log", base=2)
            axes.xaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
    tied = [place for place, setting in enumerate(settings) if setting.tied and place]
    if tied:
        axes.scatter(
            x[tied], y[tied], s=30, c="white", edgecolors=FAINT, zorder=3, label="cannot be told from the best"
        )
    axes.scatter(x[0], y[0], s=130, marker="*", c="#ffd98a", edgecolors=INK, zorder=4, label="best")
    figure.legend(loc="outside upper right", ncols=3, fontsize=8, frameon=False)
    return figure


def image_bytes(figure: Figure, kind: str) -> bytes:
    """In SVG, text stays text, so that a tag can be searched for."""
    data = io.BytesIO()
    metadata: Any = dict.fromkeys(["Date", "Creator", "Format", "Type"]) if kind == "svg" else None
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "selmaint"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(data, format=kind, dpi=min(150, 60_000 / figure.get_figheight()), metadata=metadata)
    return data.getvalue()
