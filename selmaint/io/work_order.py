"""Work orders: a plan as rows to hand out, and an edited one read back."""

import datetime
from collections.abc import Callable
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import Any

from selmaint.model.checks import ProblemError, number, whole
from selmaint.model.component import offer_number, offers_of
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import SETUP, Job, Plan, jobs_of, needs_of_job, sums_of
from selmaint.model.units import UNITS, convert

from .amounts import quantity
from .files import Source, about, decoded, opened, parsed
from .findings import Findings
from .tables.cells import amount_in, decimal_marks, is_blank
from .tables.headers import split_header
from .tables.sheets import Page, Sheet, text_of
from .tables.sources import Tables, is_frame, sheet_from_frame
from .tables.words import folded, vocabulary

_HEADERS = {"component": "component", "tag": "component", "name": "component"}
_HEADERS |= {key: key for key in ("action", "crew", "start", "end", "progress", "remaining")}
_HEADERS |= {"status": "progress", "done": "progress", "time remaining": "remaining", "remaining time": "remaining"}
_PROGRESS = vocabulary(
    {
        "done": "done,complete,completed,finished,closed,yes,y,x,true,100%,✓,✔",
        "started": "started,in progress,ongoing,under way,running,wip",
        "": "planned,open,not started,to do,pending,no,n,false,0%",
    }
)


def short_unit(unit: str) -> str:
    return {"hour": "h", "minute": "min", "second": "s"}.get(unit, unit + "s")


def titled(resource: str, problem: Problem, title: str | None = None) -> str:
    """A resource's header, with its unit."""
    unit = problem.units.get(resource) if resource in ("time", "cost") else None
    unit = short_unit(unit) if unit and resource == "time" else unit
    return (title or resource[:1].upper() + resource[1:].replace("_", " ")) + (f" ({unit})" if unit else "")


def in_order_of_work(plan: Plan, most: int | None = None) -> list[Job]:
    """With its set-ups. Where nothing else settles the order, what is best given up comes last."""
    jobs = [*plan.setups, *islice(jobs_of(plan), most)]
    ranks = {job.component: rank for rank, job in enumerate(plan.overrun.give_up)} if plan.overrun else {}
    return sorted(jobs, key=lambda job: (job.crew or 0, job.start or 0, -ranks.get(job.name, len(ranks))))


def date_at(time: float | None, problem: Problem) -> datetime.datetime | None:
    """To the minute, if the problem says when the break starts."""
    if time is None or not isinstance(problem.start, datetime.datetime):
        return None
    try:
        return problem.start + datetime.timedelta(minutes=round(convert(time, problem.units["time"], "minute")))
    except OverflowError:
        raise ProblemError(f"the time {time:g} from the start is beyond any date") from None


def time_into(text: str, problem: Problem) -> float:
    """How far into the break a moment is, given as that or as a date and time."""
    try:
        moment = datetime.datetime.fromisoformat(text if "-" in text else "").replace(tzinfo=None)
    except ValueError:
        return float(quantity(text, "time", problem.units, "now"))
    if not isinstance(problem.start, datetime.datetime):
        raise ProblemError("now is a date, so say when the break began, with --start")
    return convert((moment - problem.start).total_seconds(), "second", problem.units["time"])


def _columns(plan: Plan, brief: bool) -> dict[str, Callable[[Job], Any]]:
    """Ours, by their headers."""
    problem, timed = plan.problem, partial(titled, "time", plan.problem)
    columns: dict[str, Callable[[Job], Any]] = {"Component": attrgetter("name"), "Action": attrgetter("action")}
    columns |= {"Crew": attrgetter("crew")} if problem.crews else {}
    if problem.crews or next(jobs_of(plan), Job("", "")).start is not None:
        if not (brief and problem.start):
            columns |= {timed("Start"): attrgetter("start"), timed("End"): attrgetter("end")}
        form = "%a %d, %H:%M" if brief else "%Y-%m-%d %H:%M"
        if problem.start:
            columns["From"] = lambda job: format(date_at(job.start or 0, problem), form)
            columns["Until"] = lambda job: format(date_at(job.end or 0, problem), form)
    if problem.trades:
        columns["Needs"] = lambda job: ", ".join(f"{n} {trade}" for trade, n in needs_of_job(problem, job).items() if n)
    if (problem.trades and not brief) or resolved(problem).underway:
        columns["Progress"] = attrgetter("progress")
    return columns


