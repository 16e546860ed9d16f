import json
from .model.problem import Problem
from .io.problem_file import arguments_from
from .solvers.solve import solve
def load(p): return Problem(**arguments_from(json.load(open(p))))
