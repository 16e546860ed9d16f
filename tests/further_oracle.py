"""Random small problems that mix the further keys, and a brute force over plans, states and schedules.

It shares no code with selmaint.
"""

import math
import random
from collections import Counter
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

MISSION = 40
FEATURES = [
    "setups",
    "trades",
    "crews",
    "order",
    "modes",
    "standby",
    "demand",
    "levels",
    "money",
    "target",
    "vote",
    "shared",
]


def _part(r, name, features):
    life = lambda: {"shape": r.choice([1, 1.5, 2, 3]), "scale": r.uniform(70, 300)}  # noqa: E731
    part = {"name": name, "age": r.choice([20, 60, 120]), "working": r.random() < 0.75}
    part |= {"replace_time": r.randint(1, 4), "replace_cost": r.randint(1, 9)}
    part |= {"repair_time": r.randint(0, 2), "repair_cost": r.randint(0, 3)}
    if "modes" in features and r.random() < 0.6:
        part["modes"] = [{"name": "body", **life()}, {"name": "seal", "age": 50, **life()}]
        part["actions"] = [{"name": "reseal", "uses": {"time": 1, "cost": 1}, "age_factor": 0, "modes": ["seal"]}]
    else:
        part |= life()
    if r.random() < 0.1:
        part |= r.choice([{"require": "replace"}, {"forbid": True}])
    return part


def _tree(r, names, features, blocks, top=True):
    """A name, or (kind, children); a whole number as the kind is a vote."""
    if len(names) == 1:
        return names[0]
    if "standby" in features and len(names) == 2:
        return "standby", tuple(names)
    cuts = sorted(r.sample(range(1, len(names)), r.randint(1, min(len(names) - 1, 2))))
    children = [_tree(r, names[a:b], features, blocks, False) for a, b in zip([0, *cuts], [*cuts, len(names)])]
    kind = 2 if "vote" in features and len(children) == 3 else r.choice("**+" if top else "*++")
    if not top:
        blocks[f"b{len(blocks)}"] = kind, tuple(children)
    return kind, tuple(children)


def _text(node, blocks, own=None):
    name = next((name for name, block in blocks.items() if block == node and name != own), None)
    if name or isinstance(node, str):
        return name or node
    kind, texts = node[0], [_text(child, blocks) for child in node[1]]
    if kind in ("*", "+"):
        return "(" + f" {kind} ".join(texts) + ")"
    return f"standby({', '.join(texts)})" if kind == "standby" else f"atleast({kind}, {', '.join(texts)})"


def _nodes(node):
    return [node] if isinstance(node, str) else [node, *(n for child in node[1] for n in _nodes(child))]