def _give_up_columns(plan: Plan, brief: bool) -> dict[str, Callable[[Job], Any]]:
    jobs = plan.overrun.give_up if plan.overrun else ()
    cells = {job.component: (n, job.latest_start, float(f"{100 * job.loss:.3g}")) for n, job in enumerate(jobs, 1)}
    titles = "Give up", titled("time", plan.problem, "Latest start"), "Loss if dropped (points)"

    def cell(at: int, job: Job) -> Any:
        return cells[job.name][at] if job.name in cells else None

    return {title: partial(cell, at) for at, title in enumerate(titles[: 3 - brief]) if cells}


def work_order_rows(
    plan: Plan, most: int | None = None, notes: bool = True, most_resources: int | None = None, brief: bool = False
) -> list[list[Any]]:
    """The header, then a row for each job, with the notes of its component. `brief` is for reading, not for editing."""
    problem, index, ours, late = (
        plan.problem,
        resolved(plan.problem).index,
        _columns(plan, brief),
        _give_up_columns(plan, brief),
    )
    titles = list(dict.fromkeys(key for part in problem.components for key in part.notes)) if notes else []
    resources = sorted(sums_of(plan), key=lambda name: (name != "time", name != "cost"))[:most_resources]
    # Ours come first, and a planner's column of the same name is marked, so that reading back is not misled.
    own = [*(titled(name, problem) for name in resources), *late, *titles]
    taken = {"crew", "start", *(split_header(title)[0] for title in ours)}
    rows: list[list[Any]] = [[*ours, *(f"Own {title}" if split_header(title)[0] in taken else title for title in own)]]
    for job in in_order_of_work(plan, most):
        said = problem.components[index[job.name]].notes if job.name in index else {}
        row = [cell(job) for cell in ours.values()] + [job.uses.get(name) for name in resources]
        row += [cell(job) for cell in late.values()] + [said.get(key) for key in titles]
        rows.append([int(c) if isinstance(c, float) and c.is_integer() and c < 1e15 else c for c in row])
    return rows


def with_warnings(rows: list[list[Any]], problem: Problem) -> list[list[Any]]:
    """Under the jobs, as comments, which reading back skips."""
    return [*rows, [], *([f"# Warning: {warning}"] for warning in problem.warnings)] if problem.warnings else rows


def load_plan(source: Source | Any, problem: Problem, *, encoding: str | None = None) -> list[Job]:
    """The jobs in a work order (xlsx, CSV, DataFrame) or a result (JSON), for `evaluate`.

    Only the component, action, crew, times and progress are read: what a job uses is the problem's to say.
    """
    if is_frame(source):
        return _jobs_in(sheet_from_frame(source), problem)
    file = opened(source)
    with about(file.name):
        if file.suffix in (".html", ".htm"):
            raise ProblemError("a report page cannot be read back; use the work order as xlsx, CSV or JSON")
        if file.suffix == ".json":
            return _jobs_in(_sheet_from_json(parsed(decoded(file.data, encoding, []))), problem, "job")
        return _jobs_in(Tables(file.data, encoding, Findings()).sheet(_known_headers), problem)


def _known_headers(cells: list[Any]) -> int:
    return len({_HEADERS.get(split_header(cell)[0]) for cell in cells[:300] if isinstance(cell, str)} - {None})


