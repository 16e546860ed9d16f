"""What each release stored still opens with the same answers, and what it offered is still offered."""

import json
import pickle
from pathlib import Path

import pytest

import selmaint

from .write import interface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
pytestmark = pytest.mark.parametrize("folder", RELEASES, ids=[folder.name for folder in RELEASES])


def holds(new, old):
    """Whether everything in the old answer is in the new one, which may have more keys."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old)


def test_pickles_open_whole_and_pickle_again(folder):
    stored = pickle.loads((folder / "objects.pickle").read_bytes())
    for copy in (stored, pickle.loads(pickle.dumps(stored))):
        for name, answers in json.loads((folder / "answers.json").read_text()).items():
            assert holds([each.to_dict() for each in copy[name] if hasattr(each, "to_dict")], answers)
        for name in copy.keys() - {"studies"}:
            problem, result, _, why = copy[name]
            assert problem == selmaint.load(folder / f"{name}.json")
            assert selmaint.solve(problem).reliability == pytest.approx(result.reliability, rel=1e-12)
            assert holds(dict(selmaint.explain(result).worth), dict(why.worth))
        simulation = copy["studies"][1]
        again = selmaint.simulate(simulation.problem, cycles=simulation.cycles, runs=simulation.runs)
        assert holds(again.to_dict(), simulation.to_dict())


def test_new_pickles_hold_nothing_derived(folder):
    data = pickle.dumps(pickle.loads((folder / "objects.pickle").read_bytes()))
    assert [word for word in (b"Choices", b"Graph", b"Offer", b"numpy", b"_rows") if word in data] == []


def test_problem_files_and_work_orders_give_the_same_answers(folder):
    for path in folder.glob("*-plan.*"):
        name = path.stem.removesuffix("-plan")
        problem, answer = selmaint.load(folder / f"{name}.toml"), json.loads((folder / f"{name}-plan.json").read_text())
        scored = selmaint.evaluate(problem, selmaint.load_plan(path, problem)).to_dict()
        assert holds(scored, {"violations": [], **{key: answer[key] for key in ("reliability", "actions", "used")}})


def test_every_name_argument_and_flag_is_still_there(folder):
    now = interface()
    for name, arguments in json.loads((folder / "interface.json").read_text()).items():
        placed = [argument for argument in arguments if "POSITIONAL" in argument]
        assert set(arguments) <= set(now[name]) and now[name][: len(placed)] == placed, name
