import json
import math
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import selmaint
from benchmarks.families import build
from selmaint import Action, Component, Network, Problem, ProblemError, Weibull, evaluate, example, load, save, solve
from selmaint.io.problem_file import component_from

from .oracle import Case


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


@pytest.mark.parametrize("suffix", ["json", "toml"])
def test_saving_round_trips(suffix, tmp_path):
    path = tmp_path / f"problem.{suffix}"
    for problem in [
        example("waterworks"),
        *(load(Case(seed, "network", 3, 2, decided=True).data) for seed in range(10)),
    ]:
        save(problem, path)
        assert load(path) == problem


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_problem_files_in_other_encodings(encoding, tmp_path):
    source = data("a * Kühler", name="Kühler")
    (tmp_path / "p.json").write_bytes(json.dumps(source, ensure_ascii=False).encode(encoding))
    assert load(tmp_path / "p.json") == load(source)


def test_a_repeated_key_is_refused(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(data()).replace('"age": 10', '"age": 10, "age": 20'))
    with pytest.raises(ProblemError, match="'age' is given twice in 'a'"):
        load(tmp_path / "p.json")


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


def test_a_networkx_graph_is_a_block():
    graph = nx.Graph()
    for name, ends in zip("abcde", [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]):
        graph.add_edge(*ends, component=name)
    parts = [Component(name, reliability=0.9, actions=[Action("tune", 1, reliability=0.95)]) for name in "abcde"]
    problem = Problem(parts, "bridge", blocks={"bridge": Network.from_networkx(graph, 1, 4)})
    assert evaluate(problem).reliability == pytest.approx(2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5)


def test_importing_and_solving_load_only_numpy():
    code = (
        "import sys; before = set(sys.modules); import selmaint; selmaint.solve(selmaint.example('paper-4'));"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name for name in loaded if name[:3] != "_cy" and "cython" not in name and name[:2] != "__"} == {
        "numpy",
        "selmaint",
        "_selmaint",
    }


def test_every_public_name_exists():
    assert all(hasattr(selmaint, name) for name in selmaint.__all__)


def test_numbered_nodes_are_not_the_links_with_those_numbers():
    graph = nx.Graph()
    for number, ends in enumerate([(1, 2), (1, 3), (2, 4), (3, 4)], 1):
        graph.add_edge(*ends, component=str(number))
    graph.add_edge(4, 5, component=math.nan)
    parts = [Component(name, reliability=0.9) for name in "1234"]
    problem = Problem(parts, "net", blocks={"net": Network.from_networkx(graph, 1, 5)})
    assert evaluate(problem).reliability == pytest.approx(0.9639)


def test_short_floats_count_by_their_digits():
    parts = [Component(f"p{i}", reliability=1, working=False, repair=np.float32(i / 10)) for i in (1, 2)]
    assert solve(Problem(parts, "p1 * p2", limits={"time": 0.3})).reliability == 1
