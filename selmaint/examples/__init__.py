"""The 13 systems of Lust, Roux and Riane (2009), a made-up waterworks with its history, and a made-up shutdown."""

from pathlib import Path
from typing import Any

from selmaint.io.load import load
from selmaint.model.checks import ProblemError, hint, shown
from selmaint.model.component import Component
from selmaint.model.life import Weibull
from selmaint.model.problem import Problem

TABLE, PARTS, LOG = (Path(__file__).with_name(f"waterworks{kind}.csv") for kind in ("", "-parts", "-history"))
DAY = "2026-01-01"  # of the break that the log leads up to
SHUTDOWN, SETUPS = (Path(__file__).with_name(f"shutdown{kind}.csv") for kind in ("", "-setups"))
TRADES, START = {"fitter": 4, "electrician": 1, "rigger": 2, "crane": 1}, "2027-03-01 06:00"
# Each one's table, and the arguments that load it.
MADE_UP: dict[str, tuple[Path, dict[str, Any]]] = {
    "waterworks": (TABLE, {"mission": 90, "limits": {"time": 12}}),
    "history": (PARTS, {"history": LOG, "as_of": DAY, "mission": 90, "limits": {"time": 12}}),
    "shutdown": (
        SHUTDOWN,
        {"setups": SETUPS, "trades": TRADES, "start": START, "mission": 180, "limits": {"time": 36}},
    ),
}

# Layouts over the paper's elementary system E. The s is its *, and the p its +.
_LAYOUTS = {
    "paper-4": "E",
    "paper-8s": "E * E",
    "paper-8p": "E + E",
    "paper-12s": "E * (E + E)",
    "paper-12p": "E + E * E",
    "paper-16s": "E * (E + E * E)",
    "paper-16p": "E + E * (E + E)",
    "paper-20s": "E * (E + E * (E + E))",
    "paper-20p": "E + E * (E + E * E)",
    "paper-24s": "E * (E + E * (E + E * E))",
    "paper-24p": "E + E * (E + E * (E + E))",
    "paper-28s": "E * (E + E * (E + E * (E + E)))",
    "paper-28p": "E + E * (E + E * (E + E * E))",
}
# shape, scale, age, working, and the hours to repair, to replace, and to replace once failed
_ELEMENTARY = {
    "c3": (3, 120, 30, True, 3, 1, 5),
    "c4": (4, 150, 60, False, 2, 2, 4),
    "c5": (2.5, 130, 28, True, 1, 2, 3),
    "c6": (4, 180, 56, False, 2, 3, 6),
}
NAMES = (*MADE_UP, *_LAYOUTS)


def example(name: str) -> Problem:
    """By name: "waterworks", its "history", "shutdown", or one of the paper's systems from "paper-4" to "paper-28s" and
    "paper-28p".
    """
    if name not in NAMES:
        raise ProblemError(f"there is no example {shown(name)}{hint(name, NAMES) or '; use ' + ', '.join(NAMES)}")
    if name in MADE_UP:
        return load(MADE_UP[name][0], **MADE_UP[name][1])
    structure, *tails = _LAYOUTS[name].split("E")
    parts = []
    for copy, tail in enumerate(tails, 1):
        structure += f"(e{copy}c3 * (e{copy}c4 + e{copy}c5) * e{copy}c6){tail}"
        for part, (shape, scale, age, working, repair, replace, failed) in _ELEMENTARY.items():
            life = Weibull(shape=shape, scale=scale)
            parts.append(
                Component(
                    f"e{copy}{part}",
                    life,
                    age=age,
                    working=working,
                    repair=repair,
                    replace=replace,
                    replace_failed=failed,
                )
            )
    return Problem(parts, structure, mission=40, limits={"time": 6 * len(tails)}, units={"age": "day", "time": "hour"})
