"""Curves from peers: against a regression that is written out, and in the spellings that desks use."""

import itertools
import json
from datetime import date

import numpy as np
import pytest

from tests.cells.books import said
from tests.support.quoted_books import book_of
from xlcva import InputError, price_book
from xlcva.cells.book.tables import traits

_ = None
TENORS = {"1Y": 0.5, "3Y": 0.8, "5Y": 1.0, "10Y": 1.25}
RATINGS, SECTORS, REGIONS = (
    {"A": 60, "BBB": 120, "BB": 240},
    {"Energy": 1.3, "Utilities": 0.8},
    {"Europe": 1, "Asia": 1.2},
)
KINDS = [kind for kind in itertools.product(RATINGS, SECTORS, REGIONS) if kind != ("BBB", "Energy", "Asia")]
HEADER = ["Counterparty", "Rating", "Sector", "Region", "Proxy", "Proxy multiplier", "Recovery"]


def level(kind):
    return RATINGS[kind[0]] * SECTORS[kind[1]] * REGIONS[kind[2]]


def book_with(own=("BBB", "Energy", "Asia"), kinds=KINDS, noise=0.0, more=(), **terms):
    noises = np.exp(noise * np.random.default_rng(0).standard_normal(len(kinds)))
    credit = [
        [f"Peer {i}", tenor, float(level(kind) * shape * noises[i])]
        for i, kind in enumerate(kinds)
        for tenor, shape in TENORS.items()
    ]
    parties = [HEADER, ["Client", *own, "peers", *more], *([f"Peer {i}", *k] for i, k in enumerate(kinds))]
    tables = {"credit": [["Counterparty", "Tenor", "Spread (bp)"], *credit], "counterparties": parties}
    return book_of([], **tables | {name: change(tables[name]) for name, change in terms.items()})


def spreads(book, name="Client"):
    return {str(quote.maturity): 1e4 * quote.value for quote in book.counterparty(name).curve.quotes}


def expected(size):
    return pytest.approx({tenor: size * shape for tenor, shape in TENORS.items()}, rel=1e-6)


def warnings(book):
    return [line for line in said(book) if line.startswith("warning")]


def test_a_name_gets_the_spreads_that_its_traits_make_though_no_peer_has_all_three():
    book = book_with()
    assert spreads(book) == expected(120 * 1.3 * 1.2)
    assert not warnings(book)
    assert spreads(book_with(more=(1.5, 0.25))) == expected(1.5 * 120 * 1.3 * 1.2)


def test_noisy_peers_give_the_least_squares_fit_and_the_checks_name_them():
    book = book_with(noise=0.2)
    rows = [[1, r == "BBB", r == "BB", s == "Energy", g == "Asia"] for r, s, g in KINDS]
    logs = np.log([spreads(book, f"Peer {i}")["5Y"] for i in range(len(KINDS))])
    terms, (squares,), *_ = np.linalg.lstsq(np.array(rows, float), logs, rcond=None)
    assert spreads(book) == expected(np.exp(terms @ [1, 1, 0, 1, 1]))
    note = " ".join(said(book))
    assert all(f"Peer {i} (" in note for i in range(len(KINDS)))
    assert f"11 names, whose 5Y spreads are typically {np.expm1((squares / 6) ** 0.5):.0%} off" in note
    assert f"from the fit: Peer 4 ({np.expm1(logs[4] - terms @ rows[4]):+.0%}), " in note


def test_it_prices_and_is_hedged_as_a_name_that_has_those_quotes():
    implied = price_book(book_with(noise=0.2))
    own = [["Client", tenor, spread] for tenor, spread in spreads(implied.book).items()]
    quoted = price_book(book_with(noise=0.2, credit=lambda rows: rows + own))
    assert implied.cva == pytest.approx(quoted.cva, rel=1e-9)
    ours, theirs = ([row for row in each.risk() if row.measure == "CS01"] for each in (implied, quoted))
    assert [row[:4] + row[5:] for row in ours] == [row[:4] + row[5:] for row in theirs]
    assert [row.value for row in ours] == pytest.approx([row.value for row in theirs], rel=1e-5, abs=1e-6)


def test_a_peer_counts_only_at_the_tenors_that_its_quotes_span():
    def fewer(rows):
        return [row for row in rows if row[0] not in ("Peer 0", "Peer 5") or row[1] == "5Y"]

    assert spreads(book_with(credit=fewer)) == expected(120 * 1.3 * 1.2)


@pytest.mark.parametrize(
    ("own", "size", "message"),
    [
        (("B", "Energy", "Asia"), 480 * 1.3 * 1.2, "of its peers, none is B."),
        (
            ("A", "Shipping", "Europe"),
            60 * (1.3 * 0.8) ** 0.5,
            "of its peers, none is Shipping.",
        ),
        ((_, "Utilities", "Europe"), None, "it has no Rating, so it takes the spreads of an average peer"),
    ],
)
def test_a_trait_that_no_peer_has_takes_the_trend_or_the_average_with_a_warning(own, size, message):
    book = book_with(own)
    assert any("counterparties, row 2, Proxy" in line and message in line for line in warnings(book))
    assert size is None or spreads(book)["5Y"] == pytest.approx(size, rel=1e-3)


