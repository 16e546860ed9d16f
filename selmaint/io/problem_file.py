"""Problem files, format 1: between a Problem and the plain data that JSON and TOML hold."""

from dataclasses import fields
from typing import Any

from selmaint.model.checks import ProblemError, hint, label, only_keys, shown, whole
from selmaint.model.component import Action, Component
from selmaint.model.life import LAWS, Foreign
from selmaint.model.network import Network
from selmaint.model.problem import Problem

from .bulk import components_from
from .files import Source, json_bytes, path_of, write_atomically

FORMAT = 1
SETTINGS = ("mission", "limits", "minimize", "target", "crews", "units")
_TOP_KEYS = ("format", "structure", "blocks", "components", *SETTINGS)
_PLAIN_KEYS = frozenset(["name", "age", "working", "reliability", "unreliability", "require", "forbid", "notes"])
PARAMETERS = {name: [field.name for field in fields(law)] for name, law in LAWS.items()}
_LAW_KEYS = frozenset(key for keys in PARAMETERS.values() for key in keys)
_ACTION_KEYS = ("name", "uses", "age_factor", "hazard_factor", "reliability", "when")
_WORK = ("replace_failed", "replace", "repair")
_COMMON_KEYS = [*_PLAIN_KEYS, *_LAW_KEYS, "law", "actions", *(f"{w}_{r}" for w in _WORK for r in ("time", "cost"))]


def arguments_from(data: Any) -> dict[str, Any]:
    """The arguments of Problem that a file's data gives."""
    if isinstance(data, dict) and "format" in data and whole(data["format"], "format") > FORMAT:
        raise ProblemError(
            f"the file has format {data['format']}, which needs a newer selmaint; this one reads {FORMAT}"
        )
    only_keys(data, _TOP_KEYS, "the problem")
    _refuse_nulls(data, "")
    if not isinstance(data.get("components"), list):
        raise ProblemError("components is missing" if "components" not in data else "components must be a list")
    arguments = {key: value for key, value in data.items() if key != "format"}
    arguments["components"] = components_from(data["components"], component_from)
    if isinstance(data.get("blocks"), dict):
        arguments["blocks"] = {name: _block_from(name, block) for name, block in data["blocks"].items()}
    return arguments


def _refuse_nulls(entry: dict[str, Any], place: str) -> None:
    for key, value in entry.items():
        if value is None:
            raise ProblemError(f"{place}{key} is null; give it a value or leave it out")


def _block_from(name: str, block: Any) -> Any:
    if not isinstance(block, dict):
        return block
    only_keys(block, ("source", "target", "links", "directed"), f"block {name!r}")
    try:
        return Network(**dict[str, Any](source=None, target=None, links=None) | block)
    except ProblemError as error:
        raise ProblemError(f"block {name!r}: {error}") from None


def component_from(entry: Any, place: int) -> Component:
    if not isinstance(entry, dict):
        raise ProblemError(f"component {place} must be a set of keys and values, not {shown(entry)}")
    try:
        arguments = _component_arguments(entry)
        label(entry.get("name"), "name")
    except ProblemError as error:
        raise ProblemError(f"component {shown(entry.get('name') or place)}: {error}") from None
    return Component(**arguments)


