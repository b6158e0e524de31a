"""What pricing a book would refuse or warn of, as far as that is known without pricing it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from xlcva.book.book import Book, Check, no_model
from xlcva.errors import InputError
from xlcva.market.market import CurveKey, Market
from xlcva.memory import recall
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.checks import book_checks
from xlcva.xva.context import PricingContext, in_netting_set
from xlcva.xva.counterparty_credit import CounterpartyCredit


class _Scope(NamedTuple):
    maturity: float
    last_times: dict[CurveKey, float]
    factors: list[str]


def _scope(market: Market, trades: Sequence[ResolvedTrade]) -> _Scope:
    (portfolio := NettedClaims(trades)).require_market(market)
    return _Scope(portfolio.maturity, portfolio.last_times(market), portfolio.factors(market))


def unpriced_checks(book: Book) -> tuple[list[str], list[Check]]:
    """The message of each error that pricing would raise, and the checks that it would make."""
    market, context = book.market, PricingContext(book.market, book.settings, None)
    errors, horizons, last_times = dict[str, None](), dict[str, float](), []
    factors: dict[str, list[str]] = {}
    credits = {party.name: CounterpartyCredit.of(party, market) for party in book.counterparties}
    for each in (each for each in book.netting_sets if each.trades or each.profile):
        try:
            context.require_correlation(each)
            with in_netting_set(each):
                scope = recall((_scope, market, each.trades), partial(_scope, market, each.trades))
                needs_model = each.profile and each.correlation and context.method.needs_model
                if needs_model and credits[each.counterparty].model is None:
                    raise no_model(each.counterparty)
                for name in filter(None, [each.counterparty, book.settings.own_name]):
                    context.method.require_few_points(credits[name], scope.maturity)
            last_times.append(scope.last_times)
            factors[each.name] = scope.factors if each.trades else []
            maturity = each.profile.maturity if each.profile else scope.maturity
            horizons[each.counterparty] = max(horizons.get(each.counterparty, 0.0), maturity)
        except InputError as error:
            errors[str(error)] = None
    found: list[Check] = []
    for name, horizon in horizons.items():
        try:
            checks = book_checks.credit_checks(credits[name], context.method, horizon) if horizon else ()
            content = "credit checks", credits[name].content, context.method.name, horizon
            found += recall(content, partial(list, checks))
        except InputError as error:
            errors[f"counterparties, {name}: {error}"] = None
    for name in (name for name, credit in credits.items() if credit.jumps and not errors):
        faced = [each for each in book.netting_sets if name in (each.counterparty, book.settings.own_name)]
        sets = [(each, factors.get(each.name, [])) for each in faced]
        found += book_checks.jump_checks(credits[name], context.method, sets) if sets else ()
    if not errors:
        found += book_checks.market_checks(context, last_times, 0.0)
    return list(errors), found
