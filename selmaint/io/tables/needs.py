"""Cells that hold trades, such as "2 fitter, crane", or the names of other jobs."""

import re
from collections.abc import Collection
from typing import Any

from selmaint.model.checks import ProblemError, hint, shown, whole
from selmaint.model.setup import MOST_PEOPLE

from .cells import amount_in
from .sheets import text_in
from .words import answer_in, folded, is_answer

_NEED = re.compile(r"(?:([0-9]{1,7}) ?(?:[x×*] |[×*])? ?)?(.+?)(?:(?: [x×*] ?|[×*:=] ?| ?[(\[]| )([0-9]{1,7})[)\]]?)?")


def trade_named(text: str, trades: Collection[str]) -> str | None:
    """In any case, and in the singular or the plural."""
    if text in trades:
        return text
    return next((trade for trade in trades if folded(trade).removesuffix("s") == folded(text).removesuffix("s")), None)


def needs_in(cell: Any, trades: Collection[str]) -> dict[str, int]:
    text, needs = text_in(cell), dict[str, int]()
    pieces = [text] if trade_named(text, trades) else map(str.strip, re.split(r"[,;+&\n]| and ", text))
    for piece in filter(None, pieces):
        match = _NEED.fullmatch(piece[:200])
        before, name, after = (None, piece, None) if not match or trade_named(piece, trades) else match.groups()
        if before and after:
            name, after = f"{name} {after}", None
        if not (trade := trade_named(name, trades) or (before and trade_named(name.removeprefix("x"), trades))):
            advice = hint(name, trades) or f'; give its count with --trade "{name}=COUNT"'
            raise ProblemError(f"the trade {shown(name)} is unknown{advice}")
        needs[trade] = needs.get(trade, 0) + int(before or after or 1)
    return needs


def count_in(cell: Any) -> int:
    """In the column of one trade, where a tick is one."""
    return int(answer_in(cell)) if is_answer(cell) else whole(amount_in(cell, None).value, "it", 0, MOST_PEOPLE)


def names_in(cell: Any, known: Collection[str] = ()) -> tuple[str, ...]:
    """A `known` name is not split, whatever is in it."""
    text = text_in(cell)
    return (text,) if text in known else tuple(filter(None, map(str.strip, re.split(r"[,;\n]| \+ ", text))))
