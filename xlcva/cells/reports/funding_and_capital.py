"""The reports on what a book costs beside its CVA."""

import math

from xlcva.cells.reports.table import Lines, Report
from xlcva.xva.capital import ba_cva
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map

_FUNDING = ("FCA", "FBA", "FVA")
_TOTAL_CAPITAL = ("EAD", "BA-CVA capital", "Risk-weighted assets")


def _funding(priced: PricedBook, _: Map) -> Lines:
    return [(*each, each.fva) for each in priced.funding()]


def _total_funding(priced: PricedBook, _: Map) -> Lines:
    for name in _FUNDING:
        figures = [getattr(each, name.lower()) for each in priced.funding()]
        yield name, None if None in figures else math.fsum(figures)


def _capital(priced: PricedBook, map: Map) -> Lines:
    epes = priced.effective_epes(map=map)
    return [(*each[:6], epes[each.netting_set], *each[6:]) for each in priced.capital()]


def _total_capital(priced: PricedBook, _: Map) -> Lines:
    ead, capital = math.fsum(each.ead for each in priced.capital()), ba_cva.capital(priced.capital())
    return zip(_TOTAL_CAPITAL, (ead, capital, ba_cva.ASSETS_PER_CAPITAL * capital), strict=True)


REPORTS = {
    "funding": Report(("Netting set", "Counterparty", *_FUNDING), _funding),
    "total funding": Report(("Figure", "Total"), _total_funding, figures=_FUNDING),
    "capital": Report(
        (
            *(
                "Netting set",
                "Counterparty",
                "Replacement cost",
                "Add-on",
                "Multiplier",
                "EAD",
                "Effective EPE",
            ),
            *("Specific wrong-way", "Effective maturity", "Alpha", "Risk weight", "SCVA", "Notes"),
        ),
        _capital,
    ),
    "total capital": Report(("Figure", "Total"), _total_capital, figures=_TOTAL_CAPITAL),
}
