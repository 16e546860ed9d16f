from .arrays import Floats, Ints
from .options import Options
from .structure import Structure
from .watch import Watch

class BranchAndBound:
    plan: Ints
    risk: float
    bound: float
    nodes: int
    peak_nodes: int
    def __init__(self, tree: Structure, options: Options, weight: Floats, plan: Ints, watch: Watch) -> None: ...
    def run(self, best_first: bool, work: float) -> bool: ...
