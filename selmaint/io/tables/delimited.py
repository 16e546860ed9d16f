"""Tables in text: CSV, TSV, and the ruled lists that maintenance systems print."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from selmaint.model.checks import ProblemError

from .sheets import HEADER_WITHIN, Page, tidied, too_many_rows

FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_RULE = re.compile(r"^[ \t|+:]*[-=_─═]{3}[-=_─═|+: \t]*(?=\r?$)", re.MULTILINE)
_BOX = re.compile("[┌┐└┘├┤┬┴┼╔╗╚╝╠╣╦╩╬]")
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*(?=\r?\n)')
_HEAD = 1_000_000  # characters in which the header is looked for

Score = Callable[[list[list[Any]]], int]  # how well the first rows of a page hold a header


def page_from_text(text: str, score: Score, most_rows: int) -> Page:
    if "│" in text[:_HEAD] or "║" in text[:_HEAD]:
        text = re.sub("[│║]", "|", _BOX.sub("+", text))
    if rule := _RULE.search(text[:_HEAD]):
        ruled, text = text, _RULE.sub("", text)

    def fit(delimiter: str) -> tuple[int, int]:
        try:
            first = [tidied(row) for row in islice(filter(any, _rows(text[:_HEAD], delimiter, False)), HEADER_WITHIN)]
        except ProblemError:
            return 0, 0
        return score(first), sum(map(len, first))

    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared and declared[1] in ",;\t|" else max(",;\t|", key=fit)
    if not fit(delimiter)[0] and (aligned := _aligned(text, ruled if rule else "", score)):
        return aligned
    if max(text.count("\n"), text.count("\r")) > most_rows:
        _count(text, delimiter, score, most_rows)
    rows = list(_rows(text, delimiter, True))
    if "'" in text:
        rows = [[c[1:] if c[:1] == "'" and FORMULA_START.match(c) else c for c in row] for row in rows]
    if '="' in text:  # how exports keep Excel from dropping leading zeros
        rows = [[c[2:-1] if re.fullmatch(r'="[^"]*"', c) else c for c in row] for row in rows]
    return Page(rows, range(1, len(rows) + 1), delimiter)


def _count(text: str, delimiter: str, score: Score, most_rows: int) -> None:
    """Refuse a table that is too long before its cells are kept."""
    rows = filter(any, _rows(text, delimiter, True))
    first = [tidied(row) for row in islice(rows, HEADER_WITHIN)]
    best = score(first)
    above = next(count for count in range(len(first) + 1) if score(first[:count]) >= best)
    if len(first) - above + sum(1 for _ in islice(rows, most_rows + 1)) > most_rows:
        raise too_many_rows(most_rows)


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    done = 0
    try:
        for done, row in enumerate(reader, 1):  # noqa: B007
            yield row
    except csv.Error as error:
        # A space after a closing quote is harmless; a quote left open would swallow rows.
        swallows = f'"[^"{delimiter}]*\n[^"]*{delimiter}"[^\\s{delimiter}]'
        if "expected after" not in str(error) or re.search(swallows, text):
            raise ProblemError(f"row {done + 1}: a quote is never closed, or a cell is far too long") from None
        yield from islice(_rows(text, delimiter, False), done, None)


def _aligned(text: str, ruled: str, score: Score) -> Page | None:
    """Columns lined up with spaces. They part where a rule does, or where every line of the table has a gap."""
    lines = text.expandtabs().splitlines()
    scores = [score([re.split(r" {2,}", line.strip())]) for line in lines[:HEADER_WITHIN]]
    if max(scores, default=0) < 2:
        return None
    top = scores.index(max(scores))
    dashes = next((rule[0] for rule in _RULE.finditer(ruled[:_HEAD]) if len(rule[0].split()) > 2), "")
    cuts = [match.start() for match in re.finditer(r"\S+", dashes)][1:]
    for gap in () if cuts else re.finditer(r"(?<=\S) {2,}(?=\S)", lines[top]):
        clear = (at for at in range(*gap.span()) if all(line[at : at + 1] in " " for line in lines[top:]))
        if (cut := next(clear, None)) is None:
            raise ProblemError(f"its columns do not line up after {lines[top][: gap.start()][-20:]!r}; save it as CSV")
        cuts.append(cut)
    spans = [slice(a, b) for a, b in zip([0, *cuts], [*cuts, None])]
    rows = [[line] if at < top else [line[span] for span in spans] for at, line in enumerate(lines)]
    return Page(rows, range(1, len(rows) + 1))
