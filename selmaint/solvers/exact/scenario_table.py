"""Every plan of every stage, with its hazard in each scenario of the hubs."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from selmaint.compiler.hubs import Scenario
from selmaint.model.arrays import Floats, Ints

MOST_PLANS = 20_000  # of one stage


class Stages(NamedTuple):
    """Stage g has the plans `start[g]` to `start[g + 1]`, each with its points and a hazard in every scenario."""

    start: Ints
    use: Floats
    hazard: Floats
    points: Ints


def stages_of(
    scenarios: list[Scenario], entangled: int, frontiers: tuple[np.ndarray, ...], limit: Floats
) -> Stages | None:
    """A stage is the children that share a factor in some scenario; its plans are all their combinations."""
    start, use, hazard, points = frontiers
    stage_of = {child: [child] for child in range(entangled)}
    for scenario in scenarios:
        for _, positions in scenario.factors:
            joined = sorted({child for position in positions.tolist() for child in stage_of[position]})
            stage_of.update(dict.fromkeys(joined, joined))
    factors, hubs = defaultdict(list), {hub for scenario in scenarios for hub in scenario.states}
    for column, scenario in enumerate(scenarios):
        for rows, positions in scenario.factors:
            factors[stage_of[positions[0]][0]].append((column, rows.tolist(), positions.tolist()))
    width, works, fails, pieces = max(map(len, stage_of.values())), np.exp(-hazard), -np.expm1(-hazard), []
    for members in (members for first, members in stage_of.items() if first == members[0]):
        sizes = [int(start[child + 1] - start[child]) for child in members]
        if math.prod(sizes) > MOST_PLANS:
            return None
        picks = np.indices(sizes).reshape(len(members), -1) + start[members, None]
        picks = picks[:, (use[picks].sum(axis=0) <= limit).all(axis=1)]
        table, pick_of = np.zeros((picks.shape[1], len(scenarios))), dict(zip(members, picks))
        with np.errstate(divide="ignore"):
            for hub in hubs.intersection(members):
                for column, scenario in enumerate(scenarios):
                    if (state := scenario.states.get(hub)) is not None:
                        table[:, column] += hazard[pick_of[hub]] if state else -np.log(fails[pick_of[hub]])
            for column, rows, positions in factors[members[0]]:
                chances = [np.array([[0.0], [1.0]]), np.array([[1.0], [0.0]])]  # of working and failing, by row
                for at, low, high in rows[2:]:
                    pick = pick_of[positions[at]]
                    chances.append(works[pick] * chances[high] + fails[pick] * chances[low])
                up, down = chances[-1]
                table[:, column] -= np.where(down < 0.5, np.log1p(-np.minimum(down, 0.5)), np.log(up))
        padded = np.full((picks.shape[1], width), -1, np.intc)
        padded[:, : len(members)] = points[picks].T
        pieces.append((use[picks].sum(axis=0), table, padded))
    rest = slice(start[entangled], None)
    padded = np.full((len(hazard[rest]), width), -1, np.intc)
    padded[:, 0] = points[rest]
    sizes = [0, *(len(table) for _, table, _ in pieces), *np.diff(start[entangled:])]
    pieces.append((use[rest], np.repeat(hazard[rest, None], len(scenarios), axis=1), padded))
    uses, hazards, taken = (np.concatenate(arrays) for arrays in zip(*pieces))
    return Stages(np.cumsum(sizes, dtype=np.intc), uses, hazards, taken)
