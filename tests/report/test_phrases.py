import math
from dataclasses import replace

import pytest

from selmaint import ProblemError, example, load, solve
from selmaint.report.phrases import verdict


def unproven(**fields):
    return verdict(replace(solve(example("paper-28s")), status="feasible", **fields))


def test_a_bound_that_says_nothing_is_not_given_as_a_figure():
    assert "nothing is known yet" in unproven(gap=1.0, bound=1.0)


def test_a_bound_below_the_smallest_float_is_not_called_0():
    log = 2 * (math.log(7) - 713 * math.log(10))
    assert "above 7e-713 (gap 50.00%)" in unproven(log_reliability=log, gap=0.5, bound=0.0)


def test_a_huge_number_is_not_called_infinite():
    with pytest.raises(ProblemError, match="replace_time") as error:
        load({"components": [{"name": "a", "reliability": 0.9, "replace_time": 1e151}], "limits": {"time": 3}})
    assert "finite" not in str(error.value)
