"""What reading a file has to say: faults that refuse it, guesses that could change the plan, and harmless remarks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from selmaint.model.checks import ProblemError

MOST_FAULTS = 100
MOST_LISTED = 10


class Meaning(NamedTuple):
    """How one column was read. `meaning` is empty if it was not."""

    header: str
    meaning: str
    unit: str


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    columns: list[Meaning] = field(default_factory=list)

    def refuse_faults(self) -> None:
        """All in one go, by row."""
        faults = sorted(dict.fromkeys(self.faults), key=_row_of)
        if len(faults) > 1:
            more = [f"and {len(faults) - MOST_FAULTS} more"] if len(faults) > MOST_FAULTS else []
            raise ProblemError("\n  ".join([f"{len(faults)} faults", *faults[:MOST_FAULTS], *more]))
        if faults:
            raise ProblemError(faults[0])


def _row_of(fault: str) -> int:
    word, number, *_ = [*fault.replace(",", " ").replace(":", " ").split(maxsplit=2), "", ""]
    return int(number) if word == "row" and number.isdecimal() else 0


def listed(items: Sequence[object], most: int = MOST_LISTED) -> str:
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def rows_text(numbers: Sequence[int]) -> str:
    numbers = list(dict.fromkeys(numbers))
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"