def _sheet_from_json(data: Any) -> Sheet:
    keys = ["component", "action", "crew", "start", "end", "progress", "remaining"]
    if isinstance(data, dict) and isinstance(data.get("actions"), list):
        setups = data["setups"] if isinstance(data.get("setups"), list) else []
        data = data["actions"] + [
            {"component": s.get("name"), "action": SETUP, **s} for s in setups if isinstance(s, dict)
        ]
    elif isinstance(data, dict) and all(isinstance(action, str) for action in data.values()):
        data = [{"component": name, "action": action} for name, action in data.items()]
    if not isinstance(data, list) or not all(
        isinstance(job, dict) and keys[0] in job and keys[1] in job for job in data
    ):
        raise ProblemError('a plan must list "actions", each with a "component" and an "action"')
    columns = [
        [str(job[key]) if isinstance(job.get(key), list | dict) else job.get(key) for job in data] for key in keys
    ]
    return Sheet(keys, columns, list(range(1, len(data) + 1)), [], Page([], []))


def _jobs_in(sheet: Sheet, problem: Problem, noun: str = "row") -> list[Job]:
    words = [split_header(header)[0] for header in sheet.header]
    places: dict[str, int] = {}
    for word, key in _HEADERS.items():
        if words.count(word) > 1 and key not in ("end", "progress", "remaining"):
            raise ProblemError(f"there are two {word} columns")
        if word in words:
            places.setdefault(key, words.index(word))
    if "component" not in places or "action" not in places:
        raise ProblemError("a work order needs the columns Component and Action")
    rows = [
        (row, {key: sheet.columns[place][at] for key, place in places.items()}) for at, row in enumerate(sheet.numbers)
    ]
    marks = decimal_marks(cell for cells in sheet.columns[2:] for cell in cells)
    mark = marks.pop() if len(marks) == 1 else "," if sheet.page.delimiter == ";" else "."
    units = {key: UNITS.get(split_header(sheet.header[place])[1].lower(), "") for key, place in places.items()}
    jobs, faults, first_row = [], [], dict[str, int]()
    for row, cells in rows:
        try:
            if job := _job(cells, problem, mark, units):
                if first_row.setdefault(job.component, row) != row:
                    raise ProblemError(f"{job.component!r} already has a job, in {noun} {first_row[job.component]}")
                jobs.append(job)
        except ProblemError as error:
            faults.append(f"{noun} {row}: {error}")
    Findings(faults).refuse_faults()
    return jobs


def _job(cells: dict[str, Any], problem: Problem, mark: str, units: dict[str, str]) -> Job | None:
    """None if the action was cleared."""
    action, name = text_of(cells.get("action")), text_of(cells.get("component"))
    if not action or (is_blank(action) and name not in resolved(problem).index):
        return None
    if name in resolved(problem).setup_index:
        return Job(
            name, SETUP, problem.setups[resolved(problem).setup_index[name]].uses, **_when(cells, problem, mark, units)
        )
    part = problem.components[resolved(problem).number_of(name)]
    offers = offers_of(part, part.working)
    names = [str(offer.action) for offer in offers[1:]]
    action = action if action in names else next((own for own in names if own.lower() == action.lower()), action)
    if action not in names and is_blank(action):
        return None
    try:
        offer = offers[offer_number(part, action, part.working)]
    except ProblemError as error:
        raise ProblemError(f"component {name!r}: {error}") from None
    return Job(name, action, offer.uses, **_when(cells, problem, mark, units))


def _when(cells: dict[str, Any], problem: Problem, mark: str, units: dict[str, str]) -> dict[str, Any]:
    """A progress that is not understood stays as it is written, for `replan` to refuse."""
    progress = "" if is_blank(cells.get("progress")) else text_of(cells["progress"])
    when: dict[str, Any] = {"progress": _PROGRESS.get(folded(progress), progress) or None}
    placed = not is_blank(cells.get("crew")) if problem.crews else problem.trades or resolved(problem).order
    keys = ["start", "end", "remaining"] if when["progress"] in ("done", "started") else ["start"] * bool(placed)
    for key in (key for key in keys if not is_blank(cells.get(key))):
        time, written, *_ = amount_in(cells[key], mark)
        unit = "hour" if written == "clock" else written or units[key]
        when[key] = number(convert(time, unit, problem.units.get("time", unit)) if unit else time, key)
    if problem.crews and placed and "start" in when:
        when["crew"] = whole(amount_in(cells["crew"], mark).value, "crew")
    return when
