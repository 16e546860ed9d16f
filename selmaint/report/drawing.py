"""What all figures share: colours, literal text, and saving. Nothing here touches pyplot."""

import io
import re
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from rich.cells import cell_len

INK, FAINT, BLUE, RED = "#1d2733", "#8a96a3", "#1f5fa8", "#c0322b"
FILLS = {"repair": "#ffd98a", "replace": "#a9d3f5", "other": "#bfe5b8", "failed": "#f7c1bd", "left": "#ffffff"}
WIDTH = 7.4  # inches: the text of an A4 or Letter page


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return image_bytes(self, "png")


def fill_of(action: str) -> str:
    return FILLS[action if action in ("repair", "replace") else "other"]


def literal(text: str, longest: int = 40) -> str:
    """Users' text, shortened in the middle, and safe from being read as mathematics."""
    text = re.sub("[\x00-\x1f\ufffe\uffff]", " ", text)
    if len(text) > longest:
        text = text[: longest // 2] + "…" + text[-(longest - longest // 2 - 1) :]
    return text.replace("$", r"\$")


def text_width(text: str, size: float) -> float:
    """In points, erring on the wide side."""
    return size * (0.63 * cell_len(text) + 0.3 * sum(map(text.count, "MWmw@%")))


def new_axes(height: float) -> tuple[Picture, Axes]:
    figure = Picture(figsize=(WIDTH, height), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
    axes.tick_params(labelsize=8, color=FAINT, labelcolor=INK)
    axes.xaxis.label.set(size=9, color=INK)
    axes.yaxis.label.set(size=9, color=INK)
    axes.set_axisbelow(True)
    return figure, axes


def image_bytes(figure: Figure, kind: str) -> bytes:
    """In SVG, text stays text, so that a tag can be searched for."""
    data = io.BytesIO()
    metadata: Any = dict.fromkeys(["Date", "Creator", "Format", "Type"]) if kind == "svg" else None
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "selmaint"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(data, format=kind, dpi=min(150, 60_000 / figure.get_figheight()), metadata=metadata)
    return data.getvalue()
