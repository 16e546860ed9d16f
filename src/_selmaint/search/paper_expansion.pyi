from _selmaint.base.arrays import Floats, Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.base.structure import Structure

class BranchAndBound:
    plan: Ints
    risk: float
    bound: float
    nodes: int
    peak_nodes: int
    def __init__(self, tree: Structure, options: Options, weight: Floats, plan: Ints, clock: Clock) -> None: ...
    def run(self, best_first: bool, work: float) -> bool: ...
