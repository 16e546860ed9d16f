from _selmaint.base.arrays import Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options

class SimplexBranching:
    cutoff: float
    found: bool
    done: bool
    picks: Ints
    def __init__(self, options: Options, cutoff: float, margin: float, clock: Clock) -> None: ...
    def run(self, work: float) -> None: ...
