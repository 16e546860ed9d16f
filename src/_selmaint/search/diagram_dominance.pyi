from _selmaint.base.arrays import Floats, Ints
from _selmaint.base.clock import Clock
from _selmaint.diagrams.cuts import Cuts
from _selmaint.search.diagram_bounds import Bounds

class Ratios:
    def __init__(self, cuts: Cuts, clock: Clock) -> None: ...

class Layers:
    score: float
    bound: float
    picks: Ints
    expanded: int
    peak_nodes: int
    def __init__(self, bounds: Bounds, ratios: Ratios, limit: Floats, clock: Clock) -> None: ...
    def run(self, beam: int, best: float) -> None: ...
