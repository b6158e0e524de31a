"""What a blotter's other columns do to the terms of a swap: which leg is meant, and which index."""

from xlcva.cells.book.names import pair_in
from xlcva.cells.book.trades.rows import NotInMarket, Row
from xlcva.cells.tables.column_cells import synonym_row
from xlcva.cells.tables.headers import Rank
from xlcva.cells.values.text import did_you_mean, shown, unquoted
from xlcva.cells.values.words import words
from xlcva.dates.conventions import conventions
from xlcva.dates.indices import is_term_rate, overnight_currency, overnight_rate, standard_overnight
from xlcva.dates.tenors import Tenor
from xlcva.market.market import OWN_RATES, Market
from xlcva.products.leg_maker import SwapTerms
from xlcva.products.swap import RateOption, Swap

_OTHER = {"pay": "receive", "receive": "pay"}
_RATE_COLUMN = {"Index": "Floating rate", "Second index": "Second floating rate"}


def interpret_side(row: Row) -> None:
    """Makes Side pay or receive: that of the fixed leg, or else of the first leg."""
    values, side = row.values, row.values.get("Side")
    if side in ("buy", "sell"):
        meant = "pay" if side == "buy" else "receive"
        mend = synonym_row(unquoted(row.cell("Side")), meant)
        if row.type != "swap" or not (words(row.header("Side").typed) & {"buy", "b", "long"}):
            raise row.error(
                "Side", f"{shown(row.cell('Side'))} is not known. Give pay or receive. Or {mend}."
            )
        row.warn(
            "Side", "Side", f"to {side} a swap was taken to be to {meant} fixed. To say that it is, {mend}."
        )
        values["Side"] = side = meant
    if row.type == "basis swap":
        if row.values.get("Leg") == "floating":
            row.take("Leg")
        return
    if row.type != "swap":
        _require_first_leg(row, side)
        return
    leg = row.take("Leg")
    if side is not None:
        verb, _, named = side.partition(" ")
        is_named = named or "fixed" in words(f"{row.header('Side').typed} {row.cell('Side')}")
        values["Side"] = _OTHER[verb] if named or (leg == "floating" and not is_named) else verb
        if values["Side"] != verb:
            row.note(
                "Side", "Its side is that of the floating leg, and was turned into that of the fixed one."
            )
    if leg == "floating" and "Strike" not in values and isinstance(values.get("Second strike"), float):
        row.move("Second strike", "Strike")
    _from_both_legs(row)


def _require_first_leg(row: Row, side: str | None) -> None:
    """For a cross-currency swap, refuses a Side that is given for the second leg."""
    leg = row.take("Leg") or (side or "").partition(" ")[2]
    if leg and (leg == "floating") != (row.values.get("Strike") == "float"):
        raise row.error(
            "Side",
            f"it is for a {leg} leg, but Strike makes the leg in the pair's first currency the other kind. "
            "Give the Side of that leg, and its Strike as a rate or as float.",
        )
    if side:
        row.values["Side"] = side.partition(" ")[0]


def _from_both_legs(row: Row) -> None:
    """Works out Side from the columns Pay leg and Receive leg, which say fixed or floating."""
    paid, received = row.values.get("Pay leg"), row.values.get("Receive leg")
    if not paid and not received:
        return
    column = "Pay leg" if paid else "Receive leg"
    if paid == received:
        raise row.error(
            column, f"both legs are {paid}, and a swap has one of each. Mend it, or leave it out."
        )
    side = "pay" if paid == "fixed" or received == "floating" else "receive"
    if row.values.get("Side", side) != side:
        raise row.error(column, f"it makes this a swap to {side} fixed, which its Side does not. Mend one.")
    row.move(column, "Side", side)
    row.take("Receive leg")


def interpret_second_leg(row: Row) -> None:
    """Where an export numbers the legs of a plain swap, reads the second as its floating leg."""
    values = row.values
    for second, own in (("Second index", "Index"), ("Second spread", "Spread")):
        is_numbered = second in values and "leg" in words(row.header(second).typed)
        if is_numbered and values.get(own, values[second]) == values[second]:
            row.move(second, own)
    if "Second frequency" in values and "Floating frequency" not in values:
        row.move("Second frequency", "Floating frequency")
    drop_repeats(row)
    if values.get("Second strike") == "float":
        row.take("Second strike")
    elif "Second strike" in values and "Strike" not in values:
        mend = f"If Side is that of this leg, {synonym_row(row.header('Second strike').typed, 'Strike')}."
        raise row.error(
            "Second strike", f"it makes the second leg the fixed one, so Side is in doubt. {mend}"
        )


def drop_repeats(row: Row) -> None:
    """In one currency, a second leg's notional and currency only repeat the first's."""
    for second, own in (("Second notional", "Notional"), ("Second currency", "Underlying")):
        if row.values.get(second) == row.values.get(own):
            row.take(second)


