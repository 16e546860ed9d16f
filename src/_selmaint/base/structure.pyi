from _selmaint.base.arrays import Ints

class Structure:
    leaves: int
    gates: int
    def __init__(
        self, leaves: int, kind: Ints, need: Ints, start: Ints, child: Ints, diagram_start: Ints, diagram: Ints
    ) -> None: ...

def tidy(
    leaves: int, kind: Ints, need: Ints, start: Ints, child: Ints, root: int
) -> tuple[Ints, Ints, Ints, Ints, dict[int, int]]: ...
def depths(tree: Structure) -> Ints: ...
