from .arrays import Ints
from .options import Options
from .watch import Watch

class Knapsack:
    picks: Ints
    value: float
    bound: float
    proven: bool
    def __init__(self, options: Options, watch: Watch, whole: bool = False) -> None: ...
    def start(self) -> None: ...
    def search(self, beam: int) -> None: ...
