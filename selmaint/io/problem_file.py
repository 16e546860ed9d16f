"""Problem files, format 1: between a Problem and the plain data that JSON and TOML hold."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import MISSING, fields
from typing import Any

from selmaint.model.checks import ProblemError, hint, label, only_keys, shown, whole
from selmaint.model.component import FURTHER, Action, Component, Mode
from selmaint.model.further import PRICES
from selmaint.model.life import LAWS, Foreign
from selmaint.model.network import Network
from selmaint.model.problem import Problem
from selmaint.model.setup import Setup

from .bulk import components_from
from .files import Source, json_bytes, path_of, write_atomically

FORMAT = 1
SETTINGS = (
    "mission",
    "limits",
    "minimize",
    "target",
    "crews",
    "units",
    "trades",
    "spread",
    "confidence",
    "start",
    "demand",
    *PRICES,
)
_TOP_KEYS = ("format", "structure", "blocks", "components", "setups", *SETTINGS)
_PLAIN_KEYS = frozenset(
    ["name", "age", "working", "reliability", "unreliability", "require", "forbid", "notes", *FURTHER]
) - {"modes"}
PARAMETERS = {name: [field.name for field in fields(law)] for name, law in LAWS.items()}
_LAW_KEYS = frozenset(key for keys in PARAMETERS.values() for key in keys)
_ACTION_KEYS = ("name", "uses", "age_factor", "hazard_factor", "reliability", "when", "needs", "spread", "modes")
_SETUP_KEYS = ("name", "uses", "needs", "after", "closing", "spread")
_WORK = ("replace_failed", "replace", "repair")
_COMMON_KEYS = [
    *_PLAIN_KEYS,
    *_LAW_KEYS,
    "law",
    "actions",
    "modes",
    *(f"{w}_{r}" for w in _WORK for r in ("time", "cost")),
]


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
    if "setups" in data:
        arguments["setups"] = _each(data["setups"], "setups", setup_from)
    return arguments


def _each(entries: Any, key: str, read: Callable[[Any, int], Any]) -> list[Any]:
    if not isinstance(entries, list):
        raise ProblemError(f"{key} must be a list, not {shown(entries)}")
    return [read(entry, place) for place, entry in enumerate(entries, 1)]


def setup_from(entry: Any, place: int) -> Setup:
    only_keys(entry, _SETUP_KEYS, f"set-up {place}")
    _refuse_nulls(entry, f"set-up {place}: ")
    return Setup(**dict[str, Any](name=None, uses=None) | entry)


def _mode_from(entry: Any, place: int) -> Mode:
    only_keys(entry, ["name", "age", "law", *_LAW_KEYS], f"mode {place}")
    _refuse_nulls(entry, f"mode {place}: ")
    try:
        life = _life_from(entry.get("law"), {key: value for key, value in entry.items() if key in _LAW_KEYS})
    except ProblemError as error:
        raise ProblemError(f"mode {shown(entry.get('name') or place)}: {error}") from None
    return Mode(entry.get("name"), life, age=entry.get("age"))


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
        elif key in ("actions", "modes"):
            arguments[key] = _each(value, key, _action_from if key == "actions" else _mode_from)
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
    data = {"format": FORMAT, **_stated(problem, SETTINGS)}
    data["structure"] = problem.structure
    if problem.blocks:
        data["blocks"] = {name: b if isinstance(b, str) else _network_data(b) for name, b in problem.blocks.items()}
    if problem.setups:
        data["setups"] = [_stated(setup, _SETUP_KEYS) for setup in problem.setups]
    return {**data, "components": [_component_data(part) for part in problem.components]}


def _stated(source: Any, keys: Iterable[str]) -> dict[str, Any]:
    """Those that are not at their default, as plain data."""
    usual: dict[str, Any] = {own.name: own.default if own.default_factory is MISSING else {} for own in fields(source)}
    return {key: _plain(value) for key in keys if (value := getattr(source, key)) != usual[key]}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    return value.isoformat() if isinstance(value, datetime.date) else value


def _life_data(life: Any, name: str) -> dict[str, Any]:
    if isinstance(life, Foreign):
        raise ProblemError(f"component {name!r}: a life from another library cannot be saved; use a selmaint law")
    law = type(life).__name__.lower()
    return ({} if law == "weibull" else {"law": law}) | _stated(life, PARAMETERS[law])


def _network_data(network: Network) -> dict[str, Any]:
    directed = {"directed": True} if network.directed else {}
    return {"source": network.source, "target": network.target, **directed, "links": [list(x) for x in network.links]}


def _component_data(part: Component) -> dict[str, Any]:
    data: dict[str, Any] = {"name": part.name}
    if part.life is not None:
        data |= _life_data(part.life, part.name)
    if part.modes:
        data["modes"] = [_stated(mode, ("name", "age")) | _life_data(mode.life, part.name) for mode in part.modes]
    data |= {key: getattr(part, key) for key in ("reliability", "unreliability") if getattr(part, key) is not None}
    data |= {"age": part.age, "working": part.working}
    for work in reversed(_WORK):
        for resource, amount in (getattr(part, work) or {}).items():
            if work == "replace" and resource.partition("_")[0] == "failed":
                raise ProblemError(f"component {part.name!r}: the resource {resource!r} cannot be saved; rename it")
            data[f"{work}_{resource}"] = amount
    if part.actions:
        data["actions"] = [_stated(action, _ACTION_KEYS) for action in part.actions]
    return data | _stated(part, ["require", "forbid", "notes", *(key for key in FURTHER if key != "modes")])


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
