import math
import pickle

import numpy as np
import pytest

from benchmarks.cases import build
from selmaint import Component, Problem, ProblemError, Weibull, example, load, solve
from selmaint.io.problem_file import component_from


def data(structure="a * b", **changes):
    part = {"shape": 2, "scale": 100, "age": 10, "replace_time": 1}
    second = {key: value for key, value in {"name": "b", **part, **changes}.items() if value is not ...}
    return {"mission": 40, "limits": {"time": 1}, "structure": structure, "components": [{"name": "a", **part}, second]}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (data(age=math.nan), "component 'b': age must be a finite number"),
        (data(age=-1), "component 'b': age must be at least 0"),
        (data(age=True), "component 'b': age must be a number"),
        (data(age=None), "component 'b': age is null"),
        (data(scale=...), "component 'b': scale is missing"),
        (data(shape=0), "component 'b': shape must be above 0"),
        (data(replace_time="2"), "component 'b': replace_time must be a number"),
        (data(working="no"), "component 'b': working must be true or false"),
        (data(name="a"), "components 1 and 2 are both named 'a'"),
        (data(name=...), "component 2: name is missing"),
        (data(shap=2), "component 'b': unknown key 'shap'; did you mean 'shape'"),
        (data(replace_tiem=2), "component 'b' uses a resource 'tiem'; did you mean 'time'"),
        (data(law="weibul"), "did you mean 'weibull'"),
        (data(require="repair"), "component 'b': 'repair' is not one of its actions while it is working"),
        (data("a * (b"), "character 5.*never closed"),
        (data("a * * b"), "character 5.*expected a name"),
        (data("a b"), "character 3.*double quotes"),
        (data("a * bb"), "'bb' is not a component or block; did you mean 'b'"),
        (data("a"), "component 'b' is missing from the structure"),
        (data("atleast(3, a, b)"), "asks for 3 of only 2"),
        ({**data("x"), "blocks": {"x": "a * y", "y": "b * x"}}, "contains itself"),
        ({**data(), "limits": {"cost": 5}}, "the limit on 'cost': no action uses that resource"),
        ({**data(), "target": 0.9}, "minimize and target go together"),
        ({**data(), "format": 2, "novelty": 1}, "needs a newer selmaint"),
        (data("(" * 200_000 + "a * b" + ")" * 200_000), "nested more than 100,000 deep"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(source, message):
    with pytest.raises(ProblemError, match=message):
        load(source)


@pytest.mark.parametrize(
    "fault",
    [
        {"age": math.nan},
        {"age": -1},
        {"shape": 0},
        {"scale": 10**400},
        {"working": 1},
        {"name": " "},
        {"repair_time": True},
    ],
)
def test_one_fault_among_many_like_components_is_found(fault):
    source = build("plant-60-1")
    source["components"][41] |= fault
    with pytest.raises(ProblemError, match=f"component.*{next(iter(fault))}"):
        load(source)


def test_many_like_components_load_as_they_would_one_by_one():
    source = build("fine-60-1")
    for part in source["components"][::2]:
        part |= {"law": "gamma", "replace_failed_cost": part["age"], "replace_cost": 3}
    assert list(load(source).components) == [component_from(entry, 1) for entry in source["components"]]


def test_problems_and_results_pickle():
    result = solve(load(build("grid-3-1")))
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert solve(copy.problem).actions == result.actions


def test_a_problem_cannot_be_changed_in_place():
    problem = example("paper-4")
    with pytest.raises(TypeError, match="replace"):
        problem.limits["time"] = 99
    assert solve(problem.replace(limits={"time": 99})).reliability > solve(problem).reliability


def test_weibull_parameters_go_by_name():
    with pytest.raises(TypeError):
        Weibull(2, 100)


def test_short_floats_count_by_their_digits():
    parts = [Component(f"p{i}", reliability=1, working=False, repair=np.float32(i / 10)) for i in (1, 2)]
    assert solve(Problem(parts, "p1 * p2", limits={"time": 0.3})).reliability == 1
