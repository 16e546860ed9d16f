"""Selective maintenance: the repairs that fit the break and make the next mission most reliable."""

from .examples import example
from .io.history import fit
from .io.load import load
from .io.problem_file import save
from .io.work_order import load_plan
from .model.checks import ProblemError
from .model.component import Action, Component, Mode
from .model.fit import Fit
from .model.life import Exponential, Gamma, Lognormal, Normal, Weibull
from .model.network import Network
from .model.problem import Problem
from .model.result import Evaluation, Explanation, Job, Replan, Result, Sensitivity, Tradeoff
from .model.setup import Setup
from .planning.evaluate import evaluate
from .planning.explain import explain
from .planning.fleet import solve_fleet
from .planning.replan import replan
from .planning.sensitivity import sensitivity
from .planning.solve import solve
from .planning.tradeoff import tradeoff
from .report.export import export, plot
from .simulation.estimates import Simulation
from .simulation.simulate import simulate
from .simulation.tune import Tuning, tune

__version__ = "0.1.0"

__all__ = [
    "Action",
    "Component",
    "Evaluation",
    "Explanation",
    "Exponential",
    "Fit",
    "Gamma",
    "Job",
    "Lognormal",
    "Mode",
    "Network",
    "Normal",
    "Problem",
    "ProblemError",
    "Replan",
    "Result",
    "Sensitivity",
    "Setup",
    "Simulation",
    "Tradeoff",
    "Tuning",
    "Weibull",
    "evaluate",
    "example",
    "explain",
    "export",
    "fit",
    "load",
    "load_plan",
    "plot",
    "replan",
    "save",
    "sensitivity",
    "simulate",
    "solve",
    "solve_fleet",
    "tradeoff",
    "tune",
]
