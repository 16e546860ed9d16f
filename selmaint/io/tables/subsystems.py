"""The structure that a table's subsystem, train and required columns describe."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError, shown
from selmaint.model.expression import quoted

from ..findings import Findings, listed
from .sheets import text_of

_SO_MANY = re.compile(r"([0-9]{1,9})(?:[.,]0+)?(?: ?(?:oo|of|out of|/|aus|von|sur|de|su|uit) ?([0-9]{1,9}))?")
_SPARES = re.compile(r"n ?(?:[+-] ?([0-9]{1,3}))?")
_SHARES = re.compile(r"([0-9]{1,4}) ?[x×*] ?([0-9]{1,3}(?:[.,][0-9]+)?) ?%")
_DIGITS = str.maketrans("012345678", "9" * 9)
_ALL_NEEDED = ("all", "series", "none", "no", "single", "simplex", "keine")
# What tells like parts apart.
_PLACES = frozenset(
    "duty standby spare main backup assist lead lag primary secondary left right north south east west port stbd "
    "starboard upper lower front rear fwd aft no nr one two three old new".split()
)
_RUNNING = frozenset(["duty", "lead", "main", "primary", "running"])
_WAITING = frozenset(["standby", "spare", "backup", "reserve"])
MOST_DESCRIBED = 12


class Member(NamedTuple):
    row: int
    name: str
    subsystem: str
    train: str
    required: str
    description: str
    life: Any  # equal for parts whose lives are
    role: str = ""
    machine: str = ""


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def role_of(text: str) -> str | None:
    """ "duty" or "standby"; or "both" for a cell that says it of the whole group."""
    words = set(re.findall("[a-z]+", re.sub("(stand|back)[ -]", r"\1", text.lower())))
    runs, waits = bool(words & _RUNNING), bool(words & _WAITING)
    return "both" if runs and waits else "standby" if waits and "hot" not in words else "duty" if runs else None


def is_redundancy(cell: Any) -> bool:
    text = text_of(cell).lower()
    return (
        text in (*_ALL_NEEDED, "parallel")
        or bool(role_of(text))
        or any(form.fullmatch(text) for form in (_SO_MANY, _SPARES, _SHARES))
    )


def _stem(name: str) -> tuple[str, ...]:
    """What a name says of the kind of part: P for P-101A, and pump for Spare pump B."""
    return _stem_of_form(name.translate(_DIGITS))


@lru_cache(maxsize=4096)
def _stem_of_form(name: str) -> tuple[str, ...]:
    words = [
        word
        for word in re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
        if word not in _PLACES
    ]
    return tuple(words[:-1] if words and len(words[-1]) == 1 and (len(words) > 1 or len(name) == 1) else words)


def look_alike(names: Iterable[str]) -> bool:
    return len(set(map(_stem, names))) == 1


def _of_a_kind(group: list[Member]) -> bool:
    if len(stems := {_stem(member.name) for member in group}) == 1 and stems != {()}:
        return True
    one_life = len({member.life for member in group}) == 1
    if stems == {()}:
        stems = {_stem(member.description) for member in group}
    if len(stems) == 1:
        return stems != {()} or one_life
    return one_life and bool(set.intersection(*map(set, stems)))


def fleet_of(members: list[Member], need: int | None, findings: Findings) -> tuple[str, dict[str, str], str]:
    """As `structure_of`, with a block for each machine.

    `need` of them must work, or else all; so must any other part.
    """
    machines, blocks, taken = defaultdict(list), dict[str, str](), {member.name for member in members}
    for member in members:
        machines[member.machine].append(member)
    if clash := taken & machines.keys():
        raise ProblemError(f"{min(clash)!r} names both a machine and a part")
    taken |= machines.keys()
    for machine, own in machines.items():
        blocks[machine], inner, _ = structure_of(own, findings, taken, f"{machine} " * bool(machine))
        blocks |= inner
    rest, names = blocks.pop("", None), [quoted(machine) for machine in machines if machine]
    if need and need > len(names):
        raise ProblemError(f"{need} machines are to work, and there are {len(names)}")
    fleet = f"atleast({need}, {', '.join(names)})" if need and need < len(names) else " * ".join(names)
    described = f"{len(members)} components in {len(names)} machines, of which {need or 'all'} must work."
    return " * ".join(filter(None, [fleet, rest])), blocks, described


def _waiting(group: list[Member], need: int, findings: Findings) -> set[str | int] | None:
    """The trains that stand by, if any do. If the group's redundancy says so, all but the first."""
    trains = [_folded(member.train) if member.train else at for at, member in enumerate(group)]
    roles = [role_of(member.role) or role_of(member.required) for member in group]
    waiting: set[str | int] = {train for train, role in zip(trains, roles) if role == "standby"}
    if not waiting and "both" not in roles:
        return None
    running = set(trains) - waiting
    if need > 1 or (waiting and len(running) > 1) or len(set(trains)) == 1:
        findings.warnings.append(
            f"In {group[0].subsystem!r} the spare was taken to run with the others, since standby is for groups in "
            "which exactly one runs at a time."
        )
        if need <= 1 < len(running):
            findings.warnings[-1] += " Any one was taken to be enough; say how many must work in a column Required."
        return None
    return waiting if waiting and running else set(trains) - {trains[0]}


