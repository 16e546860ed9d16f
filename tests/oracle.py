"""Random small problems, and a brute force over every plan and every state that shares no code with selmaint."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

RESOURCES = ["time", "cost", "welder", "spares"]


def exact(amount):
    return Fraction(amount).limit_denominator(100_000)


def random_structure(r, names, kind, blocks):
    """(expression, function from the set of working names to whether it works)"""
    if len(names) == 1:
        return names[0], lambda up: names[0] in up
    if kind == "network" and len(names) > 2:
        return random_network(r, names, blocks)
    cuts = sorted(r.sample(range(1, len(names)), r.randint(1, min(len(names) - 1, 4))))
    groups = [names[a:b] for a, b in zip([0, *cuts], [*cuts, len(names)])]
    if kind == "shared":
        groups = [
            r.sample(g + g2, len(g + g2)) if len(g) < len(names) - 1 else g
            for g in groups
            for g2 in [r.choices(names, k=r.randint(0, 1))]
        ]
    texts, tests = zip(*(random_structure(r, group, kind, blocks) for group in groups))
    need = r.choice([1, len(groups)]) if kind == "tree" else r.randint(1, len(groups))
    text = {len(groups): " * ", 1: " + "}.get(need, ", ").join(texts)
    return f"({text})" if need in (
        1,
        len(groups),
    ) else f"atleast({need}, {text})", lambda up: sum(t(up) for t in tests) >= need


def random_network(r, names, blocks):
    directed, count = r.random() < 0.4, r.randint(3, 5)
    failing = names[: r.randint(0, 1)]
    nodes = [f"n{i}" for i in range(count)]
    nodes[1 : 1 + len(failing)] = failing
    parts = names[len(failing) :] + r.choices(names, k=r.randint(0, 2))
    parts += [None] * max(count - 1 - len(parts), r.random() < 0.2)
    ends = [nodes[i : i + 2] for i in range(count - 1)] + [r.sample(nodes, 2) for _ in parts]
    links = [[*pair, part] if part else list(pair) for pair, part in zip(ends, parts)]
    name = f"net{len(blocks)}"
    blocks[name] = {"source": nodes[0], "target": nodes[-1], "directed": directed, "links": links}

    def works(up):
        reached = {nodes[0]}
        for _ in nodes:
            for a, b, *part in links:
                if all(x in up for x in [*part, *(n for n in (a, b) if n in failing)]):
                    reached |= {b} if a in reached else {a} if b in reached and not directed else set()
        return nodes[-1] in reached

    return name, works


def random_part(r, name, resources, rich):
    amounts = r.choice([[0, 0.1, 0.2, 0.3, 1, 1.5], [1, 2, 3, 4], [1 / 3, 50 / 60, 0.75, 2.125]])

    def uses():
        return {resource: r.choice(amounts) for resource in resources if resource == "time" or r.random() < 0.8}

    part = {"name": name, "shape": r.choice([0.6, 1, 1.5, 2, 3.5]), "scale": r.uniform(60, 400)}
    part |= {"age": r.choice([0, r.uniform(1, 200), 80]), "working": r.random() < 0.7}
    for work in ("repair", "replace", "replace_failed"):
        if r.random() < 0.85:
            part |= {f"{work}_{resource}": amount for resource, amount in uses().items()}
    if rich and r.random() < 0.5:
        effect = r.choice(
            [
                {"age_factor": 0.5},
                {"age_factor": 0.3, "hazard_factor": 1.2},
                {"hazard_factor": 0.5},
                {"reliability": r.choice([0.9, 0.99, 1])},
            ]
        )
        part["actions"] = [
            {"name": "service", "uses": uses(), "when": r.choice(["any", "working", "failed"]), **effect}
        ]
    return part


def options_of(part, mission):
    """(action, uses, chance of failing)"""

    def hazard(age):
        return ((age + mission) / part["scale"]) ** part["shape"] - (age / part["scale"]) ** part["shape"]

    def uses(prefix):
        return {name: part[prefix + name] for name in RESOURCES if prefix + name in part}

    found = [(None, {}, hazard(part["age"]) if part["working"] else math.inf)]
    replace = uses("replace_") | ({} if part["working"] else uses("replace_failed_"))
    found += [("replace", replace, hazard(0))] if replace else []
    found += [("repair", uses("repair_"), hazard(part["age"]))] if uses("repair_") and not part["working"] else []
    for action in part.get("actions", []):
        if action["when"] in ("any", "working" if part["working"] else "failed"):
            worn = action.get("hazard_factor", 1) * hazard(part["age"] * action.get("age_factor", 1))
            found.append(
                (action["name"], action["uses"], -math.log(action["reliability"]) if "reliability" in action else worn)
            )
    if part.get("require") or part.get("forbid"):
        found = [option for option in found if option[0] == part.get("require")]
    return [(action, use, -math.expm1(-value)) for action, use, value in found]


def makespan(lengths, crews):
    loads = {(0,) * crews}
    for length in filter(None, lengths):
        loads = {tuple(sorted((*load[:i], load[i] + length, *load[i + 1 :]))) for load in loads for i in range(crews)}
    return min(max(load) for load in loads)


class Case:
    """`data` is a problem file's. `plans` has (actions, amounts used, unreliability) of every possible plan."""

    def __init__(self, seed, kind="tree", resources=1, crews=None, decided=False, most=6):
        self.random = r = random.Random(f"{seed} {kind} {resources} {crews}")
        names = [f"p{i}" for i in range(r.randint(1, most))]
        parts, blocks = (
            [random_part(r, name, RESOURCES[:resources], resources > 1 or kind != "tree") for name in names],
            {},
        )
        parts[0] |= {f"replace_{resource}": 1 for resource in RESOURCES[:resources]}
        if r.random() < 0.3:
            parts = [{**r.choice(parts[:2]), "name": name} if i else parts[0] for i, name in enumerate(names)]
        if decided:
            part = r.choice(parts)
            action = r.choice(options_of(part, 40))[0]
            part |= {"require": action} if action else {"forbid": True}
        structure, works = random_structure(r, names, kind, blocks)
        limits = {name: round(r.uniform(0, 1.3 * len(names) / (crews or 1)), 1) for name in RESOURCES[:resources]}
        self.data = {"mission": 40, "limits": limits, "structure": structure, "blocks": blocks, "components": parts}
        self.data |= {"crews": crews} if crews else {}
        options = [options_of(part, 40) for part in parts]
        fails = np.array(
            [
                0.0 if works({n for n, up in zip(names, state) if up}) else 1.0
                for state in product([0, 1], repeat=len(names))
            ]
        )
        fails = fails.reshape([2] * len(names))
        for choices in options:
            fails = np.tensordot(fails, np.array([[q, 1 - q] for *_, q in choices]), axes=(0, 1))
        self.plans = []
        options = [
            [(action, {k: exact(v) for k, v in use.items()}) for action, use, _ in choices] for choices in options
        ]
        for plan, chance in zip(product(*options), fails.ravel().tolist()):
            used = {resource: sum(use.get(resource, 0) for _, use in plan) for resource in limits}
            if crews:
                used["time"] = makespan([int(use.get("time", 0) * 120) for _, use in plan], crews) * Fraction(1, 120)
            self.plans.append(({name: action for name, (action, _) in zip(names, plan) if action}, used, chance))

    def within(self, limits):
        limits = {name: exact(limit) for name, limit in limits.items()}
        return [plan for plan in self.plans if all(plan[1][name] <= limit for name, limit in limits.items())]

    def best(self, limits):
        return min(chance for *_, chance in self.within(limits))

    def check(self, result, limits):
        """The plan is within the limits and is what it claims to be. Returns (amounts used, unreliability)."""
        actions = {job.component: job.action for job in result.actions}
        if not (found := [plan for plan in self.within(limits) if plan[0] == actions]):
            pytest.fail(f"{actions} breaks {limits}")
        assert result.unreliability == close(found[0][2])
        assert result.reliability + result.unreliability == pytest.approx(1, abs=1e-12)
        return found[0][1:]


def close(value):
    return pytest.approx(value, rel=2e-9, abs=1e-300)
