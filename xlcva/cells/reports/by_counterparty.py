"""The four reports behind the page on one counterparty. In each, a counterparty's rows stand together."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from xlcva.book.results import Sensitivity
from xlcva.cells.reports import prices
from xlcva.cells.reports.exposure import EXPOSURES
from xlcva.cells.reports.risk import driver, sums_by
from xlcva.cells.reports.table import Lines, Report
from xlcva.xva.analytics.limits import all_dates, summed
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map

MOST_TRADES = 20
_TRADE = ("Trade", "Type", "Side", "Underlying", "Notional", "Maturity", "Value", "CVA")


def _figures(priced: PricedBook, map: Map) -> Lines:
    fva, ead = defaultdict[str, list[float]](list), defaultdict[str, list[float]](list)
    for funding, capital in zip(priced.funding(), priced.capital(), strict=True):
        fva[funding.counterparty] += [] if funding.fva is None else [funding.fva]
        ead[capital.counterparty].append(capital.ead)
    limits = {each.counterparty: each for each in priced.limits(map=map)}
    for row in prices.REPORTS["counterparties"].records(priced):
        name = row["Counterparty"]
        costs = math.fsum(fva[name]) if fva[name] else None, math.fsum(ead[name])
        figures = (row[column] for column in ("Value", "CVA", "Wrong-way add-on", "DVA"))
        yield name, *figures, *costs, limits[name].peak_pfe, limits[name].limit


def _trades(priced: PricedBook, _: Map) -> Lines:
    """The largest shares of the CVA, of either sign. Any others are summed in a last row."""
    held: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in prices.REPORTS["allocation"].records(priced):
        held[row["Counterparty"]].append(row)
    for name, rows in held.items():
        rows.sort(key=lambda row: -abs(row["CVA"]))
        shown = len(rows) if len(rows) <= MOST_TRADES else MOST_TRADES - 1
        yield from ((name, *(row[column] for column in _TRADE)) for row in rows[:shown])
        if rest := rows[shown:]:
            totals = (math.fsum(row[column] for row in rest) for column in _TRADE[-2:])
            yield name, f"{len(rest):,} others", *[None] * (len(_TRADE) - 3), *totals


def _hedges(priced: PricedBook, map: Map) -> Lines:
    """To hedge a rise in CVA, buy what gains with it: protection, or so much of a currency or a share."""
    risks: defaultdict[str, list[Sensitivity]] = defaultdict(list)
    for each in priced.risk(map=map):
        risks[each.counterparty].append(each)
    for name, own in risks.items():
        notionals = {each.tenor: each.value for each in own if each.measure == "CDS hedge"}
        for each in (each for each in own if each.measure == "CS01"):
            yield name, each.measure, f"CDS {each.tenor}", "+1 bp", each.value, notionals[each.tenor]
        deltas = sums_by((e for e in own if e.measure.endswith(" delta")), lambda e: (e.measure, driver(e)))
        for (measure, factor), value in deltas.items():
            if measure == "Rate delta":
                yield name, measure, factor, "+1 bp", value, None
            else:
                yield name, measure, factor, "+1%", value, 100 * value


def _profiles(priced: PricedBook, map: Map) -> Lines:
    for name, profiles in priced.counterparty_profiles(map=map).items():
        years = all_dates(profiles)
        sums = (summed(profiles, years, measure) for measure in (*EXPOSURES.values(), "pfe"))
        yield from ((name, *point) for point in np.column_stack([years, *sums]).tolist())


_FIGURES = ("Value", "CVA", "Wrong-way add-on", "DVA", "FVA", "EAD", "Peak PFE", "Limit")
REPORTS = {
    "counterparty figures": Report(("Counterparty", *_FIGURES), _figures, True),
    "counterparty trades": Report(("Counterparty", *_TRADE), _trades),
    "counterparty hedges": Report(
        ("Counterparty", "Measure", "Factor", "Per", "Sensitivity", "Notional to buy"), _hedges, True
    ),
    "counterparty profiles": Report(("Counterparty", "Years", *EXPOSURES, "PFE"), _profiles, True),
}