def structure_of(
    members: list[Member], findings: Findings, taken: set[str] | None = None, prefix: str = ""
) -> tuple[str, dict[str, str], str]:
    """(structure, blocks, the structure in words). Each subsystem is a block."""
    groups: dict[str | int, list[Member]] = defaultdict(list)
    for at, member in enumerate(members):
        groups[_folded(member.subsystem) or at].append(member)
    _check_gaps(members, groups, findings)
    taken = taken or {member.name for member in members}
    stages, blocks, described, unlike = [], {}, [], []
    for group in groups.values():
        name = group[0].subsystem
        if name:
            trains: dict[str | int, list[str]] = defaultdict(list)
            for at, member in enumerate(group):
                trains[_folded(member.train) if member.train else at].append(quoted(member.name))
            need = _need(group, len(trains), findings)
            waiting = _waiting(group, need, findings) if any(m.role or m.required for m in group) else None
            if not need and not waiting and len(trains) == len(group) > 1 and not _of_a_kind(group):
                unlike.append(group)
            branches = [" * ".join(trains[key]) for key in sorted(trains, key=(waiting or set()).__contains__)]
            described.append(
                f"{name} needs {need or 1} of {len(trains)}{' trains' if len(trains) < len(group) else ''}"
            )
            described[-1] += ", with the rest on standby" * bool(waiting)
            name = name if name.startswith(prefix) else prefix + name
            while name in taken:
                name += " (subsystem)"
            taken.add(name)
            blocks[name] = " + ".join(branches) if need <= 1 else f"atleast({need}, {', '.join(branches)})"
            if waiting:
                blocks[name] = f"standby({', '.join(branches)})"
        elif role_of(group[0].role) == "standby":
            findings.warnings.append(
                f"{group[0].name} is on standby, but has no subsystem, so it was taken as needed. Give it and its duty "
                "part the same Subsystem."
            )
        elif group[0].train or (group[0].required and not _needs_itself(group[0].required)):
            key = "train" if group[0].train else "required"
            findings.faults.append(f"row {group[0].row}, column {key}: it is filled in, but the row has no subsystem")
        stages.append(quoted(name or group[0].name))
    if unlike:
        findings.warnings.append(
            f"The parts of the subsystem {listed([repr(group[0].subsystem) for group in unlike])} are unlike "
            f"({listed([member.name for member in unlike[0]], 4)}), yet were taken to back each other up, so that any "
            'one will do. Say how many must work in a column Required, or give --column "Subsystem=note" if '
            "it is a place."
        )
    alone = len(stages) - len(blocks)
    if len(described) > MOST_DESCRIBED:
        described[MOST_DESCRIBED:] = [f"{len(described) - MOST_DESCRIBED} more subsystems"]
    described += [f"{alone} part{'s' * (alone > 1)} with no backup"] if alone else []
    return " * ".join(stages), blocks, f"{len(members)} components, in series: {'; '.join(described)}."


