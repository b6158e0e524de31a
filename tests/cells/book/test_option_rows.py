"""Swaptions, caps, floors and breaks as a blotter writes them."""

from datetime import date

import pytest

from tests.cells.books import said
from tests.support.quoted_books import book_of
from xlcva import InputError, price_book
from xlcva.dates.tenors import Tenor

_ = None
SWAPTION = {"Type": "swaption", "Side": "buy", "Call/Put": "payer", "Strike": 0.04}
DATES = {"Start": date(2027, 12, 21), "Maturity": date(2032, 12, 21)}
CALL = {"Type": "fx option", "Side": "buy", "Underlying": "EURUSD", "Call/Put": "call"}


def book_with(*trades, **more):
    return book_of([], trades, **more)


def terms(book, row=0):
    return book.netting_sets[0].trades[row].terms


def warnings(book):
    return [line for line in said(book) if line.startswith("warning")]


@pytest.mark.parametrize(
    "row",
    [
        {"Expiry": "1Y", "Tenor": "5Y"},
        DATES | {"Type": "Payer swaption", "Call/Put": _},
        {"Expiry": "1Y", "Tenor": "5Y", "Maturity": DATES["Maturity"]},
        {"Exercise date": DATES["Start"], "Swap end": _, "End date": DATES["Maturity"]},
        DATES
        | {"Type": "European swaption", "Side": "Long", "Call/Put": "Pay", "Settlement type": "Physical"},
        DATES
        | {"Expiry date": DATES["Start"], "Settlement": "n/a", "Break": "No", "Option style": "European"},
    ],
    ids=str,
)
def test_a_swaption_is_one_trade_however_it_is_written(row):
    book = book_with(SWAPTION | row)
    assert price_book(book).cva == price_book(book_with(SWAPTION | DATES)).cva
    assert not warnings(book)


def test_expiry_is_still_the_maturity_of_other_types_beside_a_swaption():
    book = book_with(SWAPTION | DATES | {"Expiry": date(2027, 6, 21)}, CALL | {"Expiry": "2Y"})
    assert (terms(book).expiry, terms(book).maturity) == (date(2027, 6, 21), DATES["Maturity"])
    assert terms(book, 1).maturity == date(2028, 12, 21)
    assert not warnings(book)


def test_a_cap_takes_a_frequency_a_day_count_and_notionals_under_a_swaps_headers():
    row = {"Type": "Interest rate cap", "Side": "sell", "Maturity": "3Y", "Strike": "4.5%", "Frequency": "6M"}
    notionals = [["Trade", "Date", "Notional"], ["T00", "1Y", 4e6]]
    book = book_with(row | {"Day count": "ACT/365F"}, notionals=notionals)
    (caplets,) = book.netting_sets[0].trades[0].legs
    assert terms(book).fixed_frequency == Tenor(6)
    assert caplets.coupons.notionals == pytest.approx([-size * 360 / 365 for size in (1e7, 1e7, *[4e6] * 4)])
    assert not warnings(book)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (SWAPTION | DATES | {"Call/Put": "call"}, 'row 2, Call/Put: "call" may mean either kind of swaption'),
        (SWAPTION | DATES | {"Call/Put": _}, "row 2, Call/Put: the cell is blank"),
        (SWAPTION | DATES | {"Side": "pay"}, 'row 2, Side: "pay" is not known. Give buy or sell'),
        (SWAPTION | DATES | {"Settlement": "net"}, 'row 2, Settlement: "net" is not known'),
        (SWAPTION | DATES | {"Type": "Bermudan swaption"}, 'row 2, Type: "Bermudan swaption" is not known'),
        (
            SWAPTION | DATES | {"Expiry": "2Y"},
            "row 2, Expiry, trade T00: Expiry is 2028-12-21, after its Start",
        ),
        (
            SWAPTION | DATES | {"Exercise style": "Bermudan"},
            "row 2, Exercise style: only a European swaption",
        ),
        (SWAPTION | DATES | {"Type": "receiver swaption"}, "Call/Put: it is payer, and Type says receiver"),
        (SWAPTION | {"Expiry": "1Y"}, "no column is headed Maturity"),
        (CALL | {"Maturity": "1Y", "Call/Put": "payer"}, 'row 2, Call/Put: "payer" is not known'),
        ({"Maturity": "5Y", "Break": "soon"}, 'row 2, Break: "soon" is not a time'),
    ],
)
def test_a_row_that_cannot_be_meant_is_refused_at_its_cell(row, message):
    with pytest.raises(InputError, match=message):
        book_with(row)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (SWAPTION | {"Expiry": "1Y", "Maturity": "5Y"}, "it counts from today, and not from Expiry"),
        (SWAPTION | DATES | {"Strike": 0.4}, "it was read as 40%, where USD rates are near"),
        (SWAPTION | DATES | {"Value": 20_000}, "our value is further from their Value"),
        (CALL | {"Maturity": "1Y", "Option style": "American"}, "it was priced as European"),
        (CALL | {"Maturity": "1Y", "Settlement": "cash"}, "this fx option has no use for it"),
        ({"Maturity": "5Y", "Break": "Mutual"}, "it gives no date, so the trade runs to its Maturity"),
        ({"Maturity": "5Y", "Break": "6Y"}, "is not before its Maturity, and changes nothing"),
        ({"Maturity": "5Y", "Break": date(2026, 6, 1)}, "T00 was closed out at its Break on 2026-06-01"),
        (
            CALL | {"Start": date(2026, 1, 5), "Strike": 1.2, "Maturity": date(2030, 1, 7), "Break": "2Y"},
            "it counts from the valuation date",
        ),
    ],
)
def test_what_is_in_doubt_or_not_used_is_warned_of(row, message):
    (warning,) = warnings(book_with(row))
    assert message in warning


def test_a_synonym_can_say_what_a_desks_call_is_and_leaves_other_calls_alone():
    synonyms = [["Word", "Means"], ["call", "receiver"]]
    book = book_with(SWAPTION | DATES | {"Call/Put": "call"}, CALL | {"Maturity": "1Y"}, synonyms=synonyms)
    assert [terms(book, row).call_put for row in (0, 1)] == ["receiver", "call"]


def test_a_break_is_a_date_or_a_tenor():
    rows = [
        {"Maturity": "10Y", "Break": "3Y"},
        {"Maturity": "10Y", "Mandatory break date": date(2029, 12, 21)},
    ]
    assert [book_with(row).netting_sets[0].trades[0].break_time for row in rows] == [1096 / 365] * 2


@pytest.mark.parametrize("header", ["Expired", "Breaks", "Settled", "Settlement days", "Exercised", "Broker"])
def test_a_stored_blotter_with_a_column_like_the_new_ones_still_opens(header):
    cva = price_book(book_with({"Maturity": "5Y", header: "N"})).cva
    assert cva == price_book(book_with({"Maturity": "5Y"})).cva


@pytest.mark.parametrize("column", ["Expiry", "Break"])
def test_dates_that_a_spreadsheet_half_converted_are_restored_there_too(column):
    usual = CALL | ({"Maturity": "5Y"} if column == "Break" else {})
    book = book_with(usual | {column: "23/04/2028"}, usual | {column: date(2028, 3, 4)})
    assert date(2028, 4, 3) in (terms(book, 1).maturity, terms(book, 1).break_date)
