"""The reports on a priced book, as tables. Their layouts are public: add columns only at the right."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlcva import __version__
from xlcva.book.book import Check
from xlcva.book.results import NettingSetPrice, WhatIf
from xlcva.cells.values.types import Rows, Value
from xlcva.market.calibration import model_volatilities
from xlcva.numerics.peaks import with_peaks
from xlcva.xva.priced_book import PricedBook

Map = Callable[..., Iterable[Any]]
Lines = Iterable[Sequence[Value | None]]
PROFILE_POINTS = 121


class Report(NamedTuple):
    header: tuple[str, ...]
    lines: Callable[[PricedBook, Map], Lines]

    def table(self, priced: PricedBook, map: Map = map) -> Rows:
        return _table(self.header, self.lines(priced, map))


def _table(header: Sequence[str], lines: Lines) -> Rows:
    # Adding 0 turns -0.0, which a sheet would show with its sign, into 0.0.
    body = (
        [v if isinstance(v, str) else "" if v is None else float(v) + 0.0 for v in line] for line in lines
    )
    return [list(header), *body]


_FIGURES = ("Value", "Independent CVA", "CVA", "CVA error", "Wrong-way add-on", "DVA", "Bilateral CVA")


def _figures(prices: Sequence[NettingSetPrice], priced: PricedBook) -> list[float | None]:
    """Adds up _FIGURES over some netting sets. They share their scenarios, so their errors add in full."""
    value, independent, cva, error = (
        math.fsum(getattr(price, name) for price in prices)
        for name in ("value", "independent_cva", "cva", "cva_error")
    )
    dva = math.fsum(price.dva or 0.0 for price in prices)
    bilateral = (None, None) if priced.book.settings.own_name is None else (dva, cva - dva)
    return [value, independent, cva, error, cva - independent, *bilateral]


def _summary(priced: PricedBook, _: Map) -> Lines:
    for price in priced.netting_sets:
        yield price.netting_set, price.counterparty, *_figures([price], priced)


def _counterparties(priced: PricedBook, _: Map) -> Lines:
    prices = defaultdict(list)
    for price in priced.netting_sets:
        prices[price.counterparty].append(price)
    for name in sorted(prices, key=lambda name: (-math.fsum(price.cva for price in prices[name]), name)):
        yield name, *_figures(prices[name], priced)


def _totals(priced: PricedBook, _: Map) -> Lines:
    book = priced.book
    figures = _figures(priced.netting_sets, priced)
    figures[_FIGURES.index("CVA error")] = priced.cva_error
    facts = (
        len({each.counterparty for each in book.netting_sets}),
        len(book.netting_sets),
        sum(len(each.trades) for each in book.netting_sets),
        sum(check.verdict == "warning" for check in priced.checks),
        book.market.valuation_date.isoformat(),
        book.market.base_currency,
        book.settings.method,
        priced.paths,
        book.settings.seed,
        __version__,
    )
    return zip(TOTALS, [*figures, *facts], strict=True)


TOTALS = (
    *_FIGURES,
    *("Counterparties", "Netting sets", "Trades", "Warnings"),
    *("Valuation date", "Base currency", "Method", "Paths", "Seed", "Version"),
)


def _trades(priced: PricedBook, _: Map) -> Lines:
    for price in priced.netting_sets:
        for s in price.shares:
            yield s.trade, s.netting_set, price.counterparty, s.value, s.independent_cva, s.cva, s.dva


_EXPOSURES = ("EPE", "Wrong-way EPE", "ENE")


def _profiles(priced: PricedBook, map: Map) -> Lines:
    for p in priced.profiles(map=map):
        for point in np.column_stack([p.years, p.epe, p.wrong_way_epe, p.ene, p.pfe, p.discount]).tolist():
            yield p.netting_set, p.counterparty, *point


def _total_profile(priced: PricedBook, map: Map) -> Lines:
    profiles = [profile for profile in priced.profiles(map=map) if profile.years.size]
    steps = np.linspace(0, max((profile.years[-1] for profile in profiles), default=0), PROFILE_POINTS)
    years = np.unique(np.concatenate([steps, *(profile.years for profile in profiles)]))
    sums = np.zeros((len(_EXPOSURES), years.size))
    for p in profiles:
        sums += [np.interp(years, p.years, exposure, right=0) for exposure in (p.epe, p.wrong_way_epe, p.ene)]
    kept = with_peaks(years, sums, steps) if steps[-1] else np.zeros(PROFILE_POINTS, int)
    return np.column_stack([years, *sums])[kept].tolist()


def _ladder(priced: PricedBook, map: Map) -> Lines:
    return [(r.netting_set, r.counterparty, r.scale, r.cva, r.cva_error) for r in priced.ladder(map=map)]


def _total_ladder(priced: PricedBook, map: Map) -> Lines:
    rungs = defaultdict(list)
    for rung in priced.ladder(map=map):
        rungs[rung.scale].append(rung.cva)
    return [(scale, math.fsum(rungs[scale])) for scale in sorted(rungs)]


def _risk(priced: PricedBook, map: Map) -> Lines:
    return [(s.counterparty, s.measure, s.factor, s.tenor, s.value, s.unit) for s in priced.risk(map=map)]


def _checks(priced: PricedBook, _: Map) -> Lines:
    return [(check.subject, check.check, check.verdict, check.note) for check in priced.checks]


def _volatilities(priced: PricedBook, _: Map) -> Lines:
    market = priced.book.market
    for factor in (factor for factor in market.factors if factor.name in market.volatilities):
        quotes, model = market.volatilities[factor.name], market.rate(factor.name)
        figures = model_volatilities(market, factor.name), quotes.is_fitted, factor.steps.levels[quotes.rows]
        for quote, ours, is_fitted, step in zip(quotes.quotes, *figures, strict=True):
            yield (
                *(factor.name, quote.label, str(quote.tenor or ""), quote.value, ours),
                *(round(ours / quote.value - 1, 12), "yes" if is_fitted else "no"),
                *(step, model.mean_reversion if model else None),
            )


_FIT = ("Quote", "Model", "Error", "Fitted", "Step volatility", "Mean reversion")
REPORTS = {
    "summary": Report(("Netting set", "Counterparty", *_FIGURES), _summary),
    "trades": Report(
        ("Trade", "Netting set", "Counterparty", "Value", "Independent CVA", "CVA", "DVA"), _trades
    ),
    "profiles": Report(
        ("Netting set", "Counterparty", "Years", *_EXPOSURES, "PFE", "Discount factor"), _profiles
    ),
    "risk": Report(("Counterparty", "Measure", "Factor", "Tenor", "Value", "Unit"), _risk),
    "ladder": Report(("Netting set", "Counterparty", "Scale", "CVA", "CVA error"), _ladder),
    "checks": Report(("Subject", "Check", "Verdict", "Note"), _checks),
    "counterparties": Report(("Counterparty", *_FIGURES), _counterparties),
    "totals": Report(("Figure", "Total"), _totals),
    "total profile": Report(("Years", *_EXPOSURES), _total_profile),
    "total ladder": Report(("Scale", "CVA"), _total_ladder),
    "volatilities": Report(("Factor", "Expiry", "Tenor", *_FIT), _volatilities),
}


COSTLY = ("profiles", "risk", "ladder", "total profile", "total ladder")
SWITCHED_OFF = "Switched off"


def switched_off(name: str) -> Rows:
    """What a formula shows for one of `COSTLY`, while the setting Live reports leaves those out."""
    header = REPORTS[name].header
    return _table(header, [[SWITCHED_OFF, *[None] * (len(header) - 1)]])


def blank_table(name: str) -> Rows:
    """A report with no figures in it, not even 0, for a template that has not been filled in yet."""
    return _table(REPORTS[name].header, [(figure, None) for figure in TOTALS] if name == "totals" else [])


WHAT_IF_HEADER = (
    *("Netting set", "Counterparty", "Trades", "Value"),
    *("Incremental CVA", "Incremental running", "Incremental error"),
    *("Stand-alone CVA", "Stand-alone running", "Stand-alone error"),
    *("CVA before", "CVA after", "Incremental DVA", "Notes"),
)


def what_if_table(answers: Sequence[WhatIf], checks: Sequence[Check]) -> Rows:
    """A row for each netting set. `checks` are the notes and warnings from reading the proposed trades."""
    proposed = {name for answer in answers for name in answer.trades}

    def notes(answer: WhatIf) -> str:
        others = proposed.difference(answer.trades)
        own = [check for check in checks if not others.issuperset(check.subject.split(", "))]
        return _notes(own, _all_in_note(answer))

    lines = (
        (
            *(a.netting_set, a.counterparty, ", ".join(a.trades), a.value),
            *(a.incremental, a.incremental_running, a.incremental_error),
            *(a.standalone, a.standalone_running, a.standalone_error),
            *(a.cva_before, a.cva_after, a.incremental_dva, notes(a)),
        )
        for a in answers
    )
    return _table(WHAT_IF_HEADER, lines)


def _all_in_note(answer: WhatIf) -> str:
    if None in (answer.incremental_running, answer.standalone_running):
        return "WARNING: no rate under 100% pays for the CVA. Charge it upfront."
    rates = "; ".join(f"{each.column} {each.all_in:.5%} on {each.trade}" for each in answer.all_in)
    return rates and f"All-in: {rates}."


ALL_IN_HEADER = ("Trade", "Netting set", "Term", "Rate", "Running (bp)", "All-in rate")


def all_in_table(answers: Sequence[WhatIf]) -> Rows:
    lines: list[Sequence[Value | None]] = []
    for answer in answers:
        rates = {each.trade: each for each in answer.all_in}
        running = None if answer.incremental_running is None else 1e4 * answer.incremental_running
        for trade in answer.trades:
            if each := rates.get(trade):
                lines.append((trade, answer.netting_set, each.column, each.rate, running, each.all_in))
            else:
                # Beside trades with coupons, those bear the whole charge.
                lines.append((trade, answer.netting_set, None, None, None if rates else running, None))
    return _table(ALL_IN_HEADER, lines)


_DEFAULT = re.compile(r"(.+) is blank: took (.+?)(?:, (?:the|at) .*)?\.")


def _notes(checks: list[Check], all_in: str) -> str:
    """The text of a Notes cell: warnings, the all-in rates, and then what blanks took, strike first."""
    said, taken = [], []
    for check in sorted(checks, key=lambda check: (check.verdict != "warning", "Strike" not in check.note)):
        if found := _DEFAULT.fullmatch(check.note):
            taken.append(f"{found[1]} {found[2]}")
        else:
            said.append(f"{'WARNING, ' * (check.verdict == 'warning')}{check.subject}: {check.note}")
    said += [all_in] if all_in else []
    return " ".join([*said, f"Took: {'; '.join(taken)}."] if taken else said)
