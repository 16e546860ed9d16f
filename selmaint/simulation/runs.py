"""Sets the compiled event loop up for one system and one policy, and runs it."""

import math
import time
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
from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import ProblemError, hint, shown
from selmaint.model.choices import Law
from selmaint.model.further import EXPECTED_COST
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Plan, rows_of
from selmaint.planning.evaluate import evaluate
from selmaint.planning.schedules import placing_of, whole_work
from selmaint.planning.solve import solve
from selmaint.planning.workers import Pulse
from selmaint.scheduling.overruns import Rehearsal
from selmaint.solvers.methods import MEMORY, METHODS, check_keys, method_for

from .further import further_of, running_system
from .laws import laws_of
from .offers import Offers

RULES = {"failures": Policy.FAILURES, "oldest": Policy.OLDEST}
POLICIES = [*METHODS, *RULES]
SCHEDULE_KEYS = {"trades", "setups", "after", "confidence"}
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
            check_keys(policy, resolved(problem).keys)
        unknown = sorted(resolved(problem).keys & {"underway", *(SCHEDULE_KEYS if policy in list(RULES) else ())})
        if unknown:
            raise ProblemError(f"a simulation under the policy {policy} does not honour {' or '.join(unknown)}")
        self.further, self.deadline = further_of(problem), math.inf  # by time.time(), which other machines share
        self.problem, self.policy = problem, policy
        self.offers, self.laws = Offers(problem), laws_of(problem, horizon)
        self.working = np.array([part.working for part in problem.components], np.uint8)
        self.tree_nodes = len(running_system(problem).tree.child)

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
        self.clock = Clock(system.deadline - time.time(), 1e6 * MEMORY, self._pulse)
        self.tree = running_system(setting).tree
        self.ageing = Ageing(*system.laws, system.working)
        self.first: Plan | None = None

    def _pulse(self) -> bool:
        return self.pulse(self.missions.done / self.cycles if self.missions else 0)

    def merges_are_quick(self) -> bool:
        """Whether plain frontier merges inside the loop beat a call to `solve` at each break."""
        keys = resolved(self.setting).keys
        if self.setting.minimize or self.tree.levels or not keys.isdisjoint({"standby", *SCHEDULE_KEYS}):
            return False
        flat, clock = flatten(self.setting, Clock()), Clock()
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
        crews = (
            (setting.crews or 0) * ("time" in setting.limits) if policy != Policy.OPTIMAL or setting.crews != 1 else 0
        )
        if policy != Policy.ASK and len(decided := resolved(setting).choices.decided):
            flatten(setting, Clock())  # refuses requirements that do not fit
            first[resolved(setting).choices.owner[decided]] = offers.open_to(self.system.working)[decided]
            if policy == Policy.OPTIMAL:
                first = self._ask(True, 0, self.system.working)[0]
        breaks = Breaks(
            self.tree.kernel,
            Options(offers.start, use, loss, limit),
            self.ageing,
            self.clock,
            loss=loss,
            effects=offers.effects,
            touched=offers.touched,
            failed_start=offers.failed_start,
            fix=offers.fix,
            renewal=offers.renewal,
            first=first,
            mission=setting.mission or 0,
            crews=crews,
            policy=policy,
            ask=lambda is_first, luck: self._ask(is_first, luck, np.asarray(self.ageing.working)),
        )
        as_needed = setting.minimize == "time" or (setting.minimize == EXPECTED_COST and setting.downtime_cost)
        stop = 0 if as_needed and policy == Policy.ASK else setting.limits.get("time", 0)
        self.missions = Missions(self.tree.kernel, breaks, offers.price, stop, self.system.further)
        totals, culprits = np.zeros((len(runs), batches, Total.TOTALS)), np.zeros(len(first))
        if self.system.deadline == math.inf:
            self.missions.run(seed, runs.start, cycles, totals, culprits)
        for done, run in enumerate(runs if self.system.deadline < math.inf else ()):
            own = np.zeros(len(first))
            try:
                self.clock.check()
                self.missions.run(seed, run, cycles, totals[done : done + 1], own)
            except Stopped:
                if self.clock.cancelled:
                    raise
                return Counts(totals[:done].reshape(-1, Total.TOTALS), culprits)
            culprits += own
        return Counts(totals.reshape(-1, Total.TOTALS), culprits)

    def _ask(self, is_first: bool, luck: float, working: np.ndarray) -> tuple[Ints, float, float]:
        """The policy's plan for the system as it is now, the time that it takes, and the cost of its set-ups."""
        offered = self.offers.open_to(working)
        plan = self.first if is_first and self.first else self._choose(self._now(is_first, offered))
        if is_first and isinstance(self.system.policy, str):
            self.first = plan
        rows, picked = self.offers.start[:-1].copy(), offered[rows_of(plan)]
        rows[self.offers.owner[picked]] = picked
        span = plan.finish
        if "spread" in resolved(plan.problem).keys:
            work = whole_work(plan.problem)
            rehearsal = Rehearsal(work, *placing_of(plan, work))
            span = rehearsal.finishes(1, np.random.default_rng(int(luck * 2**52)))[0] / work.steps
        elif span is None:
            span = min(plan.used.get("time", 0), plan.problem.limits.get("time", math.inf))
        return rows, span, sum(setup.uses.get("cost", 0) for setup in plan.setups)

    def _choose(self, now: Problem) -> Plan:
        policy = self.system.policy
        if isinstance(policy, str):
            self.clock.check()
            plan = solve(
                now,
                policy,
                max(self.clock.deadline - self.clock.seconds, 0),
                threads=1,
                progress=lambda *_: self._pulse(),
            )
            if plan.stopped in ("interrupt", "timeout"):
                self.clock.cancelled = plan.stopped == "interrupt"
                raise Stopped
            return plan
        try:
            given = evaluate(now.replace(minimize=None, target=None) if "time" in now.limits else now, policy(now))
        except ProblemError as error:
            raise ProblemError(f"the policy's plan: {error}") from None
        if broken := [rule for rule in given.violations if "reach the target" not in rule]:
            raise ProblemError(f"the policy's plan breaks a rule: {broken[0]}")
        return given

    def _carried(self, law: Law, owner: Ints, minimal: np.ndarray, offered: np.ndarray) -> Law:
        """A life keeps its hazard factor under work that is minimal or does not touch it."""
        part, first_mode = owner[law.rows], self.system.laws.first_mode
        life = np.where(first_mode[part] < first_mode[part + 1], first_mode[part] + law.mode, part)
        touched = self.offers.touched[offered[law.rows]] >> np.asarray(law.mode, np.uint64) & np.uint64(1)
        kept = minimal[law.rows] | (touched == 0)
        return law._replace(factor=np.where(kept, np.asarray(self.ageing.factor)[life], law.factor))

    def _now(self, is_first: bool, offered: np.ndarray) -> Problem:
        """The problem at this break. Its options carry what earlier imperfect actions left behind."""
        setting, ageing, parts = self.setting, self.ageing, self.setting.components
        if not is_first:
            ages = np.asarray(ageing.age).tolist()
            states, mode_ages = zip(parts, ages, np.asarray(ageing.working).tolist()), iter(ages[len(parts) :])
            parts = [
                replace(
                    p,
                    age=age,
                    working=bool(up),
                    require=None,
                    forbid=False,
                    modes=tuple(replace(m, age=next(mode_ages)) for m in p.modes),
                )
                for p, age, up in states
            ]
        now = setting.replace(components=parts)
        choices, (age_factor, hazard_factor, rate) = resolved(now).choices, self.offers.effects[offered, :3].T
        left_failed = np.isin(offered, self.offers.start) & (choices.stated == math.inf)
        rate = np.where(left_failed, math.inf, rate)
        if not is_first:
            minimal = (age_factor == 1) & (hazard_factor == 1) & np.isnan(rate)
            choices.hazard_factor = np.where(minimal, np.asarray(ageing.factor)[choices.owner], hazard_factor)
            rate = np.where(minimal, np.asarray(ageing.rate)[choices.owner], rate)
            choices.laws = [self._carried(law, choices.owner, minimal, offered) for law in choices.laws]
        assert now.mission and self.system.problem.mission
        choices.stated = rate * now.mission
        choices.own_hazard *= now.mission / self.system.problem.mission
        resolved(now).hazards = choices.hazards(now.mission)
        return now
