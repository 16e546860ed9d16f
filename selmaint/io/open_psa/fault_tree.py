"""The coherent part of a fault tree, as components and blocks.

A gate fails when its formula is true. So `and` is a parallel block, `or` a series block, and at
least k of n failing is at least n - k + 1 of n working.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from selmaint.model.checks import ProblemError, hint, number, shown
from selmaint.model.component import Component
from selmaint.model.expression import quoted

from ..findings import Findings, listed
from .documents import Definition, Documents, attribute, content, truth, within
from .expressions import Expressions

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NEGATIONS = ("not", "nand", "nor", "xor", "iff", "imply", "cardinality")
MOST_NAMED = 30

Value = str | bool  # the name of a component or block, or whether a constant has failed


def fault_tree_arguments(
    documents: Documents,
    parts: Sequence[Component] | None,
    top: str | None,
    mission: Callable[[], float],
    findings: Findings,
) -> dict[str, Any]:
    """The components, structure and blocks of a Problem. Basic events named like one of `parts` are that part."""
    tree, remarks = _Tree(documents, mission), findings.remarks
    name = tree.top(top)
    value = tree.translate(name)
    if isinstance(value, bool):
        raise ProblemError(f"house events make the top event {name!r} {'certain' if value else 'impossible'}")
    blocks, events = tree.reached(value)
    own = {part.name: part for part in parts or ()}
    if strays := [repr(name) + hint(name, events) for name in own if name not in tree.defined and name not in events]:
        raise ProblemError(f"the fault tree has no basic event for the component {', '.join(strays[:5])}")
    if idle := [name for name in own if name not in events]:
        if gates := [name for name in idle if tree.defined[name].kind != "basic-event"]:
            raise ProblemError(f"the component {gates[0]!r} is a {tree.defined[gates[0]].kind} of the fault tree")
        remarks.append(f"These components play no part in the top event, and are left out: {listed(idle, MOST_NAMED)}.")
    constants = [Component(name, unreliability=tree.probability(name)) for name in events if name not in own]
    remarks.append(f"The top event is {name}.")
    if parts is not None and constants:
        names = listed([part.name for part in constants], MOST_NAMED)
        remarks.append(f"These basic events match no component, and keep their constant probability: {names}.")
    if documents.odd_units:
        findings.warnings.append(
            f"The parameters {listed(documents.odd_units)} are not in hours, and were taken as they stand, "
            "not converted."
        )
    components = [part for part in own.values() if part.name in events] + constants
    return {"components": components, "structure": quoted(value), "blocks": blocks}


class _Tree:
    def __init__(self, documents: Documents, mission: Callable[[], float]) -> None:
        self.defined, self._find = documents.defined, documents.find
        self.expressions = Expressions(documents, mission)
        self.blocks: dict[str, tuple[int, list[str]]] = {}  # how many must work, of which
        self.causes: dict[str, Definition] = {}  # for each common cause, one of its group's members

    def top(self, chosen: str | None) -> str:
        gates = {name: gate for name, gate in self.defined.items() if gate.kind == "gate"}
        if chosen is not None:
            if chosen not in gates:
                raise ProblemError(f"there is no gate {shown(chosen)}{hint(chosen, gates)}")
            return chosen
        used = set()
        for gate in gates.values():
            assert gate.body is not None
            with within(gate):
                used |= {self._find(e, gate.scope).name for e in gate.body.iter() if e.tag in _REFERENCES}
        tops = [name for name in gates if name not in used]
        if len(tops) > 1:
            raise ProblemError(f"there are several top events ({listed(tops, MOST_NAMED)}); choose one with --top")
        if not gates:
            raise ProblemError("the file defines no gate")
        return (tops or list(gates))[0]

    def translate(self, top: str) -> Value:
        """Formulas after their arguments, without recursion."""
        values: dict[Element | None, Value] = {}
        opened = set()
        trail = [(self.defined[top].body, self.defined[top])]
        while trail:
            formula, gate = trail[-1]
            assert formula is not None
            with within(gate):
                arguments = self._arguments(formula, gate)
                waiting = [argument for argument in arguments if argument[0] not in values]
                if waiting and formula in opened:
                    raise ProblemError("it is among its own causes")
                if waiting:
                    opened.add(formula)
                    trail += reversed(waiting)
                    continue
                if formula not in values:
                    values[formula] = self._value(formula, gate, [values[element] for element, _ in arguments])
            trail.pop()
        return values[self.defined[top].body]

    def _arguments(self, formula: Element, gate: Definition) -> list[tuple[Element | None, Definition]]:
        if formula.tag in _REFERENCES:
            event = self._find(formula, gate.scope)
            return [(event.body, event)] if event.kind == "gate" else []
        if formula.tag in _NEGATIONS:
            raise ProblemError(
                f"<{formula.tag}> is a negation, under which a repair could do harm; it is not supported"
            )
        if formula.tag not in ("and", "or", "atleast", "constant"):
            raise ProblemError(f"<{formula.tag}> is not supported; use and, or and atleast")
        return [(element, gate) for element in formula]

    def _value(self, formula: Element, gate: Definition, arguments: list[Value]) -> Value:
        if formula.tag == "constant":
            return truth(formula)
        if formula.tag in _REFERENCES:
            event = self._find(formula, gate.scope)
            if event.group is not None:
                return self._with_common_cause(event)
            if event.kind != "house-event":
                return arguments[0] if arguments else event.name
            if event.body is not None and event.body.tag != "constant":
                raise ProblemError(f"house event {event.name!r} must hold a <constant>, not <{event.body.tag}>")
            return event.body is not None and truth(event.body)  # false unless set, as the format says
        count = {"and": str(len(arguments)), "or": "1"}.get(formula.tag) or attribute(formula, "min")
        if not re.fullmatch("[0-9]{1,9}", count) or not 1 <= int(count) <= len(arguments):
            raise ProblemError(f"<{formula.tag}> cannot ask for {count} of {len(arguments)} arguments")
        names = [argument for argument in arguments if isinstance(argument, str)]
        failures = int(count) - arguments.count(True)
        if not 0 < failures <= len(names):
            return failures <= 0
        name = gate.name if formula is gate.body else f"{gate.name} ({len(self.blocks) + 1})"
        self.blocks[name] = len(names) - failures + 1, names
        return name

    def reached(self, top: str) -> tuple[dict[str, str], dict[str, None]]:
        """(blocks, basic events) that house events have not cut off."""
        blocks, events, todo = {}, dict[str, None](), [top]
        for name in todo:
            if name not in self.blocks:
                events[name] = None
            elif name not in blocks:
                need, names = self.blocks[name]
                blocks[name] = f"atleast({need}, {', '.join(map(quoted, names))})"
                todo += names
        return blocks, events

    def _with_common_cause(self, event: Definition) -> str:
        """A member of a beta-factor group is in series with the cause that the group shares."""
        assert event.group is not None
        cause, either = f"{event.scope}{attribute(event.group, 'name')} (common cause)", f"{event.name} (any cause)"
        self.causes[cause], self.blocks[either] = event, (2, [event.name, cause])
        return either

    def probability(self, name: str) -> float:
        event = self.causes.get(name) or self.defined.get(name) or Definition("basic-event", name, "", None)
        with within(event):
            if event.group is None:
                if event.body is None:
                    raise ProblemError("it has no probability, and matches no component")
                return number(self.expressions.value(event.body, event.scope), "its probability", 0, 1)
            found = [event.group.findall(path) for path in ("distribution", ".//factor")]
            if any(len(elements) != 1 or len(content(elements[0])) != 1 for elements in found):
                raise ProblemError("its beta-factor group must have one distribution and one factor")
            total, beta = (
                number(self.expressions.value(content(element)[0], event.scope), f"its group's {element.tag}", 0, 1)
                for (element,) in found
            )
            return total * (beta if name in self.causes else 1 - beta)
