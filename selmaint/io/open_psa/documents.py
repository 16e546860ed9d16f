"""The definitions in one or more Open-PSA files, and what their names refer to."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from selmaint.model.checks import ProblemError, hint, shown

from ..files import File, decoded, opened

_DEFINITIONS = {f"define-{kind}": kind for kind in ("gate", "basic-event", "house-event", "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_LONGEST_PATH, _MOST_FILES = 2000, 1000


class Definition(NamedTuple):
    """A member of a common-cause group has the `group`'s element. `file` is empty for the first, which errors name."""

    kind: str
    name: str
    scope: str
    body: Element | None
    group: Element | None = None
    file: str = ""


def content(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def attribute(element: Element, key: str) -> str:
    if not (value := element.get(key)):
        raise ProblemError(f"<{element.tag}> has no {key}")
    return value


def truth(element: Element) -> bool:
    if (word := attribute(element, "value")) not in ("true", "false", "1", "0"):
        raise ProblemError(f"<{element.tag}> must be true or false, not {shown(word)}")
    return word in ("true", "1")


@contextmanager
def within(definition: Definition) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        file = f"{definition.file}: " if definition.file else ""
        raise ProblemError(f"{file}{definition.kind.replace('-', ' ')} {definition.name!r}: {error}") from None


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
        element.attrib = {key: value.strip() for key, value in element.attrib.items()}
    return root


class Documents:
    """A public definition goes by its own name, and a private one by its dotted path."""

    def __init__(self, files: Sequence[File], encoding: str | None, remarks: list[str]) -> None:
        self.defined: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.paths: dict[tuple[str, str], Definition] = {}
        self.odd_units: list[str] = []
        self.files = list(files)
        for place, file in enumerate(self.files):
            try:
                self._read(_root(file.data, encoding, remarks), file, included=place >= len(files))
            except ProblemError as error:
                raise ProblemError(f"{file.name}: {error}" if place else str(error)) from None

    def _read(self, root: Element, file: File, included: bool) -> None:
        if root.tag != "opsa-mef" and not included:
            raise ProblemError(f"an Open-PSA fault tree starts with <opsa-mef>, not <{root.tag}>")
        todo = [(content(root) if root.tag == "opsa-mef" else [root], "", "public")]
        for elements, scope, role in todo:
            for element in elements:
                if element.tag in _CONTAINERS:
                    inner = scope if element.tag == "model-data" else f"{scope}{attribute(element, 'name')}."
                    if len(inner) > _LONGEST_PATH:
                        raise ProblemError("components are nested too deep")
                    todo.append((content(element), inner, element.get("role", role)))
                elif element.tag in _DEFINITIONS:
                    self._define(_DEFINITIONS[element.tag], element, scope, element.get("role", role), file)
                elif element.tag == "define-CCF-group" and element.get("model") == "beta-factor":
                    for member in element.iterfind("members/*"):
                        self._define("basic-event", member, scope, element.get("role", role), file, element)
                elif element.tag == "include" and not scope:
                    self._include(element.get("file") or attribute(element, "href"), file)
                else:
                    name = "".join(f" {element.get(key)!r}" for key in ("name", "model") if element.get(key))
                    raise ProblemError(
                        f"<{element.tag}>{name} is not supported; selmaint reads fault trees with beta-factor groups"
                    )

    def _include(self, name: str, file: File) -> None:
        """Only from the file's own folder or below, so that a tree from elsewhere cannot read what it likes."""
        path = (file.path.parent / name).resolve() if file.path else None
        if not path or not file.path or not path.is_relative_to(file.path.parent.resolve()) or not path.is_file():
            raise ProblemError(
                f"it includes {shown(name)}, which is not a file in its folder; give that file beside it"
            )
        if len(self.files) > _MOST_FILES:
            raise ProblemError(f"it includes more than {_MOST_FILES:,} files, which is selmaint's limit")
        if not any(other.path and other.path.resolve() == path for other in self.files):
            self.files.append(opened(path))

    def _define(
        self, kind: str, element: Element, scope: str, role: str, file: File, group: Element | None = None
    ) -> None:
        name, inner = attribute(element, "name"), content(element)
        source = "" if file is self.files[0] else file.name
        definition = Definition(
            kind, scope + name if role == "private" else name, scope, next(iter(inner), None), group, source
        )
        names = self.parameters if kind == "parameter" else self.defined
        if definition.name in names:
            raise ProblemError(f"{definition.name!r} is defined twice")
        if len(inner) > 1 or (kind == "gate" and not inner):
            raise ProblemError(f"{kind} {name!r} must hold one formula or value, not {len(inner)}")
        if element.get("unit") in ("years", "years-1", "fit"):
            self.odd_units.append(name)
        names[definition.name] = self.paths[kind, scope + name] = definition

    def find(self, reference: Element, scope: str) -> Definition:
        """In its own scope first. A reference that says its kind passes over a definition of another."""
        name = attribute(reference, "name")
        kind = reference.get("type", "event") if reference.tag == "event" else reference.tag
        names = self.parameters if kind == "parameter" else self.defined
        kinds = ("gate", "basic-event", "house-event") if kind == "event" else (kind,)
        nearest = [*(self.paths.get((k, scope + name)) for k in kinds), names.get(name)]
        nearest += [self.paths.get((k, name)) for k in kinds]
        if found := next((found for found in nearest if found and found.kind in kinds), None):
            return found
        if name in names:
            raise ProblemError(f"{name!r} is used as a {kind}, but defined as a {names[name].kind}")
        if "basic-event" not in kinds:
            raise ProblemError(f"the {kind} {name!r} is not defined{hint(name, names)}")
        # It may yet be a component; if not, its missing probability is reported.
        return Definition("basic-event", name, scope, None)
