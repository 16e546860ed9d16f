"""The structure that a table's subsystem, train and required columns describe."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from selmaint.model.checks import shown
from selmaint.model.expression import quoted


class Member(NamedTuple):
    row: int
    name: str
    subsystem: str
    train: str
    required: str


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def structure_of(members: list[Member], faults: list[str], remarks: list[str]) -> tuple[str, dict[str, str]]:
    """(structure, blocks). Each subsystem is a block."""
    groups: dict[str | int, list[Member]] = defaultdict(list)
    for member in members:
        groups[_folded(member.subsystem) or member.row].append(member)
        for key, value in (("train", member.train), ("required", member.required if member.required != "1" else "")):
            if value and not member.subsystem:
                faults.append(f"row {member.row}, column {key}: it is filled in, but the row has no subsystem")
    named = [group for group in groups.values() if group[0].subsystem]
    gaps = [b.row for a, b in pairwise(members) if a.subsystem and not b.subsystem]
    if gaps and len(named) > 1 and all(len(group) == 1 for group in named):
        faults.append(
            f"row {gaps[0]}, column subsystem: each subsystem is named in one row only, as when merged cells are "
            "saved as CSV. Name it in each of its rows, or use the workbook itself"
        )
    taken = {member.name for member in members}
    stages, blocks, described = [], {}, []
    for group in groups.values():
        name = group[0].subsystem
        if name:
            trains: dict[str | int, list[str]] = defaultdict(list)
            for member in group:
                trains[_folded(member.train) or member.row].append(quoted(member.name))
            need = _need(group, len(trains), faults)
            branches = [" * ".join(train) for train in trains.values()]
            described.append(f"{name} needs {need} of {len(trains)}{' trains' if len(trains) < len(group) else ''}")
            while name in taken:
                name += " (subsystem)"
            taken.add(name)
            blocks[name] = " + ".join(branches) if need == 1 else f"atleast({need}, {', '.join(branches)})"
        stages.append(quoted(name or group[0].name))
    alone = len(stages) - len(blocks)
    described[12:] = [f"{len(described) - 12} more subsystems"] if len(described) > 12 else []
    described += [f"{alone} part{'s' * (alone > 1)} with no backup"] if alone else []
    remarks.append(f"{len(members)} components, in series: {'; '.join(described)}.")
    return " * ".join(stages), blocks


def _need(group: list[Member], branches: int, faults: list[str]) -> int:
    """One row of a subsystem is enough to say it, as 2, 2oo3 or 2 of 3."""
    need, first = 1, 0
    for member in (member for member in group if member.required):
        match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?(?: ?(?:oo|of|out of) ?([0-9]{1,9}))?", member.required.lower())
        place = f"row {member.row}, column required"
        if not match:
            faults.append(f"{place}: {shown(member.required)} is not a whole number")
        elif not 1 <= int(match[1]) <= branches or int(match[2] or branches) != branches:
            faults.append(
                f"{place}: it asks for {member.required}, and {member.subsystem!r} has {branches} in parallel"
            )
        elif first and int(match[1]) != need:
            faults.append(f"{place}: it is {match[1]} here, and {need} in row {first} of the same subsystem")
        else:
            need, first = int(match[1]), first or member.row
    return need
