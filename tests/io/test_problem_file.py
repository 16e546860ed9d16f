import json

import pytest

from selmaint import ProblemError, example, load, save
from tests.model.test_problem import data
from tests.oracle import Case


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
