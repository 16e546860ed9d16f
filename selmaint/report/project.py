"""A plan as Microsoft Project XML, which Primavera also imports."""

import datetime
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from selmaint.io.files import fit_for_xml
from selmaint.model.checks import ProblemError
from selmaint.model.result import Job, Plan, needs_of_job
from selmaint.model.shutdown import steps_of
from selmaint.model.units import convert
from selmaint.planning.rules import links_of

from .gantt import timed_jobs

# The format's codes.
HOURS, FIXED_DURATION, NO_EARLIER_THAN, FINISH_TO_START, WORK = 5, 1, 4, 1, 1
MIDNIGHT = "00:00:00"


def _add(parent: Element, tag: str, **fields: Any) -> Element:
    """The schema fixes the order of the fields."""
    element = SubElement(parent, tag)
    for name, value in fields.items():
        SubElement(element, name).text = fit_for_xml(str(value))
    return element


class _Times:
    """Work goes on round the clock. Without a start the break begins today, and without a unit times are hours."""

    def __init__(self, plan: Plan) -> None:
        start, self.unit = plan.problem.start, plan.problem.units.get("time", "hour")
        self.start = (
            start
            if isinstance(start, datetime.datetime)
            else datetime.datetime.combine(datetime.date.today(), datetime.time())
        )

    def seconds(self, time: float | None) -> int:
        return round(convert(time or 0, self.unit, "second"))

    def date(self, time: float | None) -> str:
        try:
            return (self.start + datetime.timedelta(seconds=self.seconds(time))).isoformat(timespec="seconds")
        except OverflowError:
            raise ProblemError(f"the time {time:g} from the start is beyond any date") from None

    def duration(self, job: Job, people: int = 1) -> str:
        minutes, seconds = divmod(people * (self.seconds(job.end) - self.seconds(job.start)), 60)
        return f"PT{minutes // 60}H{minutes % 60}M{seconds}S"


def project_bytes(plan: Plan) -> bytes:
    problem, times, jobs = plan.problem, _Times(plan), timed_jobs(plan)
    finish = times.date(max((job.end or 0 for job in jobs), default=0))
    head = {"Name": "Maintenance plan", "ScheduleFromStart": 1, "StartDate": times.date(0), "FinishDate": finish}
    project = _add(
        Element("root"), "Project", SaveVersion=14, **head, CalendarUID=1, MinutesPerDay=1440, MinutesPerWeek=10080
    )
    project.set("xmlns", "http://schemas.microsoft.com/project")
    week = _add(_add(_add(project, "Calendars"), "Calendar", UID=1, Name="24 Hours", IsBaseCalendar=1), "WeekDays")
    for day in range(1, 8):
        _add(
            _add(_add(week, "WeekDay", DayType=day, DayWorking=1), "WorkingTimes"),
            "WorkingTime",
            FromTime=MIDNIGHT,
            ToTime=MIDNIGHT,
        )
    tasks, resources, assignments = (_add(project, tag) for tag in ("Tasks", "Resources", "Assignments"))
    counts = {trade: max(count for _, count in steps_of(own)) for trade, own in problem.trades.items()}
    counts |= {f"Crew {crew}": 1 for crew in sorted({job.crew for job in jobs if job.crew})}
    people = {name: number for number, name in enumerate(counts, 1)}
    for name, number in people.items():
        _add(resources, "Resource", UID=number, ID=number, Name=name, Type=WORK, MaxUnits=counts[name])
    numbers = {job.name: number for number, job in enumerate(jobs, 1)}
    for number, job in enumerate(jobs, 1):
        _add(
            tasks,
            "Task",
            UID=number,
            ID=number,
            Name=f"{job.name}: {job.action}",
            Type=FIXED_DURATION,
            OutlineLevel=1,
            Start=times.date(job.start),
            Finish=times.date(job.end),
            Duration=times.duration(job),
            DurationFormat=HOURS,
            PercentComplete=100 * (job.progress == "done"),
            RemainingDuration="PT0H0M0S" if job.progress == "done" else times.duration(job),
            ConstraintType=NO_EARLIER_THAN,
            ConstraintDate=times.date(job.start),
        )
        needs = {f"Crew {job.crew}": 1} if job.crew else needs_of_job(problem, job)
        for name, count in filter(lambda need: need[1], needs.items()):
            ids = {"UID": len(assignments) + 1, "TaskUID": number, "ResourceUID": people[name]}
            work = times.duration(job, count)
            _add(
                assignments,
                "Assignment",
                **ids,
                Finish=times.date(job.end),
                Start=times.date(job.start),
                Units=count,
                Work=work,
            )
    for first, then in links_of(plan):
        _add(tasks[numbers[then.name] - 1], "PredecessorLink", PredecessorUID=numbers[first.name], Type=FINISH_TO_START)
    indent(project)
    return tostring(project, "utf-8", xml_declaration=True)
