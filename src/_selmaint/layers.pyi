from .options import Options
from .structure import Structure
from .watch import Watch

class Layers:
    @staticmethod
    def of_root(tree: Structure, children: Options, watch: Watch) -> Layers: ...
