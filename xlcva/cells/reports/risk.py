"""The reports on what moves the CVA: its sensitivities, their hedges, and the ladder of correlations."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import date
from functools import lru_cache
from typing import TypeVar, get_args

import numpy as np

from xlcva.arrays import Array
from xlcva.book.results import Measure, Sensitivity
from xlcva.cells.reports.table import Lines, Report
from xlcva.cells.values import dates
from xlcva.cells.values.argument import try_read
from xlcva.curves.peers import TENORS
from xlcva.dates.tenors import Tenor, to_years
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map

K = TypeVar("K", bound=Hashable)
_MAIN = {
    "CS01": "per +1 bp",
    "Rate delta": "per +1 bp",
    "FX delta": "per +1%",
    "Equity delta": "per +1%",
    "Rate vega": "per +1 bp",
    "FX vega": "per +1 point",
    "Equity vega": "per +1 point",
    "Jump to default": "today",
}
MAIN_RISKS = ("Total CS01", *_MAIN)


def _ladder(priced: PricedBook, map: Map) -> Lines:
    return [(r.netting_set, r.counterparty, r.scale, r.cva, r.cva_error) for r in priced.ladder(map=map)]


def _total_ladder(priced: PricedBook, map: Map) -> Lines:
    rungs = defaultdict(list)
    for rung in priced.ladder(map=map):
        rungs[rung.scale].append(rung.cva)
    return [(scale, math.fsum(rungs[scale])) for scale in sorted(rungs)]


def _risk(priced: PricedBook, map: Map) -> Lines:
    return [(s.counterparty, s.measure, s.factor, s.tenor, s.value, s.unit) for s in priced.risk(map=map)]


def sums_by(risk: Iterable[Sensitivity], group: Callable[[Sensitivity], K]) -> dict[K, float]:
    values: defaultdict[K, list[float]] = defaultdict(list)
    for each in risk:
        values[group(each)].append(each.value)
    return {key: math.fsum(own) for key, own in values.items()}


@lru_cache(maxsize=1024)
def _years(tenor: str, today: date) -> float:
    """A label that is no time, such as a blank, comes last."""
    when = try_read(dates.term, tenor) if tenor[:1].isdigit() else None
    if when is None:
        return 0.0 if tenor in ("ON", "TN", "SN") else math.inf
    return when.years if isinstance(when, Tenor) else to_years(when, today)


def _total_risk(priced: PricedBook, map: Map) -> Lines:
    sums = sums_by(priced.risk(map=map), lambda each: (each.measure, each.factor, each.tenor, each.unit))
    order, today = get_args(Measure), priced.book.market.valuation_date
    rows = sorted(sums, key=lambda row: (order.index(row[0]), row[1], _years(row[2], today), row[2:]))
    return [(*row[:3], sums[row], row[3]) for row in rows]


def _cs01(priced: PricedBook, map: Map) -> Lines:
    """A quote between two standard tenors is shared between them, by its distance from each."""
    grid, today = [tenor.years for tenor in TENORS], priced.book.market.valuation_date
    rows: dict[str, Array] = {}
    quoted: defaultdict[str, set[int]] = defaultdict(set)
    for each in (each for each in priced.risk(map=map) if each.measure == "CS01"):
        place = float(np.interp(_years(each.tenor, today), grid, range(len(grid))))
        shares = np.maximum(1 - np.abs(np.arange(len(grid)) - place), 0.0)
        rows[each.counterparty] = rows.get(each.counterparty, 0.0) + each.value * shares
        quoted[each.counterparty].update(np.flatnonzero(shares).tolist())
    for name in sorted(rows, key=lambda name: (-rows[name].sum(), name)):
        yield name, *(v if j in quoted[name] else None for j, v in enumerate(rows[name])), rows[name].sum()


def driver(each: Sensitivity) -> str:
    """A currency stands for all its curves."""
    return each.factor.partition(" ")[0] if each.measure == "Rate delta" else each.factor


def _main_risks(priced: PricedBook, map: Map) -> Lines:
    """The whole book's CS01, and then the factor or name that has most of each measure."""
    sums = sums_by(priced.risk(map=map), lambda each: (each.measure, driver(each)))
    yield MAIN_RISKS[0], "All names", math.fsum(v for (m, _), v in sums.items() if m == "CS01"), _MAIN["CS01"]
    for measure, unit in _MAIN.items():
        own = sorted((factor, value) for (each, factor), value in sums.items() if each == measure)
        # A default that releases more than it costs is no risk.
        size = (lambda pair: pair[1]) if measure == "Jump to default" else (lambda pair: abs(pair[1]))
        yield (measure, *max(own, key=size), unit) if own else (measure, None, None, None)


_SENSITIVITY = ("Measure", "Factor", "Tenor", "Value", "Unit")
REPORTS = {
    "risk": Report(("Counterparty", *_SENSITIVITY), _risk, True),
    "total risk": Report(_SENSITIVITY, _total_risk, True),
    "main risks": Report(("Measure", "Factor", "Value", "Unit"), _main_risks, True, MAIN_RISKS),
    "cs01": Report(("Counterparty", *map(str, TENORS), "Total"), _cs01, True),
    "ladder": Report(("Netting set", "Counterparty", "Scale", "CVA", "CVA error"), _ladder, True),
    "total ladder": Report(("Scale", "CVA"), _total_ladder, True),
}
