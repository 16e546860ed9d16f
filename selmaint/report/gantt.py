"""Who does what, and when."""

from collections import defaultdict
from itertools import accumulate

from selmaint.io.work_order import titled
from selmaint.model.result import Job, Plan

from .drawing import RED, WIDTH, Axis, Box, Drawing, Line, Text, even_ticks, fill_of, shortened, text_width

Lane = tuple[str, list[tuple[float, Job]]]  # its title, and each job with its start
FEW_JOBS = 30  # that get a lane each


def lanes_of(plan: Plan) -> list[Lane]:
    """A lane for each crew. Without crews, the jobs follow one another: a lane each, if they are few."""
    if plan.actions and all(job.crew for job in plan.actions):
        crews = defaultdict(list)
        for job in plan.actions:
            crews[job.crew or 0].append((job.start or 0, job))
        return [(f"Crew {crew}", crews[crew]) for crew in sorted(crews)]
    jobs = list(zip(accumulate((job.uses.get("time", 0) for job in plan.actions), initial=0.0), plan.actions))
    return (
        [(job.component, [(start, job)]) for start, job in jobs] if 0 < len(jobs) <= FEW_JOBS else [("All jobs", jobs)]
    )


def gantt_chart(plan: Plan, lanes: list[Lane]) -> Drawing:
    limit = plan.problem.limits.get("time")
    end = 1.01 * max([limit or 0, *(start + job.uses.get("time", 0) for _, jobs in lanes for start, job in jobs)]) or 1
    across = Axis(0, end, even_ticks(0, end), titled("time", plan.problem, "Time into the break"))
    down = Axis(
        len(lanes) - 0.4, -0.6, [(row, shortened(title, 24)) for row, (title, _) in enumerate(lanes)], grid=False
    )
    drawing = Drawing("The jobs over the break", 56 + (22 if len(lanes) < 9 else 14) * len(lanes), across, down)
    for row, (title, jobs) in enumerate(lanes):
        for start, job in jobs:
            length, whole = job.uses.get("time", 0), shortened(f"{job.component} {job.action}", 99)
            drawing.marks.append(
                Box(start, row - 0.4, length, 0.8, fill_of(job.action), stroke=0.5 * (len(jobs) < 60), tip=whole)
            )
            texts = [job.action] if title == job.component else [whole, job.component]
            if text := next((text for text in texts if text_width(text, 7) < 0.8 * WIDTH * length / end), ""):
                drawing.marks.append(Text(start + length / 2, row, shortened(text, 99)))
            drawing.legend[job.action if fill_of(job.action) != fill_of("") else "other work"] = fill_of(job.action)
    if limit is not None:
        drawing.marks.append(Line([(limit, down.start), (limit, down.end)], RED, 1, dashed=True))
    return drawing
