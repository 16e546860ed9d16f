"""A workbook's sheet Settings: in each row a name and its value, as the flags would give them."""

import re
from typing import Any

from selmaint.model.checks import ProblemError, hint, whole

from ..findings import Findings
from .cells import amount_in, is_label
from .headers import split_header
from .sheets import Formatted, Page, text_in, tidied
from .words import folded, vocabulary

_KEYS = vocabulary(
    {
        "mission": "mission,mission length,next mission",
        "time": "break,break length,stop,shutdown length",
        "cost": "budget",
        "crews": "crews",
        "minimize": "minimize,minimise",
        "target": "target,target reliability",
        "as_of": "as of,as of date,date of the break",
        "since": "since",
        "start": "start,start date,start of the break",
        "spread": "spread",
        "confidence": "confidence",
        "demand": "demand",
        "machines": "machines needed",
        "breakdown_cost": "breakdown cost",
        "downtime_cost": "downtime cost",
    }
)
_GROUPS = {"limit": "limits", "trade": "trades"}
_DATES = ("as_of", "since", "start")


def settings_in(page: Page, findings: Findings) -> dict[str, Any]:
    """As arguments of `load`. A sheet with none of ours is someone's own, and is left alone."""
    settings: dict[str, Any] = {}
    unknown = []
    for number, cells in zip(page.numbers, map(tidied, page.rows)):
        title, *values = [cell for cell in cells if cell is not None] or [None]
        if not isinstance(title, str) or not values or folded(values[0]) == "value":
            continue
        words, unit = split_header(title)
        unit = unit or next((cell for cell in values[1:2] if isinstance(cell, str) and is_label(cell)), "")
        named = re.fullmatch(r"(?i)(limit|trade)(?: on)?[ :]+(.+)", title)
        try:
            if named:
                settings.setdefault(_GROUPS[named[1].lower()], {})[named[2]] = value_of("", values[0], "")
            elif key := _KEYS.get(folded(words)):
                group = settings.setdefault("limits", {}) if key in ("time", "cost") else settings
                if key in group:
                    raise ProblemError("it is given twice")
                group[key] = value_of(key, values[0], "" if key == "demand" else unit)
            else:
                unknown.append(f"{title!r}{hint(words, _KEYS)}")
        except ProblemError as error:
            raise ProblemError(f"sheet Settings, row {number}, {title!r}: {error}") from None
    findings.warnings += [f"The sheet Settings has a row that was not read: {text}" for text in unknown if settings]
    return settings


def value_of(key: str, cell: Any, unit: str) -> Any:
    """A cell as an argument of `load` would give it."""
    if key in _DATES:
        return cell
    if key in ("crews", "machines"):
        return whole(amount_in(cell).value, "it")
    if type(cell) is str:
        return f"{cell} {unit}" if unit and cell[-1].isdigit() else text_in(cell)
    value, own, currency, _ = amount_in(Formatted(cell, unit) if unit else cell)
    return f"{value:.15e} {'hour' if own == 'clock' else own or currency}" if own or currency else value
