"""The crew chart, the worth of the jobs, the trade-off curve and the tuning surface."""

import math
from collections import defaultdict
from itertools import islice

import numpy as np
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter

from selmaint.io.work_order import titled
from selmaint.model.result import Job, Plan, Tradeoff
from selmaint.planning.explain import explain
from selmaint.simulation.tune import Tuning

from .drawing import BLUE, FAINT, INK, RED, WIDTH, Picture, fill_of, literal, new_axes, text_width
from .phrases import plain
from .tables import objective_title, tuning_rows

Lane = tuple[str, list[tuple[float, Job]]]  # its title, and each job with its start


def lanes_of(plan: Plan) -> list[Lane]:
    """A lane for each crew. Without crews, the jobs follow one another: a lane each, if they are few."""
    if plan.actions and all(job.crew for job in plan.actions):
        crews = defaultdict(list)
        for job in plan.actions:
            crews[job.crew or 0].append((job.start or 0, job))
        return [(f"Crew {crew}", crews[crew]) for crew in sorted(crews)]
    ends = np.cumsum([job.uses.get("time", 0) for job in plan.actions])
    jobs = [(end - job.uses.get("time", 0), job) for end, job in zip(ends.tolist(), plan.actions)]
    return [(job.component, [(start, job)]) for start, job in jobs] if 0 < len(jobs) <= 30 else [("All jobs", jobs)]


def crew_chart(plan: Plan, lanes: list[Lane] | None = None) -> Picture:
    lanes = lanes_of(plan) if lanes is None else lanes
    figure, axes = new_axes(0.85 + min((0.34 if len(lanes) < 9 else 0.2) * len(lanes), 300))
    limit = plan.problem.limits.get("time")
    end = max([limit or 0, *(start + job.uses.get("time", 0) for _, jobs in lanes for start, job in jobs)]) or 1
    for row, (title, jobs) in enumerate(lanes):
        bars = [(start, job.uses.get("time", 0)) for start, job in jobs]
        fills = [fill_of(job.action) for _, job in jobs]
        axes.broken_barh(
            bars, (row - 0.4, 0.8), facecolors=fills, edgecolor=INK, linewidth=0.5 if len(jobs) < 60 else 0
        )
        for (start, length), (_, job) in zip(bars, jobs):
            texts = [job.action] if title == job.component else [f"{job.component} {job.action}", job.component]
            room = 0.82 * 72 * WIDTH * length / end
            if text := next((text for text in texts if text_width(text, 7) < room), ""):
                axes.text(
                    start + length / 2, row, literal(text, 99), size=7, ha="center", va="center_baseline", color=INK
                )
    if limit is not None:
        axes.axvline(limit, color=RED, linewidth=1, linestyle="--")
    axes.set_yticks(range(len(lanes)), [literal(title, 24) for title, _ in lanes])
    axes.set(
        xlim=(0, 1.01 * end), ylim=(len(lanes) - 0.4, -0.6), xlabel=titled("time", plan.problem, "Time into the break")
    )
    axes.grid(axis="x", color="#e4e8ec")
    kinds = {
        fill_of(job.action): job.action if job.action in ("repair", "replace") else "other work" for job in plan.actions
    }
    if kinds:
        handles = [Patch(facecolor=fill, edgecolor=INK, linewidth=0.5, label=name) for fill, name in kinds.items()]
        figure.legend(handles=handles, loc="outside upper right", ncols=3, fontsize=7.5, frameon=False, borderaxespad=0)
    return figure


def worth_chart(plan: Plan) -> Picture:
    """The fifteen jobs worth most."""
    worth = dict(islice(explain(plan).worth.items(), 15))
    actions = {job.component: job.action for job in plan.actions}
    figure, axes = new_axes(0.6 + 0.21 * max(len(worth), 1))
    fills = [fill_of(actions[name]) for name in worth]
    bars = axes.barh(
        range(len(worth)), [100 * value for value in worth.values()], color=fills, edgecolor=INK, linewidth=0.5
    )
    axes.bar_label(bars, fmt="%.3g", padding=3, fontsize=7.5, color=INK)
    axes.set_yticks(range(len(worth)), [literal(f"{name} {actions[name]}") for name in worth])
    axes.set(
        ylim=(max(len(worth), 1) - 0.4, -0.6),
        xlabel="Reliability lost if this job alone is dropped (percentage points)",
    )
    axes.margins(x=0.1)
    return figure


def tradeoff_chart(curve: Tradeoff, chosen: tuple[float, Plan] | None = None) -> Picture:
    """`chosen` is a limit and its plan, to mark. A system that is all but sure to work shows its unreliability."""
    figure, axes = new_axes(2.5)
    fails = [result.unreliability for result in curve.results]
    in_nines = 0 < fails[-1] < 1e-3
    values = fails if in_nines else [result.reliability for result in curve.results]
    end = max(curve.amounts[-1], chosen[0] if chosen else 0)
    axes.plot([*curve.amounts, 1.02 * end], [*values, values[-1]], drawstyle="steps-post", color=BLUE, linewidth=1.5)
    if len(values) <= 60:
        proven = [BLUE if result.status == "optimal" else "white" for result in curve.results]
        axes.scatter(curve.amounts, values, s=12, c=proven, edgecolors=BLUE, zorder=3)
    if chosen:
        value = chosen[1].unreliability if in_nines else chosen[1].reliability
        axes.plot(chosen[0], value, "o", color=RED, markersize=6, zorder=4, label="this plan")
        axes.legend(fontsize=8, frameon=False, loc="upper right" if in_nines else "lower right")
    if in_nines:
        axes.set_yscale("log")
    elif max(values) > 1e-3:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    title = titled(curve.over, curve.results[0].problem, "Length of the break" if curve.over == "time" else None)
    axes.set(xlabel=literal(title, 80), ylabel="Chance of failing" if in_nines else "Reliability")
    axes.grid(color="#e4e8ec")
    return figure


def tuning_chart(tuning: Tuning) -> Picture:
    """A surface where both lengths were varied, and otherwise a curve."""
    figure, axes = new_axes(3.8)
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
