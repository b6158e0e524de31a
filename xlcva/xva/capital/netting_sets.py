"""One netting set's EAD and its part in CVA capital, with each choice that was made for it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from xlcva.book.book import Check, Counterparty, CreditTerms, NettingSet, Settings
from xlcva.book.results import NettingSetCapital
from xlcva.book.scenario import Scenario
from xlcva.dates.tenors import Tenor, to_years
from xlcva.market.market import Market
from xlcva.products.equity import EquityForward
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.capital import ba_cva, effective_epe, sa_ccr
from xlcva.xva.capital.positions import SupervisoryTrade, supervisory
from xlcva.xva.context import in_netting_set

_MOST_NAMES = 4


def netting_set_capital(
    netting_set: NettingSet, value: float, party: CreditTerms, settings: Settings, market: Market
) -> NettingSetCapital:
    """`value` is that of its trades today."""
    alpha, weight = party.alpha or settings.alpha, ba_cva.risk_weight(party)
    name, notes = (netting_set.name, netting_set.counterparty), [_weight_in_words(party)]
    if netting_set.profile is not None:
        ead = alpha * effective_epe.of_profile(netting_set.profile)
        maturity = effective_epe.effective_maturity(netting_set.profile, market.curve(market.base_currency))
        notes.append("SA-CCR needs trades, so its EAD is alpha times its effective EPE.")
        scva = weight / alpha * ead * maturity
        return NettingSetCapital(
            *name, None, None, None, ead, 0.0, maturity, alpha, weight, scva, " ".join(notes)
        )

    with in_netting_set(netting_set):
        trades = {trade: supervisory(trade, market) for trade in netting_set.trades if trade.legs}
    apart = [trade for trade in trades if _is_wrong_way(trade, party)]
    at_default = _values_at_default(apart, party, market)
    value -= float(NettedClaims(apart).values(market).sum()) if apart else 0.0
    netted, terms = [each for trade, each in trades.items() if trade not in apart], netting_set.collateral
    days = sa_ccr.margin_days(terms, len(netted))
    positions = [position for each in netted for position in each.positions]
    five_years = to_years(Tenor(60), market.valuation_date)
    exposure = sa_ccr.exposure(positions, value - terms.balance_today(value), terms, days, five_years)
    ead, maturity = alpha * exposure.before_alpha, _maturity(netted)
    weighted = ead * ba_cva.discounted(maturity) + math.fsum(
        loss * ba_cva.discounted(_maturity([trades[trade]])) for trade, loss in at_default.items()
    )

    if days is not None:
        capped = " It is capped at its EAD with no margin." * exposure.is_capped
        notes.append(f"Its margin period is {days:.3g} business days.{capped}")
    if terms.calls_margin and terms.held is None:
        notes.append("Collateral held is blank: took what is due today.")
    if apart:
        notes.append(f"Set apart as specific wrong-way risk: {_listed([trade.name for trade in apart])}.")
    notes += _trade_notes(trades, market)
    specific = math.fsum(at_default.values())
    figures = *exposure[:3], ead + specific, specific, maturity, alpha, weight, weight / alpha * weighted
    return NettingSetCapital(*name, *figures, " ".join(notes))


def _maturity(trades: Sequence[SupervisoryTrade]) -> float:
    """Weighted by notional, and at least a year. With no notional at all, the last one counts."""
    if not (total := math.fsum(each.notional for each in trades)):
        return max([1.0, *(each.maturity for each in trades)])
    return max(math.fsum(each.notional * each.maturity for each in trades) / total, 1.0)


def _is_on_own_shares(trade: ResolvedTrade, party: CreditTerms) -> bool:
    terms = trade.terms
    return bool(trade.legs) and isinstance(terms, EquityForward) and terms.underlying in party.own_shares


def _is_wrong_way(trade: ResolvedTrade, party: CreditTerms) -> bool:
    """Whether it gains as the counterparty's own shares fall (CRE53.48)."""
    if not _is_on_own_shares(trade, party):
        return False
    assert trade.terms is not None
    return (trade.terms.sign > 0) == (getattr(trade.terms, "call_put", "") == "put")


def _values_at_default(
    trades: Sequence[ResolvedTrade], party: CreditTerms, market: Market
) -> dict[ResolvedTrade, float]:
    """Each trade's EAD as a netting set by itself: what it is worth once the shares are worth nothing."""
    if not trades:
        return {}
    after = Scenario.of_default(market, dict.fromkeys(party.own_shares, -1.0)).market(market)
    return {trade: max(float(NettedClaims([trade]).values(after)[0]), 0.0) for trade in trades}


def own_share_checks(party: Counterparty, netting_sets: Sequence[NettingSet]) -> Iterator[Check]:
    """Flags each trade on the counterparty's own shares."""
    for each in netting_sets if party.terms.own_shares else ():
        on_own = [trade for trade in each.trades if _is_on_own_shares(trade, party.terms)]
        wrong = [trade for trade in on_own if _is_wrong_way(trade, party.terms)]
        if right := [trade.name for trade in on_own if trade not in wrong]:
            said = f"It loses if the shares of {party.name} itself fall, so for capital it stays netted."
            yield Check(_listed(right), "Own shares", "note", said)
        if wrong:
            said = f"It gains as the shares of {party.name} itself fall, so its EAD is its value at default."
            shares = sorted({trade.terms.underlying for trade in wrong if trade.terms} - party.jumps.keys())
            if shares:
                said += f" The CVA misses that fall: in jumps, give {_listed(shares)} one such as -100%."
            yield Check(_listed([trade.name for trade in wrong]), "Specific wrong-way risk", "warning", said)


def _weight_in_words(party: CreditTerms) -> str:
    if party.risk_weight is not None:
        return "Weight as given."
    grade = "investment grade" if party.rating in ba_cva.INVESTMENT_GRADE else "high yield"
    sector = party.sector or "other (no known Sector)"
    return f"Weight: {sector}, {grade if party.rating else 'not rated'}."


def _trade_notes(trades: dict[ResolvedTrade, SupervisoryTrade], market: Market) -> Iterator[str]:
    said: defaultdict[str, list[str]] = defaultdict(list)
    unsure = set()
    for trade, each in trades.items():
        said[each.note.strip()].append(trade.name)
        if isinstance(trade.terms, EquityForward):
            equity = market.equity(trade.terms.underlying)
            unsure |= set() if equity.is_index or equity.issuer else {equity.name}
    for note, names in sorted(said.items()):
        if note:
            yield f"{_listed(names)}: {note[0].lower()}{note[1:]}"
    if unsure:
        yield f"{_listed(list(unsure))}: taken for one company's share. An index has the Kind equity index."


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(sorted(names)[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)