def interpret_indices(row: Row, market: Market) -> None:
    """Sorts out what the Floating rate column holds, and matches each index with a curve in rates."""
    values = row.values
    if isinstance(values.get("Floating rate"), float):
        row.take("Floating rate")
        mend = f"Past rates belong in fixings. If this is one, {row.to_ignore('Floating rate')}."
        row.warn("Floating rate", "Not used", f"it is a number, where overnight or term belongs. {mend}")
    elif values.get("Floating rate") not in (None, "overnight", "term"):
        if values.get("Index", values["Floating rate"]) != values["Floating rate"]:
            raise row.error(
                "Floating rate", "it names another index than Index does. Give overnight or term."
            )
        row.move("Floating rate", "Index")
    if (
        values.get("Floating frequency") == Tenor(days=1)
        and row.header("Floating frequency").rank >= Rank.LIKELY
    ):
        row.take("Floating frequency")
        row.note("Not used", "A daily reset is that of an overnight rate, and is not how often its leg pays.")
    underlying = str(values.get("Underlying", ""))
    pair = pair_in(underlying) or underlying.upper()
    for column, currency in (("Index", pair[:3]), ("Second index", pair[3:] or pair)):
        if (index := values.get(column)) and currency in market.discount_curves:
            _interpret_index(row, column, index, currency, market)
    if _has_one_index(row) and values.get("Floating rate") == "term" and not values.get("Index"):
        _doubt_quotes(row, pair, market)


def _has_one_index(row: Row) -> bool:
    return row.kind is Swap or issubclass(row.kind, RateOption)


def _interpret_index(row: Row, column: str, index: str, currency: str, market: Market) -> None:
    known = [name for own, name in market.projection_curves if own == currency and name != OWN_RATES]
    is_overnight, is_swap = overnight_currency(index) == currency, issubclass(row.kind, SwapTerms)
    if is_swap and is_overnight and (currency, index) not in market.term_quoted:
        _keep_overnight(row, column, index, currency, market)
    if index not in known and is_overnight:
        row.values[column] = _overnight_name(index, currency, known, market)
        if market.projecting(currency, row.values[column]) is None:
            row.note(
                "Index", f"{index} is an overnight rate, and is projected off the {currency} discount curve."
            )
    elif index not in known:
        raise NotInMarket(
            f"{row.place(column)}: rates has no {currency} curve for the index '{index}'."
            f"{did_you_mean(index, known)} Add one, or "
            f"leave {column} blank to project off the discount curve. If rates has it under another name, "
            f"{synonym_row(index, known[0] if len(known) == 1 else 'that name')}.",
        )
    elif (
        is_term_rate(index)
        and issubclass(row.kind, Swap)
        and row.values.keys().isdisjoint(("Floating rate", _RATE_COLUMN[column]))
        and not row.kind.is_quoted_on_term(currency, index, market)
    ):
        said = f"{index} looks like a term rate, but Floating rate is blank: took overnight. Give term there."
        row.warn(column, "Default taken", said)


def _keep_overnight(row: Row, column: str, index: str, currency: str, market: Market) -> None:
    """A leg that names an overnight rate compounds it, or else gets a warning."""
    own, values = _RATE_COLUMN[column], row.values
    is_shared = (
        own not in values and row.type == "cross-currency swap" and values.get("Floating rate") == "term"
    )
    # In 0.1.0 an index with a curve of its own followed the first leg. Such a book has no daily fixings.
    if values.get(own) == "term" or (is_shared and (currency, index) in market.projection_curves):
        said = (
            f"{index} is an overnight rate, but was priced as a term rate, with one fixing for each period. "
            f"If it compounds, give overnight as {own}. If not, give the term rate's name here."
        )
        row.warn(column, "Index", said)
    elif is_shared or (_has_one_index(row) and Swap.is_quoted_on_term(currency, None, market)):
        values.setdefault(own, "overnight")


def _doubt_quotes(row: Row, currency: str, market: Market) -> None:
    """For a term swap with no Index. The par rates that project it may be term swaps' too, and misread."""
    if currency not in market.taken_for_overnight:
        return
    overnight, term = (
        f"{each.fixed_frequency}, {each.fixed_day_count}"
        for each in (conventions(currency, True), conventions(currency, False))
    )
    if overnight != term:
        said = (
            f"it is projected off the {currency} par rates, which were taken for overnight swaps' "
            f"({overnight}) and not term swaps' ({term}). Say which they are, under Floating rate in rates."
        )
        row.warn("Floating rate", "Default taken", said)


def _overnight_name(index: str, currency: str, curves: list[str], market: Market) -> str | None:
    """The name under which the book has this overnight rate. None stands for the currency's own."""
    rate, standard, fixings = overnight_rate(index), standard_overnight(currency), market.fixings
    usual = {standard, f"{currency} OIS"}
    same = [name for name in curves if overnight_rate(name) == rate]
    if rate not in fixings and rate in usual:
        same += [name for name in curves if overnight_rate(name) in usual]
    if same:
        return same[0]
    if rate in fixings:
        return rate
    # Another rate's fixings may serve the currency. They must not serve a trade that names its own.
    lender = market.overnight_serving(currency)
    return index if lender and not {lender, rate} <= usual else None
