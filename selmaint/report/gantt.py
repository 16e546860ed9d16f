"""Who does what and when, and how busy each trade is."""

import heapq
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate

from selmaint.io.work_order import date_at, in_order_of_work, titled
from selmaint.model.result import SETUP, Job, Plan
from selmaint.planning.rules import loads_of

from .drawing import (
    FILLS,
    RED,
    WIDTH,
    Area,
    Axis,
    Box,
    Drawing,
    Line,
    Text,
    even_ticks,
    fill_of,
    shortened,
    steps,
    text_width,
)

Lane = tuple[str, list[Job]]
FEW_JOBS = 45  # that get a lane each
MARGIN = 95  # points, so that the loads line up under the jobs


def timed_jobs(plan: Plan) -> list[Job]:
    """In order of work, with set-ups. Jobs that have no start follow one another."""
    jobs = in_order_of_work(plan)
    if all(job.start is not None for job in jobs):
        return jobs
    ends = list(accumulate((job.uses.get("time", 0) for job in jobs), initial=0.0))
    return [replace(job, start=start, end=end) for job, start, end in zip(jobs, ends, ends[1:])]


def lanes_of(plan: Plan) -> list[Lane]:
    """A lane for each crew; or else for each job, if they are few; or else as few lanes as hold them."""
    jobs, lanes = timed_jobs(plan), defaultdict[int, list[Job]](list)
    if jobs and all(job.crew for job in jobs):
        for job in jobs:
            lanes[job.crew or 0].append(job)
        return [(f"Crew {crew}", lanes[crew]) for crew in sorted(lanes)]
    if 0 < len(jobs) <= FEW_JOBS:
        return [(job.name, [job]) for job in jobs]
    ends: list[tuple[float, int]] = []
    for job in jobs:
        lane = heapq.heappop(ends)[1] if ends and ends[0][0] <= (job.start or 0) + 1e-9 else len(lanes)
        heapq.heappush(ends, (job.end or 0, lane))
        lanes[lane].append(job)
    return [("" if len(lanes) > 1 else "All jobs", own) for own in list(lanes.values()) or [[]]]


def time_axis(plan: Plan) -> Axis:
    problem = plan.problem
    end = (
        1.01 * max(problem.limits.get("time", 0), plan.used.get("time", 0) if plan.finish is None else plan.finish) or 1
    )
    if not problem.start:
        return Axis(0, end, even_ticks(0, end), titled("time", problem, "Time into the break"))
    ticks = even_ticks(0, end, lambda time: f"{date_at(time, problem):%d %b %H:%M}", 6)
    return Axis(0, end, ticks, f"From {problem.start:%A %d %B %Y}")


def gantt_chart(plan: Plan, lanes: list[Lane]) -> Drawing:
    across, titles = time_axis(plan), [(row, shortened(title, 24)) for row, (title, _) in enumerate(lanes)]
    down, tall = Axis(len(lanes) - 0.4, -0.6, titles, grid=False), 22 if len(lanes) < 9 else 14 if titles[0][1] else 8
    drawing = Drawing(
        "The jobs over the break", 56 + tall * len(lanes), across, down, margin=MARGIN * bool(plan.problem.trades)
    )
    for row, (title, jobs) in enumerate(lanes):
        for job in jobs:
            start, length = job.start or 0, (job.end or 0) - (job.start or 0)
            whole, fill = shortened(f"{job.name} {job.action}", 99), fill_of(job.action)
            fill = "#eceff2" if job.progress == "done" else fill
            drawing.marks.append(Box(start, row - 0.4, length, 0.8, fill, stroke=0.5 * (len(jobs) < 60), tip=whole))
            texts = [job.action] if title == job.name else [job.name] if job.action == SETUP else [whole, job.name]
            room = 0.75 * WIDTH * length / across.end
            if tall > 8 and (text := next((text for text in texts if text_width(text, 7) < room), "")):
                drawing.marks.append(Text(start + length / 2, row, shortened(text, 99)))
            drawing.legend[
                "done" if job.progress == "done" else job.action if fill != fill_of("") else "other work"
            ] = fill
    for moment in (plan.problem.limits.get("time"), getattr(plan, "now", None)):
        if moment is not None:
            drawing.marks.append(Line([(moment, down.start), (moment, down.end)], RED, 1, dashed=True))
    return drawing


def load_charts(plan: Plan) -> list[Drawing]:
    """For each trade, those at work against those on hand."""
    across, charts = time_axis(plan), list[Drawing]()
    for trade, load in loads_of(plan).items():
        moments, busy, there = zip(*(step for step in load if step[0] <= across.end))
        top = 1.15 * max(*busy, *there, 1)
        ticks = [tick for tick in even_ticks(0, top, most=4) if tick[0] == int(tick[0])]
        chart = Drawing(
            f"The load of the trade {shortened(trade)}",
            95,
            across,
            Axis(0, top, ticks, shortened(trade, 12)),
            margin=MARGIN,
        )
        chart.marks.append(Area([(0, 0), *steps(moments, busy, across.end), (across.end, 0)], FILLS["replace"]))
        chart.marks.append(Line(steps(moments, there, across.end), RED, 1.2))
        chart.legend = {} if charts else {"at work": FILLS["replace"], "on hand": RED}
        charts.append(chart)
    for chart in charts[:-1]:
        chart.x = across._replace(title="")
    return charts
