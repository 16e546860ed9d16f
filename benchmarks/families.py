"""Seeded families of made-up problems, as the data of problem files."""

import random
from typing import Any

MISSION = 40
Data = dict[str, Any]


def problem_of(structure: str, components: list[Data], limits: Data, **more: Any) -> Data:
    head = {"format": 1, "mission": MISSION, "limits": limits, "structure": structure}
    return {**head, **more, "components": components}


class Stock:
    """Draws components. `hazard` is a new part's typical hazard over one mission."""

    def __init__(
        self, seed: int, hazard: float, steps_per_hour: int = 4, costs: bool = False, down: float = 0.2
    ) -> None:
        self.random = random.Random(seed)
        self.hazard, self.steps, self.costs, self.down = hazard, steps_per_hour, costs, down
        self.components: list[Data] = []

    def _hours(self, low: float, high: float) -> float:
        return round(self.random.uniform(low, high) * self.steps) / self.steps

    def draw(self, hazard: float = 0) -> str:
        r = self.random
        shape = round(r.uniform(1.5, 3.5), 2)
        replace = self._hours(1, 6)
        part: Data = {
            "name": f"c{len(self.components) + 1}",
            "shape": shape,
            "scale": round(MISSION / ((hazard or self.hazard) * r.uniform(0.3, 3)) ** (1 / shape), 1),
            "age": r.randint(10, 90),
            "working": r.random() > self.down,
            "repair_time": self._hours(0.5, replace),
            "replace_time": replace,
            "replace_failed_time": round(replace + self._hours(0.25, 3), 6),
        }
        if self.costs:
            cost = r.randint(200, 5000)
            part["repair_cost"] = r.randint(50, cost // 2)
            part["replace_cost"] = cost
            part["replace_failed_cost"] = cost + r.randint(0, 500)
            uses = {"time": self._hours(0.75, replace + 1), "cost": r.randint(cost // 2, cost)}
            factor = round(r.uniform(0.2, 0.6), 2)
            part["actions"] = [{"name": "overhaul", "age_factor": factor, "uses": uses}]
        self.components.append(part)
        return part["name"]

    def limits(self, share: float) -> Data:
        """A share of what replacing everything would take."""
        return {
            resource: round(share * sum(c[f"replace_{resource}"] for c in self.components))
            for resource in (["time", "cost"] if self.costs else ["time"])
        }


def stages_of(stock: Stock, n: int) -> str:
    """Stages in series: single parts, redundant pairs and triples, and two-train stages."""
    stages, r, rare = [], stock.random, 0.02 / n
    while (left := n - len(stock.components)) > 0:
        kind = r.choice([1, 2, 2, 3, 4, 6])
        if kind > left:
            kind = 1
        if kind <= 3:
            stages.append("(" + " + ".join(stock.draw(rare ** (1 / kind)) for _ in range(kind)) + ")")
        else:
            trains = [" * ".join(stock.draw(rare**0.5 / 2) for _ in range(kind // 2)) for _ in range(2)]
            stages.append(f"({' + '.join(trains)})")
    return " * ".join(stages)


def plant(n: int, seed: int) -> Data:
    """Stages in series; durations in quarter hours."""
    stock = Stock(seed, 0)
    return problem_of(stages_of(stock, n), stock.components, stock.limits(0.35))


def fine(n: int, seed: int) -> Data:
    """`plant` with durations in thousandths of an hour, too fine for a table over time."""
    stock = Stock(seed, 0, steps_per_hour=1000)
    return problem_of(stages_of(stock, n), stock.components, stock.limits(0.35))


def budget(n: int, seed: int) -> Data:
    """`plant` with an imperfect overhaul on every part, under both time and cost."""
    stock = Stock(seed, 0, costs=True)
    return problem_of(stages_of(stock, n), stock.components, stock.limits(0.3))


def cheapest(n: int, seed: int) -> Data:
    """`budget` turned round: the least cost that reaches a reliability target."""
    problem = budget(n, seed)
    del problem["limits"]["cost"]
    return {**problem, "minimize": "cost", "target": 0.8}


def trades(n: int, seed: int) -> Data:
    """`budget` under six limits: replacements also take the hours of four trades."""
    problem, r = budget(n, seed), random.Random(seed)
    for trade in range(4):
        for part in problem["components"]:
            part[f"replace_trade{trade}"] = r.randint(0, 9)
        problem["limits"][f"trade{trade}"] = n * 6 // 10
    return problem


def crews(n: int, seed: int) -> Data:
    """`plant` with long jobs in an eight-hour break, shared between crews that cannot split a job."""
    problem = plant(n, seed)
    for part in problem["components"]:
        for key in ("repair_time", "replace_time", "replace_failed_time"):
            part[key] += 2
    return {**problem, "limits": {"time": 8}, "crews": max(2, n // 4)}


def _tree(stock: Stock, n: int, operator: str) -> str:
    if n == 1:
        return stock.draw()
    cuts = sorted(stock.random.sample(range(1, n), min(n - 1, stock.random.randint(1, 3))))
    sizes = [b - a for a, b in zip([0, *cuts], [*cuts, n])]
    other = " + " if operator == " * " else " * "
    return "(" + operator.join(_tree(stock, size, other) for size in sizes) + ")"


def nested(n: int, seed: int) -> Data:
    """Series and parallel nested at random, to any depth."""
    stock = Stock(seed, 0.08)
    return problem_of(_tree(stock, n, " * "), stock.components, stock.limits(0.2))


def nestedbudget(n: int, seed: int) -> Data:
    """`nested` under both time and cost."""
    stock = Stock(seed, 0.08, costs=True)
    return problem_of(_tree(stock, n, " * "), stock.components, stock.limits(0.2))


def voting(n: int, seed: int) -> Data:
    """k-out-of-n banks of three to ten unlike parts, in series."""
    stock, banks = Stock(seed, 0), []
    while (left := n - len(stock.components)) > 0:
        size = min(left, stock.random.randint(3, 10))
        k = max(1, size - stock.random.randint(1, 3))
        hazard = (0.1 / n) ** (1 / (size - k + 1)) / size
        banks.append(f"atleast({k}, " + ", ".join(stock.draw(hazard) for _ in range(size)) + ")")
    return problem_of(" * ".join(banks), stock.components, stock.limits(0.35))


def grid(side: int, seed: int) -> Data:
    """A square mesh whose links fail; opposite corners must stay connected."""
    stock = Stock(seed, 0.04)
    links = [
        [f"n{row}.{col}", f"n{row + down}.{col + right}", stock.draw()]
        for row in range(side)
        for col in range(side)
        for down, right in ((0, 1), (1, 0))
        if row + down < side and col + right < side
    ]
    mesh = {"source": "n0.0", "target": f"n{side - 1}.{side - 1}", "links": links}
    return problem_of("mesh", stock.components, stock.limits(0.3), blocks={"mesh": mesh})


def shared(n: int, seed: int) -> Data:
    """Redundant pairs in series, each part fed by one of four supplies common to many pairs."""
    stock = Stock(seed, (0.02 / n) ** 0.5)
    supplies = [stock.draw(0.005) for _ in range(4)]
    stages = [
        "(" + " + ".join(f"{supply} * {stock.draw()}" for supply in stock.random.sample(supplies, 2)) + ")"
        for _ in range((n - 4) // 2)
    ]
    return problem_of(" * ".join(stages), stock.components, stock.limits(0.35))