def test_too_few_peers_or_a_loose_fit_is_warned_of():
    assert "of its peers, 1 is BBB, 2 are Asia" in " ".join(warnings(book_with(kinds=KINDS[:5]))).replace(
        " and", ","
    )
    alike = [("BBB", "Energy", "Europe")] * 4 + [("A", "Utilities", "Asia")] * 4
    assert "too few, or too alike" in warnings(book_with(kinds=alike))[0]
    assert "off their fit, and it may be too" in warnings(book_with(noise=0.7))[0]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"own": (_, _, _)}, "row 2, Proxy: peers go by Rating, Sector and Region, and Client has none"),
        ({"own": ("4B", _, _)}, "row 2, Rating: .4B. is not an agency's rating"),
        ({"own": ("SD", _, _)}, "row 2, Rating: Client has defaulted"),
        ({"counterparties": lambda rows: rows[:2]}, "row 2, Proxy: Client has no peers"),
    ],
)
def test_a_name_that_can_have_no_peers_is_refused(terms, message):
    with pytest.raises(InputError, match=message):
        book_with(**terms)


def test_a_rating_that_is_not_known_matters_only_where_peers_are_asked_for():
    def internal(rows):
        return [*rows[:2], ["Peer 0", "Grade 4", "Energy", "Europe"], *rows[3:]]

    assert "row 3, Rating: it is no peer" in warnings(book_with(counterparties=internal))[0]
    assert not warnings(
        book_with(
            counterparties=lambda rows: [
                r if "peers" not in r else [*r[:4], "Peer 1"] for r in internal(rows)
            ]
        )
    )


def test_a_quoted_name_that_is_called_peers_is_still_a_proxy():
    book = book_with(credit=lambda rows: [*rows, ["Peers", "5Y", 77]])
    assert spreads(book) == {"5Y": pytest.approx(77)}


@pytest.mark.parametrize(
    ("kind", "meant", "spellings"),
    [
        (
            traits.rating,
            "BBB",
            ["BBB-", "bbb+", "Baa2", "Baa", "BBB (high)", "BBB\u2212", "Baa3 *-", "(P)Baa1"],
        ),
        (traits.rating, "BB", ["Ba1", "BB+/Stable", "BBu", "BB (negative)", "BB(L)"]),
        (traits.rating, "AA", ["Aa3", "AA-"]),
        (traits.rating, "AAA", ["Aaa"]),
        (traits.rating, "A", ["A1", "a-", "A3"]),
        (traits.rating, "B", ["B2", "B+"]),
        (traits.rating, "CCC", ["Caa1", "CC", "Ca", "C", "CCC-"]),
        (traits.rating, None, ["NR", "WR", "n/a", "-", "unrated"]),
        (traits.sector, "Financials", ["financial", "BANKS", "Financial Services"]),
        (
            traits.sector,
            "Telecommunications",
            ["Telecommunications Services", "Communication Services", "Telecoms"],
        ),
        (traits.sector, "Energy", ["Oil & Gas", "energy"]),
        (traits.sector, "Shipping", ["shipping", "SHIPPING"]),
        (traits.region, "North America", ["N.Amer", "NA", "north america", "U.S."]),
        (traits.region, "Latin America", ["Lat.Amer", "LATAM"]),
        (traits.region, None, ["n/a"]),
    ],
)
def test_the_usual_spellings_agree(kind, meant, spellings):
    assert {kind(each) for each in spellings} == {meant}


def test_real_curves_give_a_sound_curve_between_their_grades(outside):
    """The data has no ratings, so its index stands in for one: BBB for investment grade, and else B."""
    curves = json.loads((outside / "cds-curves-2021.json").read_text())["curves"]
    wanted = ("6M", "1Y", "3Y", "5Y", "7Y", "10Y")
    credit = [[n, t, 1e4 * s] for n, c in curves.items() for t, s in c["spreads"].items() if t in wanted]
    parties = [
        [n, "BBB" if c["index"] == "ig" else "B", _, _, _, _, c["recovery"]] for n, c in curves.items()
    ]
    parties += [["Client", "BB", _, _, "peers"], ["Safe", "Baa1", _, _, "peers"]]
    book = book_of(
        [],
        today=date(2021, 4, 22),
        settings=[
            ["Setting", "Value"],
            ["Valuation date", date(2021, 4, 22)],
            ["Base currency", "USD"],
            ["Arbitrage", "floor"],
        ],
        credit=[["Counterparty", "Tenor", "Spread (bp)"], *credit],
        counterparties=[HEADER, *parties],
    )
    safe, risky = (
        np.exp(np.mean([np.log(1e4 * c["spreads"]["5Y"]) for c in curves.values() if c["index"] == index]))
        for index in ("ig", "hy")
    )
    assert spreads(book, "Safe")["5Y"] == pytest.approx(safe, rel=2e-3)
    assert spreads(book)["5Y"] == pytest.approx((safe * risky) ** 0.5, rel=2e-3)
    assert not book.counterparty("Client").curve.floored
