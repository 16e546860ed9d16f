from .arrays import Ints
from .options import Options
from .structure import Structure
from .watch import Watch

class Enumeration:
    plan: Ints
    nodes: int
    def __init__(self, tree: Structure, options: Options, watch: Watch) -> None: ...
    def run(self) -> None: ...
