from .arrays import Floats
from .layers import Layers
from .watch import Watch

class Bounds:
    def __init__(self, layers: Layers) -> None: ...
    def tabulate(self, weight: Floats, limit: Floats, survival: bool, effort: float, watch: Watch) -> float: ...
