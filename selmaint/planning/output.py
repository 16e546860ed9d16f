"""What a system can carry under a plan."""

from collections import defaultdict

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.evaluation.reliability import Evaluator
from selmaint.compiler.flows import Flows
from selmaint.compiler.leaves import leaf_hazards
from selmaint.compiler.system import Builder, system_of
from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import Frozen
from selmaint.model.details import Output
from selmaint.model.expression import PARALLEL, SERIES, STANDBY
from selmaint.model.further import levels_of
from selmaint.model.problem import Problem

MOST_LIMITING, MOST_NAMED = 10, 6


def output_of(problem: Problem, picks: Ints) -> Output:
    flows, hazard = Flows(problem), leaf_hazards(problem, system_of(problem, Clock()).hazards, picks)
    graph, stages = flows.graph, flows.stages()
    marks = np.array(sorted({*flows.values(graph.root), *(level for level, _ in flows.levels if level)}))
    at = np.searchsorted(marks, [level for level, _ in flows.levels])
    weights = np.array([chance * bool(level) for level, chance in flows.levels])
    carried, short = np.ones(len(marks)), np.zeros(len(stages))
    for place, stage in enumerate(stages):
        own = _carries(problem, flows, stage, marks, hazard)
        carried, short[place] = carried * own, weights @ (1 - own[at])
    if graph.parents.max() > 1:
        carried = _carries(problem, flows, graph.root, marks, hazard)
    served = np.cumsum(np.diff(marks, prepend=0) * carried) / marks
    worst = [place for place in np.argsort(-short, kind="stable")[:MOST_LIMITING] if short[place] > 0]
    return Output(
        {level: float(carried[i]) if level else 1.0 for (level, _), i in zip(levels_of(problem.demand), at)},
        float(1 - weights @ (1 - served[at])),
        Frozen({_title(problem, flows, stages[place]): float(short[place]) for place in worst}),
    )


def _below(flows: Flows, node: int) -> list[int]:
    """The node and all under it, each after its parent. A standby group stands for its members."""
    found, leaves = [node], flows.graph.leaves
    for own in found:
        found += flows.children[own - leaves] if own >= leaves and flows.kind[own - leaves] != STANDBY else ()
    return found


def _carries(problem: Problem, flows: Flows, node: int, marks: np.ndarray, hazard: Floats) -> Floats:
    """The chance that a node carries each of these flows."""
    graph = flows.graph
    nodes = _below(flows, node) if graph.parents.max() == 1 else []
    if not nodes or any(
        n >= graph.leaves and flows.kind[n - graph.leaves] not in (SERIES, PARALLEL, STANDBY) for n in nodes
    ):
        steps = np.array([*flows.values(node), flows.top + 1])
        reached = steps[np.searchsorted(steps, marks)]
        trees = {flow: Builder(problem, Clock(), flows=flows).tree_for(node, flow) for flow in set(reached.tolist())}
        logs = {flow: Evaluator(tree.kernel).logs(hazard)[0] for flow, tree in trees.items()}
        return np.exp([logs[flow] for flow in reached.tolist()]) * (reached <= flows.top)
    chances: dict[int, dict[int, float]] = {}
    for own in reversed(nodes):
        if own < graph.leaves or own in graph.standby:
            works = float(np.exp(-hazard[graph.standby[own][0][0] if own in graph.standby else own]))
            flow = max(flows.values(own), default=0)
            chances[own] = {0: 1 - works, flow: works} if flow else {0: 1}
            continue
        adds = flows.kind[own - graph.leaves] == PARALLEL
        total, *others = map(chances.pop, flows.children[own - graph.leaves])
        for other in others:
            joined: dict[int, float] = defaultdict(float)
            for a, p in total.items():
                for b, q in other.items():
                    joined[min(a + b, flows.top) if adds else min(a, b)] += p * q
            total = joined
        chances[own] = total
    values, weights = np.array(sorted(chances[node].items())).T
    return np.append(np.cumsum(weights[::-1])[::-1], 0)[np.searchsorted(values, marks)]


def _title(problem: Problem, flows: Flows, stage: int) -> str:
    graph, todo = flows.graph, [stage]
    for node in todo:
        todo += graph.children(node) if node >= graph.leaves and len(todo) < 100 else ()
    names = [problem.components[node].name for node in todo if node < graph.leaves]
    return graph.titles.get(stage) or ", ".join(names[:MOST_NAMED]) + ", ..." * (len(names) > MOST_NAMED)
