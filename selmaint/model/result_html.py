"""How results look in a notebook."""

from collections.abc import Sequence
from html import escape

MOST_ROWS = 60


def html_table(caption: str, header: list[str], rows: list[list[str]], warnings: Sequence[str] = ()) -> str:
    more = f"<p>and {len(rows) - MOST_ROWS:,} more</p>" if len(rows) > MOST_ROWS else ""
    more += "".join(f"<p>Warning: {escape(warning)}</p>" for warning in warnings)
    lines = [
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in [("th", header), *(("td", row) for row in rows[:MOST_ROWS])]
    ]
    return f"<p><b>{escape(caption)}</b></p><table>{''.join(lines)}</table>{more}"
