import math

import networkx as nx
import pytest

from selmaint import Action, Component, Network, Problem, evaluate


def test_a_networkx_graph_is_a_block():
    graph = nx.Graph()
    for name, ends in zip("abcde", [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]):
        graph.add_edge(*ends, component=name)
    parts = [Component(name, reliability=0.9, actions=[Action("tune", 1, reliability=0.95)]) for name in "abcde"]
    problem = Problem(parts, "bridge", blocks={"bridge": Network.from_networkx(graph, 1, 4)})
    assert evaluate(problem).reliability == pytest.approx(2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5)


def test_numbered_nodes_are_not_the_links_with_those_numbers():
    graph = nx.Graph()
    for number, ends in enumerate([(1, 2), (1, 3), (2, 4), (3, 4)], 1):
        graph.add_edge(*ends, component=str(number))
    graph.add_edge(4, 5, component=math.nan)
    parts = [Component(name, reliability=0.9) for name in "1234"]
    problem = Problem(parts, "net", blocks={"net": Network.from_networkx(graph, 1, 5)})
    assert evaluate(problem).reliability == pytest.approx(0.9639)
