"""What solving, evaluating and tracing a trade-off give back."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np

from .arrays import Ints
from .checks import Frozen, ProblemError, label
from .component import Offer, offer_number
from .pickles import arguments_of, pickled_by_arguments
from .problem import Problem, resolved
from .result_html import html_table

P = TypeVar("P", bound="Plan")
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stop = Literal["timeout", "interrupt", "memory"]


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Job:
    """One action of a plan. With crews, it has its `crew` (from 1) and its `start` within the break."""

    component: str
    action: str
    uses: Mapping[str, float] = field(default_factory=dict)
    crew: int | None = None
    start: float | None = None

    def __hash__(self) -> int:
        return hash((self.component, self.action))

    def to_dict(self) -> dict[str, Any]:
        return _job_data(self.component, self.action, self.uses, (self.crew, self.start) if self.crew else ())


def _job_data(component: str, action: str | None, uses: Mapping[str, float], when: Any) -> dict[str, Any]:
    data = {"component": component, "action": action, "uses": dict(uses)}
    return {**data, "crew": when[0], "start": when[1]} if when else data


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan:
    """What a Result and an Evaluation have in common."""

    problem: Problem
    reliability: float
    unreliability: float
    log_reliability: float
    _rows: Ints  # of the problem's choices, one for each job
    _schedule: Mapping[int, tuple[int, float]] = field(default_factory=dict)

    @cached_property
    def actions(self) -> tuple[Job, ...]:
        return tuple(jobs_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return restored_plan, (type(self), arguments_of(self), [(n, o.action, when) for n, o, when in self._work()])

    def _work(self) -> Iterator[tuple[str, Offer, Any]]:
        """Each job's component and offer, and its (crew, start) if it has them."""
        choices, parts = resolved(self.problem).choices, self.problem.components
        for row, owner in zip(self._rows.tolist(), choices.owner[self._rows].tolist()):
            yield parts[owner].name, choices.offers[row], self._schedule.get(row, ())

    @cached_property
    def used(self) -> Mapping[str, float]:
        """The plan's total of each resource."""
        found: dict[str, list[float]] = {name: [] for name in (*resolved(self.problem).resources, *self.problem.limits)}
        offers = resolved(self.problem).choices.offers
        for row in self._rows.tolist():
            for resource, amount in offers[row].uses.items():
                found[resource].append(amount)
        # Fifteen digits, so that 0.1 and 0.2 make 0.3.
        return Frozen({name: float(f"{math.fsum(amounts):.15g}") for name, amounts in found.items()})

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: the log of 0 is None."""
        return {
            "reliability": self.reliability,
            "unreliability": self.unreliability,
            "log_reliability": self.log_reliability if self.log_reliability > -math.inf else None,
            "actions": [_job_data(name, offer.action, offer.uses, when) for name, offer, when in self._work()],
            "used": dict(self.used),
            "warnings": list(self.problem.warnings),
        }

    def _headline(self) -> str:
        return f"reliability {self.reliability:.6g} (unreliability {self.unreliability:.3g}), {len(self._rows)} jobs"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        resources = list(self.used)[:8]
        when = ["crew", "start"] if self._schedule else []
        rows = [
            [job.component, job.action, *(f"{job.uses.get(name, 0):g}" for name in resources)]
            + [f"{getattr(job, key) or 0:g}" for key in when]
            for job in self.actions
        ]
        return html_table(self._headline(), ["component", "action", *resources, *when], rows, self.problem.warnings)


def plan_of(kind: type[P], rows: Ints, schedule: Mapping[int, Any], **facts: Any) -> P:
    """`rows` are those of the problem's choices, one for each job. `schedule` has the (crew, start) of some."""
    return kind(_rows=rows, _schedule=schedule, **facts)


def restored_plan(kind: type[P], facts: dict[str, Any], jobs: list[tuple[str, str, Any]]) -> P:
    """Pickles name this function, so it may not move."""
    rows = [row_of(facts["problem"], name, action) for name, action, _ in jobs]
    return plan_of(kind, np.array(rows, np.intc), {row: job[2] for row, job in zip(rows, jobs) if job[2]}, **facts)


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


def jobs_of(plan: Plan) -> Iterator[Job]:
    return (Job(name, str(offer.action), offer.uses, *when) for name, offer, when in plan._work())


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
    is the shortest break in which one would, if there is one.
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

    def to_dict(self) -> dict[str, Any]:
        keys = ("bound", "gap", "method", "seconds", "nodes", "peak_nodes", "stopped", "shortest_break")
        return {"status": self.status, **super().to_dict(), **{key: getattr(self, key) for key in keys}}

    def _headline(self) -> str:
        gap = f", gap {self.gap:.2%}" if self.gap else ""
        guesses = f", {len(self.problem.warnings)} warnings" if self.problem.warnings else ""
        return f"{self.status}{gap}, {super()._headline()}{guesses}"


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
    not fail would gain.
    """

    worth: Mapping[str, float]
    left_out: tuple[tuple[Job, float], ...]
    risks: Mapping[str, float]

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
