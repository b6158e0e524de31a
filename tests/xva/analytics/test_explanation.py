"""The change between two books, by cause."""

import math
from datetime import date, timedelta

import pytest

from tests.support.record_books import TODAY, book_of, desk, edit, records
from xlcva import InputError, price_book
from xlcva.book.changes import CAUSES
from xlcva.memory import remembering
from xlcva.xva.analytics.explanation import explain


def scaled(table, column, multiple, **where):
    return lambda book: edit(book, table, column, lambda value: value * multiple, **where)


def setting(name, value):
    return lambda book: book["settings"].update({name: value})


def new_client(book):
    book["rates"] += records("Currency, Tenor, Forward points", ("CHF", "1Y", -300.0))
    book["factors"] += records("Factor, Kind, Spot, Volatility", ("USDCHF", "fx", 0.8, 0.08))
    book["counterparties"] += records("Counterparty, Proxy", ("Elm", "Birch"))
    book["netting_sets"] += records("Netting set, Counterparty, Threshold", ("E", "Elm", 1e4))
    book["trades"].append(
        book["trades"][1] | {"Trade": "T9", "Netting set": "E", "Underlying": "USDCHF", "Strike": 0.77}
    )


def client_gone(book):
    for table in book.keys() - {"settings"}:
        book[table] = [row for row in book[table] if {"Cedar", "C", "OAK"}.isdisjoint(row.values())]


EDITS = {
    "a week": ("time", setting("Valuation date", TODAY + timedelta(7))),
    "a week back": ("time", setting("Valuation date", TODAY - timedelta(7))),
    "par rates": ("rates", scaled("rates", "Par rate", 1.1)),
    "forward points": ("rates", scaled("rates", "Forward points", 2)),
    "spots": ("fx", scaled("factors", "Spot", 1.02, Kind="fx")),
    "a share": ("equity", scaled("factors", "Spot", 0.95, Kind="equity")),
    "its dividends": ("equity", scaled("factors", "Dividend yield", 3)),
    "volatilities": ("volatility", scaled("factors", "Volatility", 1.1)),
    "quoted ones": ("volatility", scaled("volatilities", "Volatility", 1.1)),
    "mean reversion": ("volatility", scaled("factors", "Mean reversion", 2)),
    "spreads": ("credit", scaled("credit", "Spread (bp)", 1.1)),
    "recoveries": ("credit", scaled("counterparties", "Recovery", 0.5)),
    "spread volatilities": ("credit", scaled("counterparties", "Spread volatility", 0.5)),
    "a rating": ("credit", lambda book: book["counterparties"][5].update(Rating="BB")),
    "correlations": ("correlation", scaled("correlations", "Correlation", 0.5)),
    "a jump": ("correlation", scaled("jumps", "Jump at default", 2)),
    "a profile's correlation": ("correlation", scaled("netting_sets", "Correlation", 2)),
    "notionals": ("trades", scaled("trades", "Notional", 1.2, Type="swap")),
    "an ended trade": ("trades", lambda book: book["trades"].pop(1)),
    "a moved trade": ("trades", lambda book: book["trades"][0].update({"Netting set": "B"})),
    "a profile": ("trades", scaled("profiles", "Mean", 2)),
    "a new client": ("trades", new_client),
    "a client gone": ("trades", client_gone),
    "a threshold": ("collateral", scaled("netting_sets", "Threshold", 2)),
    "the seed": ("settings", setting("Seed", 5)),
    "the method": ("settings", setting("Method", "independent")),
    "the spot lag": ("settings", setting("Spot lag", "market")),
    "the first to default": ("settings", setting("First to default", "yes")),
}


def edited(*names, book=None):
    book = book or desk()
    for name in names:
        EDITS[name][1](book)
    return book


def causes(old, new):
    old, new = book_of(old), book_of(new)
    found = explain(old, new)
    with remembering():
        change = price_book(new).cva - price_book(old).cva
    assert math.fsum(each.change for each in found.causes) == pytest.approx(change, abs=1e-7)
    for name in found.after:
        own = math.fsum(each.by_counterparty[name] for each in found.causes)
        assert own == pytest.approx(found.after[name] - found.before[name], abs=1e-7)
    return {each.name: each for each in found.causes if abs(each.change) > 1e-7}


@pytest.mark.parametrize("name", EDITS)
def test_where_one_kind_of_input_changed_it_has_the_whole_change(name):
    assert list(causes(desk(), edited(name))) == [EDITS[name][0]]


@pytest.mark.parametrize("name", ["a week", "par rates", "spots", "a share"])
def test_a_trade_with_no_strike_is_no_new_trade_when_the_market_moves(name):
    old, new = desk(), edited(name)
    for row in (*old["trades"], *new["trades"]):
        row["Strike"] = None
    assert list(causes(old, new)) == [EDITS[name][0]]


def test_the_same_book_in_another_order_has_no_change():
    turned = {name: rows if name == "settings" else rows[::-1] for name, rows in desk().items()}
    assert not causes(desk(), turned)


def test_each_cause_is_its_own_edit_after_those_before_it():
    firsts = [next(name for name, (own, _) in EDITS.items() if own == cause) for cause in CAUSES]
    found = causes(desk(), edited(*firsts))
    with remembering():
        cvas = [price_book(book_of(edited(*firsts[:count]))).cva for count in range(len(firsts) + 1)]
    expected = {cause: cvas[i + 1] - cvas[i] for i, cause in enumerate(CAUSES)}
    assert {name: each.change for name, each in found.items()} == pytest.approx(expected, abs=1e-7)


def test_another_seed_moves_no_other_cause_and_is_called_noise():
    plain, seeded = causes(desk(), edited("spreads")), causes(desk(), edited("spreads", "the seed"))
    assert seeded["credit"].change == plain["credit"].change
    assert seeded["settings"].is_noise and not seeded["credit"].is_noise


def test_a_matured_trade_is_time_and_the_new_books_fixings_serve_the_old_trades():
    old, new, later = desk(), desk(), date(2027, 1, 25)
    old["trades"].append(old["trades"][1] | {"Trade": "Short", "Maturity": date(2027, 1, 8)})
    old["credit"].append({"Counterparty": "Acme", "Tenor": date(2027, 1, 20), "Spread (bp)": 90})
    new["settings"]["Valuation date"] = later
    new["fixings"] = records("Index, Date, Rate", *(("USD", date(2027, 1, day), 0.037) for day in (21, 22)))
    assert list(causes(old, new)) == ["time"]


def test_a_swaption_that_has_expired_leaves_as_a_trade():
    old, new = desk(), edited("a week")
    option = {
        "Trade": "Option",
        "Type": "swaption",
        "Side": "buy",
        "Call/Put": "payer",
        "Expiry": TODAY + timedelta(2),
    }
    old["trades"].append(old["trades"][0] | option)
    assert list(causes(old, new)) == ["time", "trades"]


def test_books_that_cannot_be_compared_are_refused():
    turned = desk()
    turned["factors"][2] |= {"Factor": "USDEUR", "Spot": 1 / 1.15}
    turned["correlations"] = turned["correlations"][:1]
    with pytest.raises(InputError, match="the old book has EURUSD, where the new one has USDEUR"):
        explain(book_of(desk()), book_of(turned))
    euros = desk() | {"rates": desk()["rates"][:-1], "trades": desk()["trades"][:-1]}
    euros["settings"]["Base currency"] = "EUR"
    with pytest.raises(InputError, match="the same Base currency"):
        explain(book_of(desk()), book_of(euros))
