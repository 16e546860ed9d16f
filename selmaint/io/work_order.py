"""Work orders: a plan as rows to hand out, and an edited one read back."""

from itertools import islice
from typing import Any

from selmaint.model.checks import ProblemError, number, whole
from selmaint.model.component import offer_number, offers_of
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Job, Plan, jobs_of
from selmaint.model.units import UNITS, convert

from .files import Source, about, decoded, opened, parsed
from .findings import Findings
from .tables.cells import amount_in, decimal_marks, is_blank
from .tables.headers import split_header
from .tables.sheets import Page, Sheet, text_of
from .tables.sources import Tables, is_frame, sheet_from_frame

_HEADERS = {"component": "component", "tag": "component", "name": "component"}
_HEADERS |= {key: key for key in ("action", "crew", "start")}


def short_unit(unit: str) -> str:
    return {"hour": "h", "minute": "min", "second": "s"}.get(unit, unit + "s")


def titled(resource: str, problem: Problem, title: str | None = None) -> str:
    """A resource's header, with its unit."""
    unit = problem.units.get(resource) if resource in ("time", "cost") else None
    unit = short_unit(unit) if unit and resource == "time" else unit
    return (title or resource[:1].upper() + resource[1:].replace("_", " ")) + (f" ({unit})" if unit else "")


def in_order_of_work(plan: Plan, most: int | None = None) -> list[Job]:
    return sorted(islice(jobs_of(plan), most), key=lambda job: (job.crew or 0, job.start or 0))


def work_order_rows(plan: Plan, most: int | None = None) -> list[list[Any]]:
    """The header, then a row for each job, with the notes of its component."""
    problem = plan.problem
    notes = list(dict.fromkeys(key for part in problem.components for key in part.notes))
    resources = sorted(plan.used, key=lambda name: (name != "time", name != "cost"))
    header = ["Component", "Action"]
    if problem.crews:
        header += ["Crew", titled("time", problem, "Start"), titled("time", problem, "End")]
    # Ours come first, and a planner's column of the same name is marked, so that reading back is not misled.
    own = [titled(name, problem) for name in resources] + notes
    ours = ("component", "action", "crew", "start")
    rows: list[list[Any]] = [header + [f"Own {title}" if split_header(title)[0] in ours else title for title in own]]
    for job in in_order_of_work(plan, most):
        part = problem.components[resolved(problem).index[job.component]]
        end = None if job.start is None else float(f"{job.start + job.uses.get('time', 0):.15g}")
        row = [job.component, job.action, *([job.crew, job.start, end] if problem.crews else [])]
        row += [job.uses.get(name) for name in resources] + [part.notes.get(key) for key in notes]
        rows.append(
            [int(cell) if isinstance(cell, float) and cell.is_integer() and cell < 1e15 else cell for cell in row]
        )
    return rows


def with_warnings(rows: list[list[Any]], problem: Problem) -> list[list[Any]]:
    """Under the jobs, as comments, which reading back skips."""
    return [*rows, [], *([f"# Warning: {warning}"] for warning in problem.warnings)] if problem.warnings else rows


def load_plan(source: Source | Any, problem: Problem, *, encoding: str | None = None) -> list[Job]:
    """The jobs in a work order (xlsx, CSV, DataFrame) or a result (JSON), for `evaluate`.

    Only the component, action, crew and start are read: what a job uses is the problem's to say.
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
    keys = ["component", "action", "crew", "start"]
    if isinstance(data, dict) and isinstance(data.get("actions"), list):
        data = data["actions"]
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
        if words.count(word) > 1:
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
    unit = UNITS.get(split_header(sheet.header[places["start"]])[1].lower(), "") if "start" in places else ""
    jobs, faults, first_row = [], [], dict[str, int]()
    for row, cells in rows:
        try:
            if job := _job(cells, problem, mark, unit):
                if first_row.setdefault(job.component, row) != row:
                    raise ProblemError(f"{job.component!r} already has a job, in {noun} {first_row[job.component]}")
                jobs.append(job)
        except ProblemError as error:
            faults.append(f"{noun} {row}: {error}")
    Findings(faults).refuse_faults()
    return jobs


def _job(cells: dict[str, Any], problem: Problem, mark: str, unit: str) -> Job | None:
    """None if the action was cleared."""
    action, name = text_of(cells.get("action")), text_of(cells.get("component"))
    if not action or (is_blank(action) and name not in resolved(problem).index):
        return None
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
    if not problem.crews or is_blank(cells.get("crew")) or is_blank(cells.get("start")):
        return Job(name, action, offer.uses)
    start, written, *_ = amount_in(cells["start"], mark)
    unit = "hour" if written == "clock" else written or unit
    start = convert(start, unit, problem.units.get("time", unit)) if unit else start
    return Job(name, action, offer.uses, whole(amount_in(cells["crew"], mark).value, "crew"), number(start, "start"))
