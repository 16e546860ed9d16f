"""A fit as tables and as probability plots."""

import math
from typing import Any

import numpy as np

from selmaint.fitting.other_laws import observed_hazard
from selmaint.fitting.weibull import band
from selmaint.io.work_order import short_unit
from selmaint.model.fit import Fit, TypeFit

from .drawing import BLUE, INK, Area, Axis, Dots, Drawing, Line, Text, log_ticks, percent, shortened

MOST_PLOTS, MOST_DOTS = 40, 300
_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)
_BAND = "#d6e6f7"


def _titled(title: str, fit: Fit) -> str:
    return f"{title} ({short_unit(fit.unit)})" if fit.unit else title


def _rounded(value: float | None, digits: int) -> float | None:
    return value and float(f"{value:.{digits}g}")


def fit_rows(fit: Fit, digits: int = 4) -> list[list[Any]]:
    """Each type, with the 95% intervals."""
    rows: list[list[Any]] = [
        ["Type", "Failures", "Suspensions", "Shape", "from", "to", _titled("Scale", fit), "from", "to"]
    ]
    for k in fit.types:
        figures = k.shape, k.shape_low, k.shape_high, k.scale, k.scale_low, k.scale_high
        rows.append([k.type, k.failures, k.suspensions, *(_rounded(value, digits) for value in figures)])
    return rows


def parts_rows(fit: Fit) -> list[list[Any]]:
    """A table of parts that lacks only the work times. Life data give a row for each type."""
    lives = {kind.type: [kind.shape, kind.scale] for kind in fit.types}
    header = [
        "Tag",
        "Type",
        "Shape",
        _titled("Scale", fit),
        _titled("Age", fit),
        "Status",
        "Repair time (h)",
        "Replace time (h)",
    ]
    rows = [
        [p.name, p.type, *lives[p.type], _rounded(p.age, 12), "OK" if p.working else "Failed"] for p in fit.components
    ]
    return [
        header,
        *([*row, None, None] for row in rows or [[name, name, *life, None, None] for name, life in lives.items()]),
    ]


def probability_plots(fit: Fit) -> list[Drawing]:
    return [_probability_plot(kind, fit) for kind in fit.types[:MOST_PLOTS] if kind.life]


def _probability_plot(kind: TypeFit, fit: Fit) -> Drawing:
    """On Weibull paper: the log of the cumulative hazard against the log of the age, where the law is a line."""
    assert kind.shape and kind.scale
    ages, hazards = observed_hazard(kind.spans)
    # Nobody was watched before the first entry, so the estimate starts from what the fit gives there.
    hazards = hazards + min(kind.spans.entry.min() / kind.scale, 1e3 ** (1 / kind.shape)) ** kind.shape
    shown = np.unique(np.linspace(0, len(ages) - 1, min(len(ages), MOST_DOTS)).astype(int))
    oldest = float(kind.spans.end.max())
    xs = np.linspace(math.log10(ages.min(initial=oldest / 3) / 1.5), math.log10(1.3 * oldest), 40)
    line, (low, high) = kind.shape * (xs - math.log10(kind.scale)), band(kind, 10**xs)
    bottom, top = (
        min(line[0], np.log10(hazards.min(initial=0.1))) - 0.2,
        max(line[-1], np.log10(hazards.max(initial=0.2))) + 0.2,
    )
    marks = [(math.log10(-math.log1p(-share)), percent(share)) for share in _SHARES]
    across = Axis(xs[0], xs[-1], log_ticks(xs[0], xs[-1]), _titled("Age", fit))
    up = Axis(
        bottom, top, [mark for mark in marks[:: 1 + (top - bottom > 4)] if bottom < mark[0] < top], "Share failed"
    )
    edge = np.clip(np.append(low, high[::-1]) / math.log(10), bottom, top)
    title = f"{shortened(kind.type)}: shape {kind.shape:.3g}{' (stated)' * kind.stated_shape}, scale {kind.scale:.4g}"
    drawing = Drawing(
        f"Probability plot of {title}", 200, across, up, legend={"observed": INK, "fitted": BLUE, "95% band": _BAND}
    )
    drawing.marks += [
        Area(list(zip(np.append(xs, xs[::-1]), edge)), _BAND),
        Line(list(zip(xs, line)), BLUE, 1.3),
        Dots(list(zip(np.log10(ages[shown]), np.log10(hazards[shown]))), 1.4, INK, INK),
        Text(xs[0] + 0.015 * (xs[-1] - xs[0]), top - 0.06 * (top - bottom), title, 9, anchor="start", bold=True),
    ]
    return drawing