def _check_gaps(members: list[Member], groups: dict[str | int, list[Member]], findings: Findings) -> None:
    """An empty subsystem under a filled one may only not have been filled down."""
    gaps = [(a, b) for a, b in pairwise(members) if a.subsystem and not b.subsystem]
    named = [group for group in groups.values() if group[0].subsystem]
    if gaps and len(named) > 1 and all(len(group) == 1 for group in named):
        findings.faults.append(
            f"row {gaps[0][1].row}, column subsystem: each subsystem is named in one row only, as when merged "
            "cells are "
            "saved as CSV. Name it in each of its rows, or use the workbook itself"
        )
    elif doubtful := [
        (a, b) for a, b in gaps if len(groups[_folded(a.subsystem)]) == 1 or (a.life == b.life and _of_a_kind([a, b]))
    ]:
        findings.warnings.append(
            f"Subsystem is empty for {listed([b.name for _, b in doubtful])}, so each was taken to have no backup. If "
            f"{doubtful[0][1].name} belongs to {doubtful[0][0].subsystem!r} above it, fill the column down."
        )


def _needs_itself(required: str) -> bool:
    try:
        return _number_needed(required, 1) == 1
    except ProblemError:
        return False


def _number_needed(required: str, branches: int) -> int:
    """From 2, 2oo3, 2 of 3, N+1 or 3x50%. 0 if that does not go with so many branches."""
    text = required.lower()
    if match := _SO_MANY.fullmatch(text):
        need, of = int(match[1]), int(match[2] or branches)
    elif match := _SHARES.fullmatch(text):
        # Three of 33% are meant to make the whole.
        need, of = math.ceil(98 / max(float(match[2].replace(",", ".")), 1e-3)), int(match[1])
    elif match := _SPARES.fullmatch(text):
        need, of = branches - int(match[1] or 0), branches
    elif text in (*_ALL_NEEDED, "parallel") or (role_of(text) and not re.search("[2-9]", text)):
        need, of = branches if text in _ALL_NEEDED else 1, branches
    else:
        raise ProblemError(f"{shown(required)} is not a whole number")
    return need if 1 <= need <= branches == of else 0


def _need(group: list[Member], branches: int, findings: Findings) -> int:
    """One row of a subsystem is enough to say it. 0 if none does."""
    need = first = 0
    for member in (member for member in group if member.required):
        try:
            if not (own := _number_needed(member.required, branches)):
                raise ProblemError(
                    f"it asks for {member.required}, and {member.subsystem!r} has {branches} in parallel"
                )
            if first and own != need:
                raise ProblemError(f"it is {own} here, and {need} in row {first} of the same subsystem")
            need, first = own, first or member.row
        except ProblemError as error:
            findings.faults.append(f"row {member.row}, column required: {error}")
    return need


def check_bands(bands: list[tuple[str, int]], members: list[Member], findings: Findings) -> None:
    """A band over like parts may be meant as their subsystem."""
    under, at = defaultdict(list), -1
    for member in members:
        while at + 1 < len(bands) and bands[at + 1][1] < member.row:
            at += 1
        if at >= 0 and not member.subsystem:
            under[bands[at][0]].append(member)
    if titles := [repr(title) for title, group in under.items() if len(group) > 1 and _of_a_kind(group)]:
        findings.warnings.append(
            f"The parts under the title {listed(titles)} were each taken as needed. If they back each other up, "
            "name them in a column Subsystem."
        )
