"""Writes what users may have stored, with the release that is installed: python tests/released/write.py FOLDER"""

import inspect
import json
import pickle
import sys
import tempfile
from pathlib import Path

import selmaint as s
from selmaint.cli import selmaint as command


def problems():
    overhaul = s.Action("overhaul", {"time": 2, "cost": 300}, age_factor=0.4, when="working")
    lives = [s.Weibull(shape=2, scale=300, location=10), s.Gamma(shape=3, scale=90), s.Lognormal(mu=5.5, sigma=0.5)]
    lives += [s.Normal(mu=300, sigma=80), s.Exponential(mtbf=900)]
    work = {"repair": {"time": 1, "cost": 50}, "replace": {"time": 3, "cost": 400}, "actions": [overhaul]}
    names = ["a", "b", "capacity", "standby", "e"]
    parts = [
        s.Component(n, life, age=150, working=n != "b", notes={"Room": 4}, **work) for n, life in zip(names, lives)
    ]
    parts.append(s.Component("f", reliability=0.99, working=False, repair=1, require="repair"))
    links = [["s", "u", "a"], ["s", "v", "b"], ["u", "v", "e"], ["u", "t", "capacity"], ["v", "t", "standby"]]
    settings = {"blocks": {"net": s.Network("s", "t", links)}, "mission": 40, "units": {"age": "day", "time": "hour"}}
    bridge = s.Problem(parts, "net * f", limits={"time": 7, "cost": 800}, **settings)
    s.save(s.example("waterworks"), path := Path(tempfile.mkdtemp(), "waterworks.json"))
    waterworks = s.load(json.loads(path.read_text()))  # so that no path is stored
    return {
        "bridge": bridge,
        "crews": waterworks.replace(crews=3, limits={"time": 6}),
        "target": waterworks.replace(minimize="cost", target=0.8),
    }


def interface():
    """Each public name's arguments, with whether they go by position, and each command's flags."""
    names = {name: inspect.signature(getattr(s, name)).parameters for name in s.__all__ if name != "ProblemError"}
    found = {name: [f"{p.name} {p.kind.name}" for p in ps.values() if p.name[0] != "_"] for name, ps in names.items()}
    return found | {f"selmaint {n}": [o for p in c.params for o in p.opts] for n, c in command.commands.items()}


def main(folder):
    folder.mkdir()
    stored, answers = {}, {}
    for name, problem in problems().items():
        result = s.solve(problem)
        for suffix in ("json", "toml"):
            s.save(problem, folder / f"{name}.{suffix}")
        for suffix in ("csv", "xlsx", "json"):
            s.export(result, folder / f"{name}-plan.{suffix}")
        stored[name] = [problem, result, s.evaluate(problem, result), s.explain(result)]
    bridge = stored["bridge"][0]
    stored["studies"] = [s.tradeoff(bridge), s.simulate(bridge, cycles=5, runs=4)]
    stored["studies"].append(s.tune(bridge, missions=[20, 40], breaks=[7], cycles=5, runs=4))
    for name, objects in stored.items():
        answers[name] = [each.to_dict() for each in objects if hasattr(each, "to_dict")]
    (folder / "objects.pickle").write_bytes(pickle.dumps(stored))
    (folder / "answers.json").write_text(json.dumps(answers))
    (folder / "interface.json").write_text(json.dumps(interface(), indent=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
