from _selmaint.base.arrays import Floats, Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.base.structure import Structure
from _selmaint.frontiers.thresholds import Thresholds

class Frontiers:
    gate: int
    underflow: bool
    def __init__(
        self,
        tree: Structure,
        options: Options,
        clock: Clock,
        thresholds: Thresholds | None = None,
        hopeful: bool = False,
        prices: Floats | None = None,
    ) -> None: ...
    def children(self) -> tuple[Ints, Floats, Floats, Ints]: ...
    def root(self, best_only: bool = False) -> tuple[Floats, Floats, Ints]: ...
    def best(self) -> tuple[Ints, float]: ...
    def plan(self, points: Ints) -> Ints: ...
    def rows(self, points: Ints) -> tuple[Ints, Ints]: ...
    def thresholds_for(self, most: Floats, loss: float, split_from: float, threads: int) -> Thresholds: ...
