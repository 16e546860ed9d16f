"""What a workbook's number format says about a value: a unit, a currency, a percentage, or leading zeros."""

import datetime
import re
from collections.abc import Callable
from typing import Any

from .cells import is_label
from .sheets import Formatted

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
LONGEST_SPAN = 9e8  # days that a timedelta holds


def reading_of(code: str) -> Callable[[float], Any] | None:
    """What turns a number with this format into the cell that it means; None if the format says nothing."""
    code = code.partition(";")[0]
    literal = "".join("".join(match.groups("")) for match in _LITERAL.finditer(code))
    bare = re.sub("(?i)general|standard", "", _LITERAL.sub("", code))
    if re.search("(?i)[hs]", bare) and not re.search("(?i)[dy]", bare):
        return lambda days: datetime.timedelta(days) if abs(days) < LONGEST_SPAN else days
    if "%" in bare:
        return lambda share: Formatted(float(f"{100 * share:.15g}"), "%")
    label = (literal + "".join(re.findall("[$€£¥₹]", bare))).strip(" ()-")
    shortened = re.search(r"[0#],+(?![0#,])", bare)  # shown in thousands, and held in full
    if thousands := re.fullmatch(r"(\W*)[kK](\W*|[A-Z]{3})", label):
        return lambda value: Formatted(value, "".join(thousands.groups()).strip(), thousands=not shortened)
    if is_label(label):
        return lambda value: Formatted(value, label)
    if zeros := re.fullmatch(r"(0+)(?:\.(0+))?", bare):
        whole, decimals = len(zeros[1]), len(zeros[2] or "")
        prefix = literal if code[:1] in '"\\' else ""
        if whole > 1 or prefix:
            style = f"0{whole + decimals + bool(decimals)}.{decimals}f"
            return lambda value: Formatted(value, shown=prefix + format(value, style))
    return None
