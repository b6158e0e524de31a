"""What pricing a book would refuse or warn of, as far as that is known without pricing it."""

from xlcva.book.book import Book, Check, no_model
from xlcva.errors import InputError
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.checks import book_checks
from xlcva.xva.context import PricingContext, in_netting_set
from xlcva.xva.counterparty_credit import CounterpartyCredit


def unpriced_checks(book: Book) -> tuple[list[str], list[Check]]:
    """The message of each error that pricing would raise, and the checks that it would make."""
    market, context = book.market, PricingContext(book.market, book.settings, None)
    errors, horizons, last_times = dict[str, None](), dict[str, float](), []
    credits = {party.name: CounterpartyCredit.of(party, market) for party in book.counterparties}
    for each in (each for each in book.netting_sets if each.trades or each.profile):
        try:
            context.require_correlation(each)
            with in_netting_set(each):
                (portfolio := NettedClaims(each.trades)).require_market(market)
                needs_model = each.profile and each.correlation and context.method.needs_model
                if needs_model and credits[each.counterparty].model is None:
                    raise no_model(each.counterparty)
                for name in filter(None, [each.counterparty, book.settings.own_name]):
                    context.method.require_few_points(credits[name], portfolio.maturity)
            last_times.append(portfolio.last_times(market))
            maturity = each.profile.maturity if each.profile else portfolio.maturity
            horizons[each.counterparty] = max(horizons.get(each.counterparty, 0.0), maturity)
        except InputError as error:
            errors[str(error)] = None
    found: list[Check] = []
    for name, horizon in horizons.items():
        try:
            found += book_checks.credit_checks(credits[name], context.method, horizon) if horizon else ()
        except InputError as error:
            errors[f"counterparties, {name}: {error}"] = None
    for name in (name for name, credit in credits.items() if credit.jumps and not errors):
        faced = [each for each in book.netting_sets if name in (each.counterparty, book.settings.own_name)]
        sets = [(each, NettedClaims(each.trades).factors(market) if each.trades else []) for each in faced]
        found += book_checks.jump_checks(credits[name], context.method, sets) if sets else ()
    if not errors:
        found += book_checks.market_checks(context, last_times, 0.0)
    return list(errors), found
