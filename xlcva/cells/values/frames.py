"""pandas frames and Series, as the rows that a range would give. Nothing here imports pandas.

Labels that someone chose are data: a named index, and any index or header of words or dates. The numbers that
pandas gives rows and columns by default are not.
"""

import re
import sys
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

_TENOR = r"(?i)\d+(\.\d+)? ?[dwmy]"


class Labelled(list[Sequence[Any]]):
    """A frame's rows with its labels. The `body` lacks the header, and the `values` lack the index too."""

    body: list[list[Any]]
    values: list[list[Any]]
    index_names: list[Any]


def unlabelled(cells: Any) -> Any:
    return cells.values if isinstance(cells, Labelled) else cells


def is_missing(cell: object) -> bool:
    """Whether it is one of pandas' own blanks. NaN is one only inside a frame."""
    return type(cell).__name__ in ("NAType", "NaTType")


def from_pandas(cells: Any) -> Any:
    """A frame or a Series as `Labelled` rows. Anything else is returned as it is."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(cells, pandas.DataFrame | pandas.Series | pandas.Index):
        return cells
    if isinstance(cells, pandas.Index):
        cells = pandas.Series(cells)
    is_series = isinstance(cells, pandas.Series)
    frame = cells.to_frame() if is_series else cells
    columns = [_cells(frame.iloc[:, j]) for j in range(frame.shape[1])]
    names, labels = _index_columns(frame.index)
    body = list(map(list, zip(*labels, *columns, strict=True)))
    if frame.columns.nlevels > 1 and frame.columns.names[-1] is not None:
        found = Labelled(_unpivoted(frame.columns, names, labels, columns))
    elif not is_series:
        found = Labelled([*_header(frame.columns, names), *body])
    elif not (isinstance(cells.name, str) and names and None not in names):
        found = Labelled(body)
    elif len(labels) == 1 and _are_tenors(labels[0]):
        # Its name may be a counterparty's or a quote's. Beside a row of tenors, either is understood.
        found = Labelled([[*names, *labels[0]], [cells.name, *columns[0]]])
    else:
        found = Labelled([[*names, cells.name], *body])
    found.values, found.index_names, found.body = list(map(list, zip(*columns, strict=True))), names, body
    return found


def _cells(column: Any) -> list[Any]:
    cells = [
        None if blank else cell for cell, blank in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]
    if str(column.dtype).lower() == "float32":
        # 0.037 in single precision would otherwise be read as 0.0370000005.
        return [cell and float(f"{cell:.7g}") for cell in cells]
    return [cell.date() if isinstance(cell, datetime) else cell for cell in cells]


def _is_default(labels: Any) -> bool:
    """Numbers with no name. They may have been filtered or sorted since pandas gave them."""
    return labels.name is None and (labels.dtype.kind in "iu" or not len(labels))


def _index_columns(index: Any) -> tuple[list[Any], list[list[Any]]]:
    """The header and the cells of each level of the index that is data."""
    levels = [level for i in range(index.nlevels) if not _is_default(level := index.get_level_values(i))]
    labels = list(map(_cells, levels))
    return [_name(level.name, own) for level, own in zip(levels, labels, strict=True)], labels


def _name(given: Any, labels: list[Any]) -> Any:
    if given is None and all(isinstance(label, date) for label in labels):
        return "Date"
    return "Tenor" if given is None and _are_tenors(labels) else given


def _are_tenors(labels: list[Any]) -> bool:
    return all(isinstance(label, str) and re.fullmatch(_TENOR, label) for label in labels)


def _header(columns: Any, names: list[Any]) -> list[list[Any]]:
    """A row for each level. The names of the index stand in the last."""
    if (
        columns.nlevels == 1
        and _is_default(columns)
        and (not names or columns.tolist() == [*range(len(columns))])
    ):
        return []
    rows = [_cells(columns.get_level_values(i)) for i in range(columns.nlevels)]
    # pandas gives such a name to a column that had none in its file.
    rows = [[None if re.fullmatch(r"Unnamed: \d+\w*", str(cell)) else cell for cell in row] for row in rows]
    # A grid's corner: a matrix of correlations has none, and one of volatilities says which way it lies.
    if (axes := {*names[-1:], columns.name}) == {"First", "Second"}:
        names = [*names[:-1], None]
    elif axes == {"Expiry", "Tenor"}:
        names = [*names[:-1], f"{names[-1]}\\{columns.name}"]
    return [[*(names if row is rows[-1] else [None] * len(names)), *row] for row in rows]


def _unpivoted(header: Any, names: list[Any], labels: list[list[Any]], columns: list[list[Any]]) -> list[Any]:
    """A pivot with several levels across, as the long table that it was made from."""
    levels = [_cells(header.get_level_values(i)) for i in range(header.nlevels)]
    keyed = [i for i, name in enumerate(header.names) if name is not None]
    measures = next((levels[i] for i in range(header.nlevels) if i not in keyed), ["Value"] * len(columns))
    rows: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for j, column in enumerate(columns):
        for i, cell in enumerate(column):
            if cell is not None:
                key = (*(own[i] for own in labels), *(levels[k][j] for k in keyed))
                rows.setdefault(key, {})[measures[j]] = cell
    titles = list(dict.fromkeys(measures))
    body = ([*key, *map(cells.get, titles)] for key, cells in rows.items())
    return [[*names, *(header.names[k] for k in keyed), *titles], *body]
