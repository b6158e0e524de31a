"""How a value shows in a notebook."""

from collections.abc import Iterable, Sequence

_MOST_ROWS = 30


def html_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], notes: Sequence[str] = ()
) -> str:
    """Everything is escaped, since names are the user's own text."""
    from html import escape

    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    lines = [line(row, "td") for row in rows]
    more = [f"There are {len(lines) - _MOST_ROWS:,} more rows."] * (len(lines) > _MOST_ROWS)
    table = f"<table><thead>{line(header, 'th')}</thead><tbody>{''.join(lines[:_MOST_ROWS])}</tbody></table>"
    return f"<p><b>{escape(title)}</b></p>{table}" + "".join(
        f"<p>{escape(note)}</p>" for note in (*more, *notes)
    )
