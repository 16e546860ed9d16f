from _selmaint.base.arrays import Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.base.structure import Structure

class Enumeration:
    plan: Ints
    nodes: int
    def __init__(self, tree: Structure, options: Options, clock: Clock) -> None: ...
    def run(self) -> None: ...
