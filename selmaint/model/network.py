"""A block that works while its source can reach its target."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Any

from .checks import ProblemError, flag, hint, label, shown
from .pickles import pickled_by_arguments


def _node(value: Any, what: str) -> str:
    return str(value) if isinstance(value, Integral) and not isinstance(value, bool) else label(value, what)


def _link_name(value: Any) -> Any:
    """As it comes from a DataFrame: a missing one is NaN, and then whole numbers are floats."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return None if value != value else f"{float(value):.0f}" if float(value).is_integer() else value
    return None if type(value).__name__ == "NAType" else value


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Network:
    """Each link is (node, node, name of the component or block it fails with), or two nodes if it never fails.

    A node named like a component or block fails with it.
    """

    source: Any
    target: Any
    links: Sequence[Sequence[Any]]
    _: KW_ONLY
    directed: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.links, list | tuple):
            raise ProblemError(f"links must be a list of [node, node, name], not {shown(self.links)}")
        links = []
        for place, link in enumerate(self.links, 1):
            if not isinstance(link, list | tuple) or len(link) not in (2, 3):
                raise ProblemError(f"link {place} must be [node, node] or [node, node, name], not {shown(link)}")
            name = [label(link[2], f"the name of link {place}")] if len(link) == 3 and link[2] is not None else []
            links.append((*(_node(end, f"a node of link {place}") for end in link[:2]), *name))
        object.__setattr__(self, "links", tuple(links))
        object.__setattr__(self, "directed", flag(self.directed, "directed"))
        nodes = nodes_of(self)
        for end in ("source", "target"):
            node = _node(getattr(self, end), end)
            if node not in nodes:
                raise ProblemError(f"the {end} {node!r} is on no link{hint(node, nodes)}")
            object.__setattr__(self, end, node)
        if self.source == self.target:
            raise ProblemError(f"the source and the target are both {self.source!r}")
        if not self._connected():
            raise ProblemError(f"no path leads from {self.source!r} to {self.target!r}, even with every link working")

    @classmethod
    def from_networkx(cls, graph: Any, source: Any, target: Any, *, attribute: str = "component") -> "Network":
        """Any networkx graph. An edge's `attribute` names what it fails with.

        Nodes go by `str(node)`, and one named like a component fails with it; but numbered nodes are kept apart
        from links that have the same numbers.
        """
        if len({str(node) for node in graph}) < len(graph):
            raise ProblemError("two nodes of the graph have the same name as text")
        edges = list(graph.edges(data=True))
        if not any(attribute in data for *_, data in edges):
            for key in ("name", "label"):
                if any(key in data for *_, data in edges):
                    raise ProblemError(f"no edge has the attribute {attribute!r}; did you mean attribute={key!r}?")
        parts = [_link_name(data.get(attribute)) for *_, data in edges]
        # Numbered nodes beside links with the same numbers would be taken for those components.
        clash = not {str(node) for node in graph if not isinstance(node, str)}.isdisjoint(map(str, parts))
        names = {str(node): f"node {node}" if clash and not isinstance(node, str) else str(node) for node in graph}
        links = [(names[str(a)], names[str(b)], part) for (a, b, _), part in zip(edges, parts)]
        ends = (names.get(str(end), str(end)) for end in (source, target))
        return cls(next(ends), next(ends), links, directed=graph.is_directed())

    def _connected(self) -> bool:
        ahead = defaultdict(list)
        for a, b, *_ in self.links:
            ahead[a].append(b)
            if not self.directed:
                ahead[b].append(a)
        reached = [self.source]
        for node in reached:
            reached += ahead.pop(node, ())
        return self.target in reached


def nodes_of(network: Network) -> dict[str, None]:
    return dict.fromkeys(node for link in network.links for node in link[:2])
