from typing import Any

from numpy.typing import NDArray

from _selmaint.base.arrays import Ints
from _selmaint.diagrams.decision_diagram import Diagrams

MOST_IN_PLAY: int

def connectivity(
    store: Diagrams, links: Ints, leaving: NDArray[Any], places: int, target_link: int, target_place: int
) -> int: ...
