"""Fault trees in the Open-PSA Model Exchange Format: the coherent part of it, with constant probabilities.

A gate fails when its formula is true. So `and` is a parallel block, `or` a series block, and at
least k of n failing is at least n - k + 1 of n working.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from selmaint.model.checks import ProblemError, hint, number, shown
from selmaint.model.component import Component
from selmaint.model.expression import quoted

from .files import decoded

_DEFINITIONS = {f"define-{kind}": kind for kind in ("gate", "basic-event", "house-event", "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NEGATIONS = ("not", "nand", "nor", "xor", "iff", "imply", "cardinality")

Value = str | bool  # the name of a component or block, or whether a constant has failed


class Definition(NamedTuple):
    kind: str
    name: str
    scope: str
    body: Element | None


def fault_tree_arguments(
    data: bytes, parts: Sequence[Component] | None, top: str | None, encoding: str | None, remarks: list[str]
) -> dict[str, Any]:
    """The components, structure and blocks of a Problem. Basic events named like one of `parts` are that part."""
    tree = _Tree(_root(data, encoding, remarks))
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
        remarks.append(f"These components play no part in the top event, and are left out: {_listed(idle)}.")
    constants = [Component(name, unreliability=tree.probability(name)) for name in events if name not in own]
    remarks.append(f"The top event is {name}.")
    if parts is not None and constants:
        names = [part.name for part in constants]
        remarks.append(f"These basic events match no component, and keep their constant probability: {_listed(names)}.")
    components = [part for part in own.values() if part.name in events] + constants
    return {"components": components, "structure": quoted(value), "blocks": blocks}


def _listed(names: list[str]) -> str:
    return ", ".join(names[:30]) + (f" and {len(names) - 30} more" if len(names) > 30 else "")


def _root(data: bytes, encoding: str | None, remarks: list[str]) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf|UTF)([\w-]+)""", data)
    try:
        root = fromstring(decoded(data, encoding or (declared[1].decode() if declared else None), remarks).lstrip())
    except DefusedXmlException:
        raise ProblemError("the XML declares entities, which selmaint does not expand; write them out") from None
    except ParseError as error:
        raise ProblemError(f"not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "opsa-mef":
        raise ProblemError(f"an Open-PSA fault tree starts with <opsa-mef>, not <{root.tag}>")
    return root


def _content(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def _attribute(element: Element, key: str) -> str:
    if not (value := element.get(key, "").strip()):
        raise ProblemError(f"<{element.tag}> has no {key}")
    return value


def _truth(element: Element) -> bool:
    if (word := _attribute(element, "value")) not in ("true", "false", "1", "0"):
        raise ProblemError(f"<{element.tag}> must be true or false, not {shown(word)}")
    return word in ("true", "1")


@contextmanager
def _within(definition: Definition) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"{definition.kind.replace('-', ' ')} {definition.name!r}: {error}") from None


class _Tree:
    """A public definition goes by its own name, and a private one by its dotted path."""

    def __init__(self, root: Element) -> None:
        self.defined: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.paths: dict[tuple[bool, str], Definition] = {}
        self.blocks: dict[str, tuple[int, list[str]]] = {}  # how many must work, of which
        todo = [(root, "", "public")]
        for container, scope, role in todo:
            for element in _content(container):
                if element.tag in _CONTAINERS:
                    inner = scope if element.tag == "model-data" else f"{scope}{_attribute(element, 'name')}."
                    if len(inner) > 2000:
                        raise ProblemError("components are nested too deep")
                    todo.append((element, inner, element.get("role", role)))
                elif element.tag in _DEFINITIONS:
                    self._define(element, scope, element.get("role", role))
                else:
                    name = f" {element.get('name')!r}" if element.get("name") else ""
                    raise ProblemError(f"<{element.tag}>{name} is not supported; selmaint reads plain fault trees")

    def _define(self, element: Element, scope: str, role: str) -> None:
        kind, name, content = _DEFINITIONS[element.tag], _attribute(element, "name"), _content(element)
        definition = Definition(kind, scope + name if role == "private" else name, scope, next(iter(content), None))
        names = self.parameters if kind == "parameter" else self.defined
        if definition.name in names:
            raise ProblemError(f"{definition.name!r} is defined twice")
        if len(content) > 1 or (kind == "gate" and not content):
            raise ProblemError(f"{kind} {name!r} must hold one formula or value, not {len(content)}")
        names[definition.name] = self.paths[kind == "parameter", scope + name] = definition

    def _find(self, reference: Element, scope: str) -> Definition:
        name, parameter = _attribute(reference, "name"), reference.tag == "parameter"
        names = self.parameters if parameter else self.defined
        kind = reference.get("type", "event") if reference.tag == "event" else reference.tag
        found = self.paths.get((parameter, scope + name)) or names.get(name) or self.paths.get((parameter, name))
        if found is None and kind in ("event", "basic-event"):
            # It may yet be a component; if not, its missing probability is reported.
            return Definition("basic-event", name, scope, None)
        if found is None:
            raise ProblemError(f"the {kind} {name!r} is not defined{hint(name, names)}")
        if kind not in ("event", found.kind):
            raise ProblemError(f"{name!r} is used as a {kind}, but defined as a {found.kind}")
        return found

    def top(self, chosen: str | None) -> str:
        gates = {name: gate for name, gate in self.defined.items() if gate.kind == "gate"}
        if chosen is not None:
            if chosen not in gates:
                raise ProblemError(f"there is no gate {shown(chosen)}{hint(chosen, gates)}")
            return chosen
        used = set()
        for gate in gates.values():
            assert gate.body is not None
            with _within(gate):
                used |= {self._find(e, gate.scope).name for e in gate.body.iter() if e.tag in _REFERENCES}
        tops = [name for name in gates if name not in used]
        if len(tops) > 1:
            raise ProblemError(f"there are several top events ({_listed(tops)}); choose one with --top")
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
            with _within(gate):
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
            return _truth(formula)
        if formula.tag in _REFERENCES:
            event = self._find(formula, gate.scope)
            if event.kind != "house-event":
                return arguments[0] if arguments else event.name
            if event.body is not None and event.body.tag != "constant":
                raise ProblemError(f"house event {event.name!r} must hold a <constant>, not <{event.body.tag}>")
            return event.body is not None and _truth(event.body)  # false unless set, as the format says
        count = {"and": str(len(arguments)), "or": "1"}.get(formula.tag) or _attribute(formula, "min")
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

    def probability(self, name: str) -> float:
        event = holder = self.defined.get(name) or Definition("basic-event", name, "", None)
        with _within(event):
            for _ in range(len(self.parameters) + 1):
                if holder.body is None:
                    raise ProblemError("it has no probability, and matches no component")
                if holder.body.tag in ("float", "int"):
                    text = _attribute(holder.body, "value")
                    plain = re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", text)
                    return number(float(text) if plain else text, "its probability", 0, 1)
                if holder.body.tag != "parameter":
                    raise ProblemError(f"<{holder.body.tag}> is not supported; give a constant probability as <float>")
                holder = self._find(holder.body, holder.scope)
            raise ProblemError("its parameters are defined by each other")
