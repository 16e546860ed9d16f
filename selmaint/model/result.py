"""What solving, evaluating and tracing a trade-off give back."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, Literal, TypeVar

import numpy as np

from .arrays import Ints
from .checks import Frozen, ProblemError, label
from .component import Offer, needs_of, offer_number, offers_of
from .details import Costs, Output, Overrun
from .further import EXPECTED_COST
from .pickles import arguments_of, pickled_by_arguments
from .problem import Problem, is_scheduled, resolved
from .result_html import html_table

P = TypeVar("P", bound="Plan")
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stop = Literal["timeout", "interrupt", "memory", "stalled"]
SETUP = "set-up"  # the action of a set-up's job


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Job:
    """One action of a plan. In a schedule it has its `start` and `end` within the break, and with crews its `crew`,
    from 1.

    During the break, its `progress` may be "done", or "started" with some time `remaining`.
    """

    component: str
    action: str
    uses: Mapping[str, float] = field(default_factory=dict)
    crew: int | None = None
    start: float | None = None
    end: float | None = field(default=None, compare=False)
    progress: str | None = None
    remaining: float | None = None

    @property
    def name(self) -> str:
        """Of its component, or of the set-up that it is."""
        return self.component

    def __hash__(self) -> int:
        return hash((self.component, self.action))

    def to_dict(self) -> dict[str, Any]:
        return _job_data(self.component, self.action, self.uses, (self.crew, self.start, self.end, self.progress))


def _job_data(component: str, action: str | None, uses: Mapping[str, float], when: Any) -> dict[str, Any]:
    data = {"component": component, "action": action, "uses": dict(uses)}
    if when:
        crew, start, end, progress = (*when, None, None)[:4]
        known = {"crew": crew, "start": start, "end": end if progress else None, "progress": progress}
        data |= {key: value for key, value in known.items() if value is not None}
    return data


def _job(name: str, action: str | None, uses: Mapping[str, float], when: Any) -> Job:
    if len(when) == 2:
        when = (*when, float(f"{when[1] + uses.get('time', 0):.15g}"))
    return Job(name, str(action), uses, *when)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan:
    """What a Result and an Evaluation have in common."""

    problem: Problem
    reliability: float
    unreliability: float
    log_reliability: float
    _rows: Ints  # of the problem's choices, one for each job
    _schedule: Mapping[int, Any] = field(default_factory=dict)
    _setups: Mapping[int, Any] = field(default_factory=dict)
    _detail: Callable[["Plan", str], Any] | None = None  # works out what is seldom asked for, and may be slow

    @cached_property
    def actions(self) -> tuple[Job, ...]:
        return tuple(jobs_of(self))

    @cached_property
    def setups(self) -> tuple[Job, ...]:
        """Those that the actions need."""
        own = self.problem.setups
        return tuple(_job(own[number].name, SETUP, own[number].uses, when) for number, when in self._setups.items())

    @cached_property
    def finish(self) -> float | None:
        """When the last job ends. None if crews share the jobs in a way not given."""
        if not is_scheduled(self.problem):
            return self._sums.get("time", 0)
        jobs = (*self.actions, *self.setups)
        return None if any(job.end is None for job in jobs) else max((job.end or 0 for job in jobs), default=0)

    @cached_property
    def overrun(self) -> Overrun | None:
        """With a spread."""
        return self._detail and self._detail(self, "overrun")

    @property
    def on_time(self) -> float | None:
        return self.overrun.on_time if self.overrun else None

    @cached_property
    def costs(self) -> Costs | None:
        """With a price on failures or on downtime."""
        return self._detail and self._detail(self, "costs")

    @cached_property
    def output(self) -> Output | None:
        """With a demand."""
        return self._detail and self._detail(self, "output")

    @cached_property
    def machines(self) -> Mapping[str, float]:
        """The reliability of each block that is named in `failure_costs`."""
        return self._detail(self, "machines") if self._detail else Frozen()

    def __reduce__(self) -> tuple[Any, ...]:
        facts = arguments_of(self) | {"_setups": self._setups, "_detail": self._detail}
        return restored_plan, (type(self), facts, [(n, o.action, when) for n, o, when in self._work()])

    def __setstate__(self, state: dict[str, Any]) -> None:
        """For pickles of release 0.1, which stored every attribute that it had."""
        self.__dict__.update({"_setups": {}, **state})

    def _work(self) -> Iterator[tuple[str, Offer, Any]]:
        """Each job's component and offer, and its (crew, start) if it has them."""
        choices, parts = resolved(self.problem).choices, self.problem.components
        for row, owner in zip(self._rows.tolist(), choices.owner[self._rows].tolist()):
            yield parts[owner].name, choices.offers[row], self._schedule.get(row, ())

    @cached_property
    def used(self) -> Mapping[str, float]:
        """The plan's total of each resource, and its expected cost if that is the aim."""
        if self.problem.minimize == EXPECTED_COST and self.costs:
            return Frozen({**self._sums, EXPECTED_COST: self.costs.total})
        return self._sums

    @cached_property
    def _sums(self) -> Mapping[str, float]:
        found: dict[str, list[float]] = {name: [] for name in (*resolved(self.problem).resources, *self.problem.limits)}
        offers = resolved(self.problem).choices.offers
        for uses in chain((offers[row].uses for row in self._rows.tolist()), (job.uses for job in self.setups)):
            for resource, amount in uses.items():
                found[resource].append(amount)
        # Fifteen digits, so that 0.1 and 0.2 make 0.3.
        return Frozen({name: float(f"{math.fsum(amounts):.15g}") for name, amounts in found.items()})

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: the log of 0 is None."""
        further: dict[str, Any] = {"machines": dict(self.machines)} if self.machines else {}
        for detail in (self.overrun, self.costs, self.output):
            further |= detail.to_dict() if detail else {}
        setups = [{"name": job.name, "crew": None, "start": None, **job.to_dict()} for job in self.setups]
        return {
            "reliability": self.reliability,
            "unreliability": self.unreliability,
            "log_reliability": self.log_reliability if self.log_reliability > -math.inf else None,
            "actions": [_job_data(name, offer.action, offer.uses, when) for name, offer, when in self._work()],
            "setups": [{key: job[key] for key in job if key not in ("component", "action")} for job in setups],
            "used": dict(self.used),
            "finish": self.finish,
            **further,
            "warnings": list(self.problem.warnings),
        }

    def _headline(self) -> str:
        return f"reliability {self.reliability:.6g} (unreliability {self.unreliability:.3g}), {len(self._rows)} jobs"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        resources = list(self._sums)[:8]
        when = ["crew", "start"][not self.problem.crews :] if self._schedule else []
        rows = [
            [job.component, job.action, *(f"{job.uses.get(name, 0):g}" for name in resources)]
            + [f"{getattr(job, key) or 0:g}" for key in when]
            for job in (*self.setups, *self.actions)
        ]
        return html_table(self._headline(), ["component", "action", *resources, *when], rows, self.problem.warnings)


def plan_of(
    kind: type[P], rows: Ints, schedule: Mapping[int, Any], setups: Any = None, detail: Any = None, **facts: Any
) -> P:
    """`rows` are those of the problem's choices, one for each job. `schedule` has the (crew, start) of some.

    `setups` has the same, or (), by each set-up's number. Work that has begun also has its end and progress.
    """
    return kind(_rows=rows, _schedule=schedule, _setups=setups or {}, _detail=detail, **facts)


def recast(plan: Plan, kind: type[P], **facts: Any) -> P:
    return plan_of(kind, plan._rows, plan._schedule, plan._setups, plan._detail, **facts)


def restored_plan(kind: type[P], facts: dict[str, Any], jobs: list[tuple[str, str, Any]]) -> P:
    """Pickles name this function, so it may not move."""
    rows = [row_of(facts["problem"], name, action) for name, action, _ in jobs]
    return kind(
        _rows=np.array(rows, np.intc), _schedule={row: job[2] for row, job in zip(rows, jobs) if job[2]}, **facts
    )


def row_of(problem: Problem, name: str, action: str) -> int:
    index = resolved(problem).number_of(name)
    part = problem.components[index]
    try:
        return int(resolved(problem).choices.start[index]) + offer_number(
            part, label(action, "the action"), part.working
        )
    except ProblemError as error:
        raise ProblemError(f"component {name!r}: {error}") from None


def rows_of(plan: Plan) -> Ints:
    return plan._rows


def needs_of_job(problem: Problem, job: Job) -> dict[str, int]:
    if job.name not in resolved(problem).index:
        return dict(problem.setups[resolved(problem).setup_index[job.name]].needs or {})
    part = problem.components[resolved(problem).index[job.name]]
    return dict(needs_of(part, offers_of(part, part.working)[offer_number(part, job.action, part.working)]))


def sums_of(plan: Plan) -> Mapping[str, float]:
    """`used`, with only what the jobs themselves use."""
    return plan._sums


def jobs_of(plan: Plan) -> Iterator[Job]:
    return (_job(name, offer.action, offer.uses, when) for name, offer, when in plan._work())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Evaluation(Plan):
    """A given plan's worth. `violations` says which of the problem's rules it breaks."""

    violations: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "violations": list(self.violations)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Plan):
    """A plan, and what is proven about it: no plan beats `bound`.

    When a target was not reached (`infeasible`, `unknown`), the plan is the most reliable one found.
    `stopped` says what cut the search short. When no plan gets the system running, `shortest_break`
    is the shortest break in which one would, if there is one; or, if only the confidence stands in the way,
    `restart_on_time` is the chance that the least such work ends in time.
    """

    status: Status
    bound: float | None
    gap: float | None
    method: str
    seconds: float
    nodes: int = 0
    peak_nodes: int = 0
    stopped: Stop | None = None
    shortest_break: float | None = None
    restart_on_time: float | None = None

    def to_dict(self) -> dict[str, Any]:
        keys: tuple[str, ...] = (
            "bound",
            "gap",
            "method",
            "seconds",
            "nodes",
            "peak_nodes",
            "stopped",
            "shortest_break",
        )
        keys += ("restart_on_time",) * (self.restart_on_time is not None)
        return {"status": self.status, **super().to_dict(), **{key: getattr(self, key) for key in keys}}

    def _headline(self) -> str:
        gap = f", gap {self.gap:.2%}" if self.gap else ""
        guesses = f", {len(self.problem.warnings)} warnings" if self.problem.warnings else ""
        return f"{self.status}{gap}, {super()._headline()}{guesses}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replan(Result):
    """A plan made at the time `now`, and how it differs from the one before. `moved` has each job and its old start."""

    now: float
    added: tuple[Job, ...] = ()
    dropped: tuple[Job, ...] = ()
    moved: tuple[tuple[Job, float], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        changes = {key: [job.to_dict() for job in getattr(self, key)] for key in ("added", "dropped")}
        moved = [{**job.to_dict(), "was": was} for job, was in self.moved]
        return {**super().to_dict(), "now": self.now, **changes, "moved": moved}


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff:
    """`results[i]` is the best plan within `amounts[i]` of the resource `over`.

    If `complete`, the curve has every step in its range; otherwise it has a sample of them.
    """

    over: str
    amounts: tuple[float, ...]
    results: tuple[Result, ...]
    complete: bool

    def to_dict(self) -> dict[str, Any]:
        points = [{"amount": amount, **result.to_dict()} for amount, result in zip(self.amounts, self.results)]
        return {"over": self.over, "complete": self.complete, "points": points, "warnings": points[0]["warnings"]}

    def __repr__(self) -> str:
        return f"<Tradeoff: reliability against {self.over}, {len(self.amounts)} points>"

    def _repr_html_(self) -> str:
        rows = [
            [f"{amount:g}", f"{result.reliability:.6g}", str(len(result._rows)), result.status]
            for amount, result in zip(self.amounts, self.results)
        ]
        return html_table(f"reliability against {self.over}", [self.over, "reliability", "jobs", "status"], rows)


@dataclass(frozen=True, repr=False)
class Explanation:
    """Changes in the system's reliability, the largest first, each with the rest of the plan as it is.

    `worth` is what dropping the job on a component would lose. `left_out` has each untouched
    component's best action, and what adding it would gain. `risks` is what a component that could
    not fail would gain. With prices, `net_worth` is what dropping each job would add to the expected cost.
    """

    worth: Mapping[str, float]
    left_out: tuple[tuple[Job, float], ...]
    risks: Mapping[str, float]
    net_worth: Mapping[str, float] = field(default_factory=dict)

    def _repr_html_(self) -> str:
        rows = [[name, f"{worth:.3g}"] for name, worth in self.worth.items()]
        others = [[job.component, job.action, f"{gain:.3g}"] for job, gain in self.left_out]
        return (
            html_table("jobs", ["component", "worth"], rows)
            + html_table("left out", ["component", "action", "gain"], others)
            + html_table("risks", ["component", "risk"], [[name, f"{risk:.3g}"] for name, risk in self.risks.items()])
        )


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """How a plan fares when its fitted lives are drawn again, `draws` times.

    Its reliability lies from `low` to `high` in 95% of them. `shares` has, for each job's component, the share
    in which the best plan has that job too. `regret` is the reliability lost on average against that best plan.
    """

    draws: int
    low: float
    high: float
    regret: float
    shares: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        return {**arguments_of(self), "shares": dict(self.shares)}
