"""Sets the compiled event loop up for one system and one policy, and runs it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from _selmaint.base.clock import Clock, Outgrown, Stopped
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.simulation.ageing import Ageing
from _selmaint.simulation.break_policy import Breaks, Policy
from _selmaint.simulation.event_loop import Endless, Missions, Total
from selmaint.compiler.flatten import flatten
from selmaint.compiler.modules import tree_of
from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import ProblemError, hint, shown
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Plan, rows_of
from selmaint.planning.evaluate import evaluate
from selmaint.planning.solve import solve
from selmaint.planning.workers import Pulse
from selmaint.solvers.methods import MEMORY, METHODS, method_for

from .laws import laws_of
from .offers import Offers

RULES = {"failures": Policy.FAILURES, "oldest": Policy.OLDEST}
POLICIES = [*METHODS, *RULES]
BATCHES = 20  # of the cycles of a single run, to give it an interval
Chooser = str | Callable[[Problem], Any]


class Counts(NamedTuple):
    totals: Floats  # a row for each run, or for each batch of a single run; the columns are `Total`
    culprits: Floats


class System:
    """What every run of a study shares, whatever its mission and break."""

    def __init__(self, problem: Problem, policy: Chooser, horizon: float) -> None:
        if not callable(policy) and (not isinstance(policy, str) or policy not in POLICIES):
            raise ProblemError(
                f"unknown policy {shown(policy)}{hint(policy, POLICIES) or '; use ' + ', '.join(POLICIES)}"
            )
        if isinstance(policy, str) and policy in METHODS:
            method_for(policy, problem.crews)
        self.problem, self.policy = problem, policy
        self.offers, self.laws = Offers(problem), laws_of(problem, horizon)
        self.age = np.array([part.age for part in problem.components], float)
        self.working = np.array([part.working for part in problem.components], np.uint8)
        self.tree_nodes = len(tree_of(resolved(problem).graph, Clock()).child)

    def tasks(self, setting: Problem, cycles: int, runs: range, seed: int) -> list[Callable[[Pulse], Counts]]:
        """`setting` is the problem with the mission and break to try. The split never depends on the workers."""
        count = int(min(len(runs), 32, 1 + len(runs) * cycles * self.tree_nodes / 2e5))
        cuts = [runs.start + len(runs) * i // count for i in range(count + 1)]
        batches = min(cycles, BATCHES) if len(runs) == 1 else 1
        return [partial(_run, self, setting, cycles, range(a, b), batches, seed) for a, b in pairwise(cuts)]


def _run(system: System, setting: Problem, cycles: int, runs: range, batches: int, seed: int, pulse: Pulse) -> Counts:
    runner = _Runner(system, setting, len(runs) * cycles, pulse)
    try:
        if system.policy in RULES:
            return runner.run(RULES[str(system.policy)], cycles, runs, batches, seed)
        if system.policy == "auto" and runner.merges_are_quick():
            with suppress(Outgrown):
                return runner.run(Policy.OPTIMAL, cycles, runs, batches, seed)
        return runner.run(Policy.ASK, cycles, runs, batches, seed)
    except Endless as error:
        raise ProblemError(
            f"component {setting.components[error.args[0]].name!r} is so worn that one mission has a million "
            "breakdowns. Shorten the mission, or let the policy replace it"
        ) from None
    finally:
        runner.clock.poll = runner.missions = None  # they refer back to the runner


class _Runner:
    def __init__(self, system: System, setting: Problem, cycles: int, pulse: Pulse) -> None:
        self.system, self.setting, self.offers = system, setting, system.offers
        self.missions: Missions | None = None
        self.pulse, self.cycles = pulse, cycles
        self.clock = Clock(memory=1e6 * MEMORY, poll=self._pulse)
        self.tree = tree_of(resolved(setting).graph, self.clock)
        self.ageing = Ageing(*system.laws, system.age, system.working)
        self.first: tuple[Ints, float] | None = None

    def _pulse(self) -> bool:
        return self.pulse(self.missions.done / self.cycles if self.missions else 0)

    def merges_are_quick(self) -> bool:
        """Whether plain frontier merges inside the loop beat a call to `solve` at each break."""
        if self.setting.minimize or (self.setting.crews or 1) > 1:
            return False
        flat, clock = flatten(self.setting, self.clock), Clock()
        clock.allowance = 1e6 + 1e4 * len(flat.hazard)
        frontiers = Frontiers(self.tree.kernel, flat.options, clock)
        with suppress(Outgrown):
            frontiers.root(best_only=True)
            return not frontiers.underflow
        return False

    def run(self, policy: Policy, cycles: int, runs: range, batches: int, seed: int) -> Counts:
        offers, setting, loss = self.offers, self.setting, np.zeros(len(self.offers.offers))
        use, limit = offers.in_steps(setting)
        first = np.full(len(offers.fix), -1, np.intc)
        if policy != Policy.ASK and len(decided := resolved(setting).choices.decided):
            flatten(setting, self.clock)  # refuses requirements that do not fit
            first[resolved(setting).choices.owner[decided]] = offers.open_to(self.system.working)[decided]
            if policy == Policy.OPTIMAL:
                first = self._ask(True, self.system.working)[0]
        breaks = Breaks(
            self.tree.kernel,
            Options(offers.start, use, loss, limit),
            self.ageing,
            self.clock,
            loss=loss,
            effects=offers.effects,
            failed_start=offers.failed_start,
            fix=offers.fix,
            renewal=offers.renewal,
            first=first,
            mission=setting.mission or 0,
            crews=(setting.crews or 0) if "time" in setting.limits else 0,
            policy=policy,
            ask=lambda is_first: self._ask(is_first, np.asarray(self.ageing.working)),
        )
        stop = math.nan if setting.minimize == "time" and policy == Policy.ASK else setting.limits.get("time", math.nan)
        self.missions = Missions(self.tree.kernel, breaks, offers.price, stop)
        totals, culprits = np.zeros((len(runs), batches, Total.TOTALS)), np.zeros(len(first))
        self.missions.run(seed, runs.start, cycles, totals, culprits)
        return Counts(totals.reshape(-1, Total.TOTALS), culprits)

    def _ask(self, is_first: bool, working: np.ndarray) -> tuple[Ints, float]:
        """The policy's plan for the system as it is now, and the time that it takes."""
        if is_first and self.first:
            return self.first
        offered = self.offers.open_to(working)
        plan = self._choose(self._now(is_first, offered))
        rows, picked = self.offers.start[:-1].copy(), offered[rows_of(plan)]
        rows[self.offers.owner[picked]] = picked
        span = plan.used.get("time", 0)
        if any(job.start is not None for job in plan.actions):
            span = max((job.start or 0) + job.uses.get("time", 0) for job in plan.actions)
        if is_first and isinstance(self.system.policy, str):
            self.first = rows, span
        return rows, span

    def _choose(self, now: Problem) -> Plan:
        policy = self.system.policy
        if isinstance(policy, str):
            self.clock.check()
            plan = solve(now, policy, threads=1, progress=lambda *_: self._pulse())
            if plan.stopped == "interrupt":
                raise Stopped
            return plan
        try:
            given = evaluate(now.replace(minimize=None, target=None) if "time" in now.limits else now, policy(now))
        except ProblemError as error:
            raise ProblemError(f"the policy's plan: {error}") from None
        if broken := [rule for rule in given.violations if "reach the target" not in rule]:
            raise ProblemError(f"the policy's plan breaks a rule: {broken[0]}")
        return given

    def _now(self, is_first: bool, offered: np.ndarray) -> Problem:
        """The problem at this break. Its options carry what earlier imperfect actions left behind."""
        setting, ageing, parts = self.setting, self.ageing, self.setting.components
        if not is_first:
            states = zip(parts, np.asarray(ageing.age).tolist(), np.asarray(ageing.working).tolist())
            parts = [replace(p, age=age, working=bool(up), require=None, forbid=False) for p, age, up in states]
        now = setting.replace(components=parts)
        choices, (age_factor, hazard_factor, rate) = resolved(now).choices, self.offers.effects[offered, :3].T
        left_failed = np.isin(offered, self.offers.start) & (choices.stated == math.inf)
        rate = np.where(left_failed, math.inf, rate)
        if not is_first:
            minimal = (age_factor == 1) & (hazard_factor == 1) & np.isnan(rate)
            choices.hazard_factor = np.where(minimal, np.asarray(ageing.factor)[choices.owner], hazard_factor)
            rate = np.where(minimal, np.asarray(ageing.rate)[choices.owner], rate)
        assert now.mission and self.system.problem.mission
        choices.stated = rate * now.mission
        choices.own_hazard *= now.mission / self.system.problem.mission
        resolved(now).hazards = choices.hazards(now.mission)
        return now
