"""Objects pickle as their constructor's arguments, so that what they derive from those is free to change.

Pickles name `rebuilt` and the classes by their modules, so none of those may move.
"""

from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, TypeVar

T = TypeVar("T", bound=type)


def rebuilt(kind: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    return kind(**arguments)


def arguments_of(instance: Any) -> dict[str, Any]:
    """Those that are public, and not at their default."""
    values = ((field, getattr(instance, field.name)) for field in fields(instance) if field.name[0] != "_")
    return {field.name: value for field, value in values if value is not field.default}


def _reduce(self: Any) -> tuple[Any, ...]:
    return rebuilt, (type(self), arguments_of(self))


def _restore(self: Any, state: list[Any]) -> None:
    """Release 0.1 stored a value for each field that it had. Later fields must follow those, with defaults."""
    for place, field in enumerate(fields(self)):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        object.__setattr__(self, field.name, state[place] if place < len(state) else default)


def pickled_by_arguments(kind: T) -> T:
    """For a dataclass with slots."""
    for name, method in (("__reduce__", _reduce), ("__setstate__", _restore)):
        setattr(kind, name, method)
    return kind
