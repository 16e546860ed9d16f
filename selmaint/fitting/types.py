"""Fits each type of part, and says what the data cannot tell."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from selmaint.model.fit import Spans, TypeFit

from .other_laws import better_law
from .weibull import fitted, with_stated_shape

FEWEST_FAILURES = 3  # for a shape
FEWEST_TO_COMPARE = 10  # failures, below which no law can be clearly better
MOST_COMPARED = 50  # types


def fit_types(spans: Mapping[str, Spans], shapes: Mapping[str, float]) -> tuple[list[TypeFit], dict[str, list[str]]]:
    """(the fits, each type's warnings). `shapes` has a stated one for some types; that for "" serves where data
    are thin.
    """
    fits, warnings = [], dict[str, list[str]]()
    for name, own in spans.items():
        said = warnings[name] = []
        if newborn := int(own.parts[own.failed & (own.end == 0)].sum()):
            said.append(f"{name}: {newborn} failed at age 0, which no Weibull life allows, and were left out.")
        kept = (own.parts > 0) & (own.end > 0) & (own.failed | (own.end > own.entry))
        own = Spans(*(column[kept] for column in own))  # type: ignore[arg-type]
        failures, watched = int(own.parts[own.failed].sum()), bool((own.end > own.entry).any())
        figures = fitted(own) if watched and failures >= FEWEST_FAILURES and name not in shapes else {}
        stated = None if figures or not watched else shapes.get(name) or shapes.get("")
        figures = with_stated_shape(own, stated) if stated else figures
        facts: dict[str, Any] = {"failures": failures, "suspensions": int(own.parts.sum()) - failures, **figures}
        fits.append(TypeFit(type=name, spans=own, stated_shape=bool(stated), **facts))
        said += _doubts(fits[-1])
    for fit in sorted(fits, key=lambda fit: -fit.failures)[:MOST_COMPARED]:
        if (
            fit.failures >= FEWEST_TO_COMPARE
            and fit.life
            and not fit.stated_shape
            and (law := better_law(fit.spans, fit.life))
        ):
            figures_text = ", ".join(f"{field.name} {getattr(law, field.name):.4g}" for field in fields(law))  # type: ignore[arg-type]
            warnings[fit.type].append(
                f"{fit.type}: a {type(law).__name__.lower()} life ({figures_text}) fits clearly better than "
                "the Weibull. "
                "To plan with it, give it in the table."
            )
    return fits, warnings


def _doubts(fit: TypeFit) -> list[str]:
    failures = f"{fit.failures or 'no'} failure{'s' * (fit.failures != 1)}"
    if fit.shape is None:
        return [
            f"{fit.type}: {failures} cannot give a shape. State one with "
            f'--shape "{fit.type}=2" (Weibayes), or give its life in the table.'
        ]
    if fit.stated_shape and fit.failures < FEWEST_FAILURES:
        caution = "" if fit.failures else ", as if one were to come tomorrow"
        return [f"{fit.type}: the scale rests on the stated shape {fit.shape:g} and on {failures}{caution}."]
    if fit.shape_low is not None and fit.shape_low <= 1:
        return [
            f"{fit.type}: the shape's interval ({fit.shape_low:.2f} to {fit.shape_high:.2f}) reaches 1 or less, "
            "so replacing a working part may gain nothing."
        ]
    return []
