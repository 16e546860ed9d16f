"""What fitting a history gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .arrays import Flags, Floats
from .life import Weibull
from .result_html import html_table

_FIGURES = ("shape", "scale", "shape_low", "shape_high", "scale_low", "scale_high", "failures", "suspensions")


class Spans(NamedTuple):
    """So many `parts` were watched from the age `entry` to the age `end`, where they `failed` or were last seen."""

    entry: Floats
    end: Floats
    failed: Flags
    parts: Floats


@dataclass(frozen=True, kw_only=True)
class TypeFit:
    """One type's Weibull life, with 95% intervals. The figures are None where the data cannot give them."""

    type: str
    failures: int
    suspensions: int
    shape: float | None = None
    scale: float | None = None
    shape_low: float | None = None
    shape_high: float | None = None
    scale_low: float | None = None
    scale_high: float | None = None
    stated_shape: bool = False
    spans: Spans = field(compare=False, repr=False)

    @property
    def life(self) -> Weibull | None:
        return Weibull(shape=self.shape, scale=self.scale) if self.shape and self.scale else None

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("type", *_FIGURES, "stated_shape")}


class PartState(NamedTuple):
    """`age` is None if the log has no renewal of the part; it is then at least `least_age`."""

    name: str
    type: str
    age: float | None
    working: bool
    least_age: float


@dataclass(frozen=True, repr=False)
class Fit:
    """The lives of the `types`, and for an event log the state of its `components`. Ages are in `unit`."""

    types: Sequence[TypeFit]
    components: Sequence[PartState] = ()
    unit: str | None = None
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()
    inputs: Sequence[str] = field(default=(), compare=False)  # the files it was read from

    def to_dict(self) -> dict[str, Any]:
        parts = [{key: getattr(part, key) for key in ("name", "type", "age", "working")} for part in self.components]
        types = [kind.to_dict() for kind in self.types]
        return {
            "types": types,
            **({"components": parts} if parts else {}),
            "unit": self.unit,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"<Fit: {len(self.types)} types, {len(self.components)} components, {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        rows = [
            [kind.type, *("" if (v := getattr(kind, key)) is None else f"{v:.4g}" for key in _FIGURES)]
            for kind in self.types
        ]
        return html_table("fitted lives", ["type", *_FIGURES], rows, self.warnings)
