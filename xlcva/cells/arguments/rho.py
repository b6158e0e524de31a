"""`rho`: one number, a ladder, or a table over time."""

from datetime import date
from typing import Any, NamedTuple

from xlcva.cells.tables.find_header import Headers, Table, find_table
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.argument import Shaped, each, is_single
from xlcva.cells.values.frames import Labelled
from xlcva.dates.tenors import label, to_years
from xlcva.errors import InputError, error_context
from xlcva.limits import MAX_LADDER
from xlcva.one_factor.correlation import CorrelationCurve

_HEADERS = Headers({"Years": ["Time", "Tenor", "Term"], "Date": [], "Correlation": ["Rho", "Corr", "ρ"]})


class Rho(NamedTuple):
    value: list[float] | CorrelationCurve
    cells: Shaped[float]
    """The range's cells, so that results can take its shape. A table over time counts as one cell."""

    @property
    def labels(self) -> list[str]:
        if isinstance(self.value, CorrelationCurve):
            return ["rho over time"]
        return [f"rho = {level:g}" for level in self.value]


def read_rho(cells: Any, valuation_date: date | None) -> Rho:
    if isinstance(cells, Labelled) and len(cells.index_names) == 1 and all(len(r) == 2 for r in cells.body):
        cells = _by_its_index(cells)
    table = None if type(cells) is float or is_single(cells) else find_table(cells, _HEADERS, "rho")
    if isinstance(cells, Labelled) and table is not None and not table.present(["Years", "Date"]):
        table = None  # A frame always has a header, even over a ladder.
    if table is not None:
        return Rho(_over_time(table, valuation_date), each(1.0, "rho", numbers.number))
    ladder = each(cells, "rho", _correlation, MAX_LADDER)
    if min(ladder.shape) > 1:
        raise InputError(
            f"rho is a range of {ladder.shape[0]} rows by {ladder.shape[1]} columns. Give one number, one "
            "row or column of them, or a table headed Years, Correlation."
        )
    return Rho(ladder.values, ladder)


def _by_its_index(series: Labelled) -> list[Any]:
    """Whatever it is called, it is a correlation over time if its index is one of times."""
    header = _HEADERS.match(series.index_names[0])
    is_timed = header is not None and header.name != "Correlation"
    return [[*series.index_names, "Correlation"], *series.body] if is_timed else series.values


def _correlation(cell: Any) -> float:
    # Adding 0 turns -0.0, which would show in a header, into 0.0.
    return numbers.correlation(cell) + 0.0


def _over_time(table: Table, valuation_date: date | None) -> CorrelationCurve:
    if "Years" not in table and "Date" not in table:
        raise InputError(
            "rho has a header and no column of times. For a ladder leave the header out of the range. "
            "For a correlation over time give a table headed Years, Correlation."
        )
    column = table.one_of("Years", "Date")
    rows = zip(table.required(column, dates.when), table.required("Correlation", _correlation), strict=True)
    points: dict[float, float] = {}
    for i, (when, value) in enumerate(rows):
        with error_context(table.place(i, column)):
            if (years := to_years(when, valuation_date)) <= 0:
                raise InputError(
                    f"{label(when)} is not after today. A correlation holds up to its time, so give the "
                    "end of each period."
                )
            if points.setdefault(years, value) != value:
                raise InputError(
                    f"{label(when)} has two correlations, {points[years]:g} and {value:g}. Keep one."
                )
    if not points:
        raise InputError("rho has a header and no rows. Give a time and a correlation under it.")
    return CorrelationCurve(sorted(points), [points[t] for t in sorted(points)])