class Case:
    """`data` is a problem file's."""

    def __init__(self, seed, features):
        self.random = r = random.Random(f"{seed} {sorted(features)}")
        names = [f"p{i}" for i in range(r.randint(2, 5))]
        self.parts, self.blocks = {name: _part(r, name, features) for name in names}, {}
        self.tree = _tree(r, names, features, self.blocks)
        self.pairs = [node for node in _nodes(self.tree) if node[0] == "standby"]
        waiting = {name for _, pair in self.pairs for name in pair}
        plain = [name for name in names if name not in waiting]
        shared = r.sample(plain, 2) if "shared" in features and len(plain) > 1 else []
        self.tree = ("+", (self.tree, ("*", tuple(shared)))) if shared else self.tree
        for _, (_, spare) in self.pairs:
            self.parts[spare]["start_reliability"] = r.choice([1, 0.9])
        self.data = data = {"mission": MISSION, "components": list(self.parts.values())}
        data["structure"] = _text(self.tree, self.blocks)
        data["blocks"] = {name: _text(block, self.blocks, name) for name, block in self.blocks.items()}
        data["limits"] = {"time": r.randint(3, 9)} | ({"cost": r.randint(6, 20)} if r.random() < 0.5 else {})
        self._add_shutdown(r, names, features)
        voting = {n for node in _nodes(self.tree) if node[0] == 2 for n in _nodes(node)}
        rated = [name for name in plain if name not in shared and name not in voting]
        if {"demand", "levels"} & set(features) and rated:
            for name in rated:
                self.parts[name]["capacity"] = r.choice([40, 60, 100, 100])
            data["demand"] = (
                [[100, 1], [60, 2], [r.choice([0, 40]), 1]] if "levels" in features else r.choice([60, 100])
            )
        if "money" in features:
            priced = [*plain, *self.blocks]
            data["failure_costs"] = {name: r.choice([10, 60]) for name in priced if r.random() < 0.4}
            data |= {"minimize": "expected_cost", "breakdown_cost": r.choice([1, 50, 300])}
            data["downtime_cost"] = r.choice([0, 1, 4])
        if "target" in features:
            data["target"] = r.choice([0.2, 0.5, 0.7])
            data.setdefault("minimize", r.choice(["time", "cost"]))

    def _add_shutdown(self, r, names, features):
        data, self.setups = self.data, {}
        if "setups" in features:
            for name in ("up", "drain", "down"):
                uses = {"time": r.randint(0, 2), "cost": r.randint(0, 5)}
                self.setups[name] = {"name": name, "uses": uses, "closing": name == "down"}
            for part in self.parts.values():
                part["setups"] = r.sample(list(self.setups), r.randint(0, 2))
            data["setups"] = list(self.setups.values())
        for place, name in enumerate(names if "order" in features else ()):
            self.parts[name]["after"] = [before for before in names[:place] if r.random() < 0.35]
        if "trades" in features:
            data["trades"] = {"fitter": r.choice([2, 3, [[0, 1], [2, 3], [5, 2]]]), "crane": r.choice([1, [[1, 1]]])}
            for job in (*self.parts.values(), *self.setups.values()):
                job["needs"] = {"fitter": r.randint(0, 2), "crane": int(r.random() < 0.3)}
        elif "crews" in features:
            data["crews"] = 2

    def hazard(self, name, action, time):
        part, total = self.parts[name], 0 * time
        for mode in part.get("modes", [part]):
            renewed = action == "replace" or (action == "reseal" and mode["name"] == "seal")
            age = 0 if renewed else mode.get("age", part["age"])
            total = total + ((age + time) / mode["scale"]) ** mode["shape"] - (age / mode["scale"]) ** mode["shape"]
        return total if action or part["working"] else total + math.inf

    def options(self, name):
        part = self.parts[name]
        found = [None, "replace"] + ["repair"] * (not part["working"]) + ["reseal"] * ("modes" in part)
        return [part.get("require")] if "require" in part or "forbid" in part else found

    def fails(self, unit, plan):
        if isinstance(unit, str):
            return -math.expm1(-self.hazard(unit, plan[unit], MISSION))
        (duty, spare), times = unit[1], np.linspace(0, MISSION, 4001)
        running = np.exp(-self.hazard(duty, plan[duty], times))
        if not running[0]:
            return self.fails(spare, plan)
        lasts = np.exp(-self.hazard(spare, plan[spare], MISSION - (times[1:] + times[:-1]) / 2))
        return float(-np.diff(running) @ (1 - self.parts[spare]["start_reliability"] * lasts))

    def flow(self, node, up, rated):
        if node in up:
            return up[node] and (
                self.parts[node].get("capacity", math.inf) if rated and node in self.parts else math.inf
            )
        kind, flows = node[0], sorted(self.flow(child, up, rated) for child in node[1])
        return flows[0] if kind == "*" else sum(flows) if kind == "+" else flows[-kind]

    def states(self, plan):
        waiting = {name for _, pair in self.pairs for name in pair}
        units = [*self.pairs, *(name for name in self.parts if name not in waiting)]
        fails = [self.fails(unit, plan) for unit in units]
        for state in product([0, 1], repeat=len(units)):
            if chance := math.prod(1 - q if up else q for q, up in zip(fails, state)):
                yield dict(zip(units, state)), chance

    def levels(self):
        demand = self.data.get("demand", 1)
        return [(level, weight / 4) for level, weight in demand] if isinstance(demand, list) else [(demand, 1)]

    def jobs(self, plan):
        """{name: (uses, needs, those that it waits for)}"""
        jobs = {}
        for name, action in plan.items():
            if action:
                part = self.parts[name]
                uses = {r: part.get(f"{action}_{r}", 1) for r in ("time", "cost")}
                opening = [setup for setup in part.get("setups", []) if setup != "down"]
                jobs[name] = uses, part.get("needs", {"crew": 1}), part.get("after", []) + opening
        for name, setup in self.setups.items():
            if users := [user for user in plan if plan[user] and name in self.parts[user]["setups"]]:
                jobs[name] = setup["uses"], setup.get("needs", {"crew": 1}), users if setup["closing"] else []
        return jobs

    def on_hand(self, trade, moment):
        counts = self.data.get("trades", {"crew": self.data.get("crews")})[trade]
        return counts if isinstance(counts, int) else next((n for start, n in counts[::-1] if start <= moment), 0)

    def finish(self, jobs):
        """The least there is, by starting the jobs as early as they can in every order."""
        if "trades" not in self.data and "crews" not in self.data:
            return sum(uses["time"] for uses, _, _ in jobs.values())

        @cache
        def rest(placed):
            ends = {name: start + jobs[name][0]["time"] for name, start in placed}
            busy, least = (
                self.busy(jobs, dict(placed)),
                max(ends.values(), default=0) if len(ends) == len(jobs) else math.inf,
            )
            for name, (uses, needs, after) in jobs.items():
                if name not in ends and all(other in ends or other not in jobs for other in after):
                    for start in range(max([0, *(ends.get(other, 0) for other in after)]), 40):
                        hours = product(needs, range(start, start + uses["time"]))
                        if all(busy[trade, hour] + needs[trade] <= self.on_hand(trade, hour) for trade, hour in hours):
                            least = min(least, rest(placed | {(name, start)}))
                            break
            return least

        return rest(frozenset())

    @staticmethod
    def busy(jobs, starts):
        busy = Counter()
        for name, start in starts.items():
            for trade, hour in product(jobs[name][1], range(start, start + jobs[name][0]["time"])):
                busy[trade, hour] += jobs[name][1][trade]
        return busy

    def score(self, plan, finish):
        """(unreliability, the value that is minimised)"""
        data, cost = self.data, sum(uses["cost"] for uses, _, _ in self.jobs(plan).values())
        fails = risk = 0
        for up, chance in self.states(plan):
            fails += chance * sum(w for level, w in self.levels() if self.flow(self.tree, up, "demand" in data) < level)
            prices = data.get("failure_costs", {}).items()
            risk += chance * sum(
                price for name, price in prices if not self.flow(self.blocks.get(name, name), up, False)
            )
        expected = cost + risk + data.get("breakdown_cost", 0) * fails + data.get("downtime_cost", 0) * finish
        return fails, {None: fails, "time": finish, "cost": cost, "expected_cost": expected}[data.get("minimize")]

    def best(self):
        """The least value; inf if no plan reaches the target, and None if none fits."""
        data, least = self.data, None
        plans = [dict(zip(self.parts, actions)) for actions in product(*map(self.options, self.parts))]
        for hope, fails, plan in sorted(((*self.score(p, 0)[::-1], p) for p in plans), key=lambda entry: entry[0]):
            jobs = self.jobs(plan)
            if least is not None and (hope >= least or 1 - fails < data.get("target", -1)):
                continue
            if sum(uses["cost"] for uses, _, _ in jobs.values()) > data["limits"].get("cost", math.inf):
                continue
            if (finish := self.finish(jobs)) <= data["limits"]["time"]:
                value = self.score(plan, finish)[1] if 1 - fails >= data.get("target", -1) else math.inf
                least = value if least is None else min(least, value)
        return least

    def check(self, result):
        """The plan and its schedule keep every rule, and are what they claim to be. Returns the value."""
        plan = dict.fromkeys(self.parts) | {job.component: job.action for job in result.actions}
        jobs, given = self.jobs(plan), {job.name: job for job in (*result.actions, *result.setups)}
        assert jobs.keys() == given.keys() and all(plan[name] in self.options(name) for name in plan)
        finish = sum(uses["time"] for uses, _, _ in jobs.values())
        if "trades" in self.data or "crews" in self.data:
            starts = {name: int(job.start) for name, job in given.items()}
            ends = {name: starts[name] + jobs[name][0]["time"] for name in jobs}
            assert all(ends.get(other, 0) <= starts[name] for name in jobs for other in jobs[name][2])
            assert all(count <= self.on_hand(*key) for key, count in self.busy(jobs, starts).items())
            for a, b in permutations(jobs, 2) if "crews" in self.data else ():
                assert given[a].crew != given[b].crew or min(ends[a], ends[b]) <= max(starts[a], starts[b])
            finish = max(ends.values(), default=0)
        assert result.finish == finish <= self.data["limits"]["time"]
        assert result.used["cost"] <= self.data["limits"].get("cost", math.inf)
        fails, value = self.score(plan, finish)
        assert result.unreliability == near(fails)
        return value


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-12)
