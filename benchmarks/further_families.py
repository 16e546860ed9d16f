"""Seeded families of made-up problems with shutdowns, overruns, output and money, and some that are hard."""

import math
import random
from itertools import pairwise

from .families import Data, Stock, budget, plant, problem_of, stages_of

WORK = ("repair_time", "replace_time", "replace_failed_time")


def _neighbourhoods(parts: list[Data], size: int, r: random.Random) -> list[list[Data]]:
    """Each part belongs to an area near its place in the list, so that areas and stages overlap."""
    areas: dict[int, list[Data]] = {}
    for place, part in enumerate(parts):
        areas.setdefault(max(place + r.randint(-size, size), 0) // size, []).append(part)
    return [areas[number] for number in sorted(areas)]


def setups(n: int, seed: int) -> Data:
    """`budget`, where four jobs in five need their area isolated."""
    problem, r = budget(n, seed), random.Random(seed)
    problem["setups"] = []
    for number, area in enumerate(_neighbourhoods(problem["components"], 6, r)):
        problem["setups"].append(
            {"name": f"area{number}", "uses": {"time": r.randint(2, 8), "cost": r.randint(3, 40) * 100}}
        )
        for part in r.sample(area, math.ceil(0.8 * len(area))):
            part["setups"] = [f"area{number}"]
    return problem | {"limits": {name: round(1.3 * limit) for name, limit in problem["limits"].items()}}


def shutdown(n: int, seed: int) -> Data:
    """72 hours, four trades, a scaffold for each area, some order, and a budget."""
    stock, r, scaffolds = Stock(seed, 0, costs=True, down=0.1), random.Random(seed), list[Data]()
    structure = stages_of(stock, n)
    for number, area in enumerate(_neighbourhoods(stock.components, 10, r)):
        names = [f"erect{number}", f"strike{number}"]
        for name, hours in zip(names, (r.randint(3, 8), r.randint(2, 4))):
            uses = {"time": hours, "cost": 200 * hours}
            scaffolds.append({"name": name, "uses": uses, "needs": {"rigger": 2}, "closing": name == names[1]})
        for before, part in pairwise([None, *area]):
            part |= {key: math.ceil(4 * part[key]) for key in WORK}
            part["actions"][0]["uses"]["time"] = math.ceil(4 * part["actions"][0]["uses"]["time"])
            part["needs"] = {
                "fitter": r.randint(1, 3),
                "electrician": int(r.random() < 0.3),
                "crane": int(r.random() < 0.15),
            }
            part |= {"setups": names} if r.random() < 0.5 else {}
            part |= {"after": [before["name"]]} if before and r.random() < 0.25 else {}
    trades = {
        "fitter": max(n // 8, 3),
        "electrician": max(n // 45, 1),
        "crane": max(n // 90, 1),
        "rigger": max(n // 40, 2),
    }
    return problem_of(structure, stock.components, stock.limits(0.4) | {"time": 72}, trades=trades, setups=scaffolds)


def overrun(n: int, seed: int) -> Data:
    """`plant`, to end in time nine times in ten. Its jobs vary by 10%, 30% or 60%."""
    problem, r = plant(n, seed), random.Random(seed)
    for part in problem["components"]:
        part["spread"] = r.choice([0.1, 0.3, 0.6])
    return problem | {"confidence": 0.9}


def overruncrews(n: int, seed: int) -> Data:
    """`overrun` for crews that each have about a day."""
    problem = overrun(n, seed)
    return problem | {"crews": round(problem["limits"]["time"] / 24), "limits": {"time": 24}}


def modes(n: int, seed: int) -> Data:
    """`plant`, in which each part has a seal that can be changed alone."""
    problem = plant(n, seed)
    for part in problem["components"]:
        body = {key: part.pop(key) for key in ("shape", "scale")}
        part["modes"] = [{"name": "body", **body}, {"name": "seal", "shape": 3, "scale": body["scale"], "age": 30}]
        part["actions"] = [{"name": "reseal", "uses": {"time": 0.5}, "age_factor": 0, "modes": ["seal"]}]
    return problem


def standby(n: int, seed: int) -> Data:
    """Pairs in series, whose spares fail to start once in a hundred."""
    stock = Stock(seed, math.sqrt(0.05 / n))
    structure = " * ".join(f"standby({stock.draw()}, {stock.draw()})" for _ in range(n // 2))
    for spare in stock.components[1::2]:
        spare["start_reliability"] = 0.99
    return problem_of(structure, stock.components, stock.limits(0.35))


def output(n: int, seed: int) -> Data:
    """Stages of three to five unlike machines, of which about one may be lost, against a demand of 100."""
    stock, stages = Stock(seed, 0.15 / math.sqrt(n), down=0.15), []
    while len(stock.components) < n:
        names = [stock.draw() for _ in range(stock.random.randint(3, 5))]
        for part in stock.components[-len(names) :]:
            part["capacity"] = math.ceil(stock.random.uniform(100, 160) / (len(names) - 1))
        stages.append(f"({' + '.join(names)})")
    return problem_of(" * ".join(stages), stock.components, stock.limits(0.35), demand=100)


def loadcurve(n: int, seed: int) -> Data:
    return output(n, seed) | {"demand": [[100, 4], [75, 3], [50, 2], [25, 1]]}


def money(n: int, seed: int) -> Data:
    """`budget` without its budget, and with prices on a breakdown, on downtime and on every third part."""
    problem, r = budget(n, seed), random.Random(seed)
    del problem["limits"]["cost"]
    prices = {part["name"]: r.randint(1, 30) * 1000 for part in problem["components"][::3]}
    return problem | {
        "minimize": "expected_cost",
        "failure_costs": prices,
        "breakdown_cost": 8000 * n,
        "downtime_cost": 150,
    }


def fleet(n: int, seed: int) -> Data:
    """Machines of ten parts, each with a price, that share a workshop."""
    stock = Stock(seed, 0.02, costs=True, down=0.08)
    blocks = {
        f"m{m}": " * ".join(f"({' + '.join(stock.draw() for _ in range(k))})" for k in (1, 1, 2, 2, 2, 2))
        for m in range(n // 10)
    }
    aim = {
        "minimize": "expected_cost",
        "failure_costs": {name: stock.random.randint(6, 25) * 10_000 for name in blocks},
    }
    return problem_of(" + ".join(blocks), stock.components, {"time": stock.limits(0.15)["time"]}, blocks=blocks, **aim)


def minutes(n: int, seed: int) -> Data:
    """Crews with twelve hours each, and jobs timed to the minute."""
    stock = Stock(seed, 0, steps_per_hour=80, down=0.1)
    structure = stages_of(stock, n)
    for part in stock.components:
        part |= {key: round(80 * part[key]) for key in WORK}
    return problem_of(structure, stock.components, {"time": 720}, crews=n // 10)


def labour(n: int, seed: int) -> Data:
    """`budget` with eight more limits, each tight. A replacement draws on two of them."""
    problem, r = budget(n, seed), random.Random(seed)
    for part in problem["components"]:
        part |= {f"replace_trade{trade}": r.randint(1, 16) for trade in r.sample(range(8), 2)}
    wanted = {f"trade{t}": sum(part.get(f"replace_trade{t}", 0) for part in problem["components"]) for t in range(8)}
    return problem | {"limits": problem["limits"] | {trade: hours // 8 for trade, hours in wanted.items() if hours}}


def ring(n: int, seed: int) -> Data:
    """A ring main, in which no two neighbours may both fail."""
    stock = Stock(seed, 0.01, down=0.03)
    names = [stock.draw() for _ in range(n)]
    return problem_of(
        " * ".join(f"({a} + {b})" for a, b in pairwise([*names, names[0]])), stock.components, stock.limits(0.3)
    )


def ladder(n: int, seed: int) -> Data:
    """Two lines that are tied at every step."""
    stock = Stock(seed, 0.02, down=0.03)
    lines = [["in", *(f"{side}{step}" for step in range((n - 2) // 3)), "out"] for side in "ab"]
    ends = [*pairwise(lines[0]), *pairwise(lines[1]), *zip(lines[0][1:-1], lines[1][1:-1])]
    network = {"source": "in", "target": "out", "links": [[a, b, stock.draw()] for a, b in ends]}
    return problem_of("lines", stock.components, stock.limits(0.3), blocks={"lines": network})


def bank(n: int, seed: int) -> Data:
    """85% must work, of parts of only three kinds."""
    stock = Stock(seed, 0.035, costs=True, down=0)
    for _ in range(3):
        stock.draw()
    kinds = stock.components
    stock.components = [{**kinds[place % 3], "name": f"c{place}"} for place in range(n)]
    vote = f"atleast({round(0.85 * n)}, {', '.join(part['name'] for part in stock.components)})"
    return problem_of(vote, stock.components, stock.limits(0.2))


def utilities(n: int, seed: int) -> Data:
    """The least cost that reaches a target, where five supplies each feed many redundant pairs."""
    stock = Stock(seed, math.sqrt(0.02 / n), costs=True, down=0.1)
    supplies = [stock.draw(0.005) for _ in range(5)]
    pairs = ([f"{supply} * {stock.draw()}" for supply in stock.random.sample(supplies, 2)] for _ in range(n // 2 - 2))
    structure = " * ".join(f"({a} + {b})" for a, b in pairs)
    return problem_of(structure, stock.components, {}, minimize="cost", target=0.85)
