"""What a plan says beyond its reliability, where the problem has the keys for it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple


class GiveUp(NamedTuple):
    """A job that is better dropped than begun after `latest_start`, and the reliability that dropping it loses."""

    component: str
    latest_start: float
    loss: float


@dataclass(frozen=True)
class Overrun:
    """The chance of ending within the break, if there is one, and the finish kept half the time and nine times in ten.

    `give_up` has first what to drop first. Jobs that the system needs to restart are not in it.
    """

    on_time: float | None
    median: float
    ninety: float
    give_up: tuple[GiveUp, ...]

    def to_dict(self) -> dict[str, Any]:
        likely = {"median": self.median, "ninety": self.ninety}
        return {"on_time": self.on_time, "likely_finish": likely, "give_up": [job._asdict() for job in self.give_up]}


@dataclass(frozen=True)
class Costs:
    """The three parts of the expected cost, their `total`, and the total with no work at all."""

    work: float
    downtime: float
    risk: float
    total: float
    doing_nothing: float

    def to_dict(self) -> dict[str, Any]:
        return {"costs": asdict(self)}


@dataclass(frozen=True)
class Output:
    """The chance of meeting each level of the demand, and the expected share of the demand that is served.

    `limiting` has the stages most likely to fall short of it, with that chance.
    """

    levels: Mapping[float, float]
    served: float
    limiting: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        levels = [{"level": level, "chance": chance} for level, chance in self.levels.items()]
        return {"output": {"levels": levels, "served": self.served, "limiting": dict(self.limiting)}}