def _component_arguments(entry: dict[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    parameters = {}
    for key, value in entry.items():
        if value is None:
            _refuse_nulls(entry, "")
        elif key in _PLAIN_KEYS:
            arguments[key] = value
        elif key in _LAW_KEYS:
            parameters[key] = value
        elif key == "actions":
            if not isinstance(value, list):
                raise ProblemError(f"actions must be a list, not {shown(value)}")
            arguments[key] = [_action_from(action, place) for place, action in enumerate(value, 1)]
        elif key != "law":
            work, _, resource = key.partition("_")
            if work == "replace" and resource.partition("_")[0] == "failed":
                work, resource = "replace_failed", resource[7:]
            if work not in _WORK or not resource:
                raise ProblemError(f"unknown key {shown(key)}{hint(key, _COMMON_KEYS)}")
            arguments.setdefault(work, {})[resource] = value
    if parameters or "law" in entry:
        arguments["life"] = _life_from(entry.get("law"), parameters)
    return arguments


def _life_from(law: Any, parameters: dict[str, Any]) -> Any:
    law = law if law is not None else "exponential" if list(parameters) == ["mtbf"] else "weibull"
    if not isinstance(law, str) or law.lower() not in LAWS:
        raise ProblemError(f"unknown law {shown(law)}{hint(law, LAWS) or '; use ' + ', '.join(LAWS)}")
    law = law.lower()
    try:
        return LAWS[law](**parameters)
    except TypeError:
        known = PARAMETERS[law]
        if extra := [key for key in parameters if key not in known]:
            raise ProblemError(
                f"the {law} law has no {extra[0]}, only {', '.join(known)}; set law to pick another"
            ) from None
        raise ProblemError(f"{next(key for key in known if key not in parameters)} is missing") from None


def _action_from(entry: Any, place: int) -> Action:
    only_keys(entry, _ACTION_KEYS, f"action {place}")
    _refuse_nulls(entry, f"action {place}: ")
    return Action(**dict[str, Any](name=None, uses=None) | entry)


def data_of(problem: Problem) -> dict[str, Any]:
    settings = {key: getattr(problem, key) for key in SETTINGS}
    data = {"format": FORMAT, **{key: value for key, value in settings.items() if value not in (None, {})}}
    data["structure"] = problem.structure
    if problem.blocks:
        data["blocks"] = {name: b if isinstance(b, str) else _network_data(b) for name, b in problem.blocks.items()}
    return {**data, "components": [_component_data(part) for part in problem.components]}


def _network_data(network: Network) -> dict[str, Any]:
    directed = {"directed": True} if network.directed else {}
    return {"source": network.source, "target": network.target, **directed, "links": [list(x) for x in network.links]}


def _component_data(part: Component) -> dict[str, Any]:
    data: dict[str, Any] = {"name": part.name}
    if isinstance(part.life, Foreign):
        raise ProblemError(f"component {part.name!r}: a life from another library cannot be saved; use a selmaint law")
    if part.life is not None:
        law = type(part.life).__name__.lower()
        data |= {} if law == "weibull" else {"law": law}
        data |= {key: getattr(part.life, key) for key in PARAMETERS[law] if key != "location" or part.life.location}
    data |= {key: getattr(part, key) for key in ("reliability", "unreliability") if getattr(part, key) is not None}
    data |= {"age": part.age, "working": part.working}
    for work in reversed(_WORK):
        for resource, amount in (getattr(part, work) or {}).items():
            if work == "replace" and resource.partition("_")[0] == "failed":
                raise ProblemError(f"component {part.name!r}: the resource {resource!r} cannot be saved; rename it")
            data[f"{work}_{resource}"] = amount
    if part.actions:
        usual = {"age_factor": 1, "hazard_factor": 1, "reliability": None, "when": "any"}
        data["actions"] = [
            {key: getattr(a, key) for key in _ACTION_KEYS if key not in usual or getattr(a, key) != usual[key]}
            for a in part.actions
        ]
    return data | {key: getattr(part, key) for key in ("require", "forbid", "notes") if getattr(part, key)}


def save(problem: Problem, path: Source) -> None:
    """Write a problem file, as JSON or TOML by the path's suffix. `load` gives an equal problem back."""
    file = path_of(path)
    if not isinstance(problem, Problem):
        raise ProblemError(f"save takes a Problem, not {shown(problem)}; export writes a plan")
    if file.suffix.lower() == ".toml":
        import tomli_w

        write_atomically(file, tomli_w.dumps(data_of(problem)).encode())
    elif file.suffix.lower() == ".json":
        write_atomically(file, json_bytes(data_of(problem)))
    else:
        raise ProblemError(f"{file}: a problem file's name must end in .json or .toml")
