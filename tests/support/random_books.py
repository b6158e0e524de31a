"""Made-up books of any size, drawn from a seed."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from xlcva.book.book import Book, Counterparty, NettingSet, Settings
from xlcva.book.resolve import Resolver
from xlcva.curves.bootstrap.discount import discount_curve
from xlcva.curves.bootstrap.hazard import credit_curve
from xlcva.curves.quotes import Quote, RateQuote
from xlcva.dates.tenors import Tenor
from xlcva.intensity.calibration import fit_intensity
from xlcva.intensity.cir import CIR
from xlcva.intensity.ou import OU
from xlcva.intensity.time_change import TimeChanged
from xlcva.market.factors import EquityFactor, FxFactor, RateFactor
from xlcva.market.market import Market
from xlcva.products import TRADE_TYPES
from xlcva.products.csa import NO_COLLATERAL, Collateral
from xlcva.products.fx import forward_rate
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.counterparty_credit import multiple_correlation

TODAY = date(2026, 12, 21)
RATES = {"USD": 0.037, "EUR": 0.021, "GBP": 0.04}
PAIRS = ("EURUSD", "GBPUSD", "EURGBP")
EQUITIES = ("US INDEX", "EU INDEX")
MODELS = ("fitted", "CIR", "JCIR", "TC-JCIR", "OU")
KINDS = ("hedged", "currencies", "options", "collateral", "jumps")
RATE_OPTIONS = ("swaption", "cap", "floor")
_USUAL_MIX = (
    *("swap",) * 6,
    *("cross-currency swap", "fx forward", "fx option", "equity forward", "equity option"),
)


def random_market(rng, fastest_reversion=0.1):
    def curve(level):
        slope = rng.uniform(-0.004, 0.01)
        quotes = [
            RateQuote(Tenor(12 * y), level + slope * math.log10(y), "zero rate") for y in (1, 2, 5, 10, 30)
        ]
        return discount_curve(quotes, valuation_date=TODAY)

    factors = (
        *(RateFactor(c, rng.uniform(0.006, 0.013), fastest_reversion * rng.uniform() ** 2) for c in RATES),
        FxFactor("EUR", "USD", 1.15, rng.uniform(0.07, 0.14)),
        FxFactor("GBP", "USD", 1.3, rng.uniform(0.07, 0.14)),
        EquityFactor("US INDEX", "USD", 6000.0, rng.uniform(0.15, 0.35), 0.013),
        EquityFactor("EU INDEX", "EUR", 5000.0, rng.uniform(0.15, 0.35), 0.03),
    )
    loadings = rng.normal(size=(len(factors), 10))
    loadings[:3, 0] += 3.0
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    matrix = loadings @ loadings.T
    return Market(
        valuation_date=TODAY,
        base_currency="USD",
        discount_curves={currency: curve(level) for currency, level in RATES.items()},
        projection_curves={("EUR", "EURIBOR"): curve(RATES["EUR"] + 0.002)},
        factors=factors,
        correlations={
            (a.name, b.name): float(matrix[i, j])
            for i, a in enumerate(factors)
            for j, b in enumerate(factors[:i])
        },
    )


def random_counterparty(rng, name, market, model="fitted", reach=None):
    """`reach` is the most that any mix of factors is correlated with its intensity."""
    level, slope = math.exp(rng.uniform(math.log(0.004), math.log(0.05))), rng.uniform(-0.08, 0.3)
    quotes = [Quote(Tenor(12 * years), level * (years / 5) ** slope) for years in (1, 2, 3, 5, 7, 10)]
    curve = credit_curve(quotes, recovery=0.4, discount=market.curve("USD"))
    least, kappa = 0.6 * float(curve.hazards.min()), rng.uniform(0.1, 0.6)
    sigma = math.sqrt(2 * kappa * least * rng.uniform(0.5, 4.0))
    process = {
        "fitted": lambda: fit_intensity(curve, rng.uniform(0.3, 0.8)),
        "CIR": lambda: CIR(least, kappa, least, sigma),
        "JCIR": lambda: CIR(least, kappa, least, sigma, 0.1, 5 * kappa * least),
        "TC-JCIR": lambda: TimeChanged(CIR(least, kappa, least, sigma, 0.15, 8 * kappa * least)),
        "OU": lambda: OU(least, kappa, least, 0.5 * least * math.sqrt(2 * kappa)),
    }[model]()
    loadings = market.correlation_matrix @ rng.normal(size=len(market.factors))
    loadings *= (reach or rng.uniform(0.3, 0.8)) / multiple_correlation(market, loadings)
    correlations = dict(zip(market.positions, loadings.tolist(), strict=True))
    return Counterparty(name=name, curve=curve, recovery=0.4, model=process, correlations=correlations)


def random_trade(rng, name, market, kind, longest=20, currency=None):
    """Terms near the market, on dates of their own."""

    def pick(choices):
        return choices[rng.integers(len(choices))]

    start = TODAY + timedelta(int(rng.integers(5, 365)))
    terms = {"name": name, "netting_set": "", "notional": 1e6 * int(rng.integers(5, 50))}
    if kind in ("fra", "payment"):
        terms |= {"side": pick(("pay", "receive")), "underlying": currency or pick(tuple(RATES))}
        terms |= {"start": start + timedelta(30)} if kind == "fra" else {}
        return TRADE_TYPES[kind](**terms, maturity=Tenor(6).after(start + timedelta(30)))
    if kind == "basis swap":
        maturity = Tenor(12 * int(rng.integers(2, longest + 1))).after(start)
        terms |= {"side": pick(("pay", "receive")), "start": start, "maturity": maturity, "underlying": "EUR"}
        rates = {"index": "EURIBOR", "floating_rate": "term", "second_floating_rate": "overnight"}
        return TRADE_TYPES[kind](**terms, **rates, spread=rng.uniform(0.001, 0.004))
    if kind in RATE_OPTIONS:
        swap = random_trade(rng, name, market, "swap", longest, currency)
        terms = vars(swap) | {"side": pick(("buy", "sell"))}
        if kind == "swaption":
            terms |= {name: terms[name] + timedelta(200) for name in ("start", "maturity")}
            terms |= {"call_put": pick(("payer", "receiver")), "settlement": pick((None, None, "cash"))}
        return TRADE_TYPES[kind](**terms)
    if kind in ("swap", "cross-currency swap"):
        terms |= {
            "side": pick(("pay", "receive")),
            "start": start,
            "maturity": Tenor(12 * int(rng.integers(2, longest + 1))).after(start),
            "floating_rate": pick(("overnight", "term")),
            "underlying": currency or pick(tuple(RATES) if kind == "swap" else PAIRS),
        }
        terms["strike"] = RATES[terms["underlying"][:3]] + rng.uniform(-0.007, 0.01)
        if terms["underlying"] == "EUR" and terms["floating_rate"] == "term":
            terms["index"] = "EURIBOR"
        return TRADE_TYPES[kind](**terms)
    days = int(rng.integers(90, 365 * min(longest, 5)))
    terms |= {"side": pick(("buy", "sell")), "maturity": TODAY + timedelta(days)}
    if kind.startswith("fx") or kind == "NDF":
        terms["underlying"] = pair = pick(PAIRS)
        price = forward_rate(market, pair[:3], pair[3:], days / 365)
    else:
        terms["underlying"] = pick(EQUITIES)
        price = market.equity(terms["underlying"]).spot
        terms["notional"] /= 2 * price
    if kind == "NDF":
        terms["settlement_currency"] = pick((pair[:3], pair[3:]))
        terms["fixing_date"] = pick((None, TODAY + timedelta(days // 2)))
    if kind == "fx swap":
        terms["start"] = TODAY + timedelta(days // 2)
    if kind.endswith("option"):
        terms["call_put"] = pick(("call", "put"))
    return TRADE_TYPES[kind](**terms, strike=price * rng.uniform(0.92, 1.1))


def random_collateral(rng):
    threshold = float(rng.choice([0.0, 0.0, 2e5, 2e6]))
    return Collateral(
        threshold=threshold,
        own_threshold=float(rng.choice([threshold, threshold, math.inf])),
        margin_days=float(rng.choice([5, 10, 14, 20, 30])),
        minimum_transfer=float(rng.choice([0.0, 1e5])),
        independent_amount=float(rng.choice([0.0, 0.0, 1e5])),
    )


def resolved(market, trades):
    resolver = Resolver(market)
    return tuple(resolver.resolve(trade) for trade in trades)


def desk_book(counterparties, trades_each=10, seed=0):
    """One netting set each, over half of it swaps. Every fourth is margined, and every model is fitted."""
    rng = np.random.default_rng(seed)
    market, parties, sets = random_market(rng), [], []
    for number in range(counterparties):
        name = f"Client {number}"
        kinds = rng.choice(_USUAL_MIX, trades_each).tolist()
        trades = [random_trade(rng, f"{name} {i}", market, kind) for i, kind in enumerate(kinds)]
        collateral = random_collateral(rng) if number % 4 == 3 else NO_COLLATERAL
        parties.append(random_counterparty(rng, name, market))
        sets.append(
            NettingSet(name=name, counterparty=name, trades=resolved(market, trades), collateral=collateral)
        )
    return Book(market=market, counterparties=tuple(parties), netting_sets=tuple(sets))


def sweep_book(seed):
    """One netting set of the kind `KINDS[seed % 5]`, in a market whose rates may revert fast."""
    rng, kind = np.random.default_rng([seed, 1]), KINDS[seed % len(KINDS)]
    market = random_market(rng, fastest_reversion=0.4)
    model = rng.choice(("JCIR", "TC-JCIR") if kind == "jumps" else ("fitted", *MODELS))
    party = random_counterparty(rng, "Client", market, str(model), reach=rng.uniform(0.4, 0.97))
    mix = {
        "hedged": ("swap", "swap", "cross-currency swap"),
        "currencies": ("swap", "cross-currency swap", "fx forward"),
        "options": ("fx option", "equity option", "equity option", "equity forward"),
    }.get(kind, _USUAL_MIX)
    kinds = rng.choice(mix, rng.integers(1, 3 if kind == "hedged" else 6)).tolist()
    trades = [random_trade(rng, f"T{i}", market, each) for i, each in enumerate(kinds)]
    if kind == "hedged":
        trades += [_hedge(rng, trade) for trade in trades]
    if kind == "options":
        trades[0] = replace(trades[0], side="buy")
    margined = kind == "collateral" or rng.uniform() < 0.15
    netting_set = NettingSet(
        name=kind,
        counterparty="Client",
        trades=resolved(market, trades),
        collateral=random_collateral(rng) if margined else NO_COLLATERAL,
    )
    return Book(
        market=market, counterparties=(party,), netting_sets=(netting_set,), settings=Settings(seed=seed)
    )


def _hedge(rng, trade):
    """The other side, for another length and about the same duration."""
    share = rng.uniform(0.4, 1.0)
    maturity = trade.start + share * (trade.maturity - trade.start)
    notional = trade.notional / share if trade.TYPE == "swap" else trade.notional
    side = "pay" if trade.side == "receive" else "receive"
    return replace(trade, name=f"{trade.name} hedge", side=side, maturity=maturity, notional=notional)


def with_settings(book, **changes):
    return replace(book, settings=replace(book.settings, **changes))


def stepped(market, prices_too=False):
    """The same market, with rate volatilities that step up and down. A price's step on other days."""

    def steps(factor):
        days = (150, 425, 900) if isinstance(factor, RateFactor) else (90, 425, 600)
        levels = [factor.volatility * multiple for multiple in (0.5, 1.6, 0.7, 1.2)]
        return replace(factor, volatility=levels, knots=tuple(day / 365 for day in days))

    return market.with_factors(steps(f) for f in market.factors if prices_too or isinstance(f, RateFactor))


def present_value(trade, market):
    return float(NettedClaims([trade]).values(market)[0])
