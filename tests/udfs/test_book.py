import csv
import math
from pathlib import Path

import pytest

from xlcva import InputError
from xlcva.cells.reports import REPORTS
from xlcva.udfs import CVA_ALL_IN, CVA_BOOK, CVA_WHAT_IF
from xlcva.udfs.cache import clear_caches
from xlcva.xva import priced_book

REFERENCE = Path(__file__).parents[1] / "reference"
FIGURES = "Value, Independent CVA, CVA, CVA error, Wrong-way add-on, DVA, Bilateral CVA"
LAYOUTS = {
    "summary": f"Netting set, Counterparty, {FIGURES}",
    "trades": "Trade, Netting set, Counterparty, Value, Independent CVA, CVA, DVA",
    "profiles": "Netting set, Counterparty, Years, EPE, Wrong-way EPE, ENE, PFE, Discount factor",
    "risk": "Counterparty, Measure, Factor, Tenor, Value, Unit",
    "ladder": "Netting set, Counterparty, Scale, CVA, CVA error",
    "checks": "Subject, Check, Verdict, Note",
    "counterparties": f"Counterparty, {FIGURES}",
    "totals": "Figure, Total",
    "total profile": "Years, EPE, Wrong-way EPE, ENE",
    "total ladder": "Scale, CVA",
    "volatilities": "Factor, Expiry, Tenor, Quote, Model, Error, Fitted, Step volatility, Mean reversion",
    "allocation": "Trade, Netting set, Counterparty, Value, Independent CVA, CVA, DVA, "
    "Type, Side, Underlying, Notional, Maturity",
    "total risk": "Measure, Factor, Tenor, Value, Unit",
    "main risks": "Measure, Factor, Value, Unit",
    "cs01": "Counterparty, 6M, 1Y, 2Y, 3Y, 4Y, 5Y, 7Y, 10Y, 15Y, 20Y, 30Y, Total",
    "limits": "Counterparty, Peak PFE, Years, Limit, Used, Status",
    "stress": "Scenario, Counterparty, CVA, Change",
    "total stress": "Scenario, CVA, Change, Worst hit, Its change",
    "funding": "Netting set, Counterparty, FCA, FBA, FVA",
    "total funding": "Figure, Total",
    "capital": "Netting set, Counterparty, Replacement cost, Add-on, Multiplier, EAD, Effective EPE, "
    "Specific wrong-way, Effective maturity, Alpha, Risk weight, SCVA, Notes",
    "total capital": "Figure, Total",
    "counterparty figures": "Counterparty, Value, CVA, Wrong-way add-on, DVA, FVA, EAD, Peak PFE, Limit",
    "counterparty trades": "Counterparty, Trade, Type, Side, Underlying, Notional, Maturity, Value, CVA",
    "counterparty hedges": "Counterparty, Measure, Factor, Per, Sensitivity, Notional to buy",
    "counterparty profiles": "Counterparty, Years, EPE, Wrong-way EPE, ENE, PFE",
}
PROPOSAL = ["Trade", "Netting set", "Type", "Side", "Underlying", "Notional", "Maturity", "Strike"]


def read(path):
    return list(csv.reader(path.read_text().splitlines()))


@pytest.fixture
def tables():
    return {path.stem: read(path) for path in (REFERENCE / "book").glob("*.csv")}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


@pytest.mark.slow
@pytest.mark.parametrize("name", REPORTS)
def test_layouts_are_fixed_and_documented(name, tables):
    quotes = [["Factor", "Expiry", "Tenor", "Volatility"], ["USD", "1Y", "5Y", 0.01]]
    scenarios = [["Scenario", "Shift", "Name", "Size"], ["Wide", "spread", None, "100bp"]]
    more = {"volatilities": [quotes], "stress": [scenarios], "total stress": [scenarios]}.get(name, [])
    header, *rows = CVA_BOOK(name.title(), *tables.values(), *more)
    assert ", ".join(header) == LAYOUTS[name]
    assert rows and all(len(row) == len(header) for row in rows)
    assert {type(value) for row in rows for value in row} <= {float, str}
    assert f"| `{name}` | {LAYOUTS[name]} |" in (REFERENCE.parents[1] / "docs/desk.md").read_text("utf-8")


def test_the_reports_agree_with_each_other(tables):
    report = {name: CVA_BOOK(name, *tables.values()) for name in REPORTS}
    totals, ladder = dict(report["totals"]), dict(report["total ladder"])
    for name in ("summary", "trades", "counterparties"):
        for figure in ("Value", "Independent CVA", "CVA"):
            assert math.fsum(row[figure] for row in records(report[name])) == pytest.approx(totals[figure])
    assert ladder[1] == pytest.approx(totals["CVA"])
    assert ladder[0] == pytest.approx(totals["Independent CVA"], rel=2e-3)
    today = [row["EPE"] for row in records(report["profiles"]) if row["Years"] == 0]
    assert report["total profile"][1][:2] == pytest.approx([0, sum(today)])
    assert [row[0] for row in report["counterparties"][1:]] == ["Builder", "Importer", "Fund"]
    assert (totals["Trades"], totals["DVA"]) == (9, "")


def test_the_reports_of_one_book_share_one_computation(tables, monkeypatch):
    clear_caches()
    runs, price_book = [], priced_book.price_book
    monkeypatch.setattr(priced_book, "price_book", lambda book, map: runs.append(book) or price_book(book))
    summary = CVA_BOOK("summary", *tables.values())
    padded = [tuple(map(tuple, [*rows, [None] * len(rows[0])])) for rows in reversed(tables.values())]
    assert CVA_BOOK("summary", None, *padded) == summary
    CVA_BOOK("trades", *tables.values())
    CVA_WHAT_IF([PROPOSAL], *tables.values())
    assert len(runs) == 1
    tables["trades"][1][5] = "100000000"
    assert CVA_BOOK("summary", *tables.values())[1][4] == pytest.approx(2 * summary[1][4])


def test_a_what_if_is_the_difference_of_two_books(tables):
    forward = ["Z1", "Importer mixed", "fx forward", "sell", "EURUSD", 1e7, "2029-06-21", None]
    offset = ["Z2", "Fund open", "equity forward", "buy", "INDEX", 2000, "2029-12-21", 6400]
    added, unwound = records(CVA_WHAT_IF([PROPOSAL, forward, offset], *tables.values()))
    assert unwound["Incremental CVA"] == pytest.approx(-unwound["CVA before"])
    assert (unwound["Trades"], unwound["Notes"]) == ("Z2", "")
    assert added["Notes"].startswith("Took: Strike 1.19")
    tables["trades"].append([*forward[:6], None, *forward[6:]])
    after = {row["Netting set"]: row["CVA"] for row in records(CVA_BOOK("summary", *tables.values()))}
    change = after["Importer mixed"] - added["CVA before"]
    assert added["Incremental CVA"] == pytest.approx(change, abs=0.01 * added["Stand-alone CVA"])


def test_a_proposal_that_looks_wrong_carries_its_warning(tables):
    proposal = ["Z1", "Importer mixed", "fx forward", "sell", "EURUSD", 1e7, "2029-06-21", 119]
    assert CVA_WHAT_IF([PROPOSAL, proposal], *tables.values())[1][-1].startswith(
        "WARNING, Z1: new_trades, row 2, Strike: it is 119"
    )


def test_bad_calls_are_refused(tables):
    with pytest.raises(InputError, match=r"report.*Did you mean summary"):
        CVA_BOOK("sumary", *tables.values())
    with pytest.raises(InputError, match="no settings table"):
        CVA_BOOK("summary")
    with pytest.raises(InputError, match="new_trades"):
        CVA_WHAT_IF(None, *tables.values())
    with pytest.raises(InputError, match=r"new_trades, row 2.*Nobody"):
        CVA_WHAT_IF([PROPOSAL, ["Z", "Nobody", "swap", "pay", "USD", 1e6, "5Y", None]], *tables.values())
    tables["trades"][3][5] = "#N/A"
    with pytest.raises(InputError, match=r"trades, row 4, Notional.*#N/A"):
        CVA_BOOK("totals", *tables.values())


def test_the_all_in_rate_is_the_what_if_s_running_charge_on_each_trade(tables):
    rows = [
        PROPOSAL,
        ["Z1", "Builder payer", "swap", "pay", "USD", 1e7, "5Y", 0.036],
        ["Z2", "Builder payer", "fx forward", "buy", "EURUSD", 1e6, "1Y", None],
        ["Z3", "Importer mixed", "fx forward", "sell", "EURUSD", 1e7, "2Y", None],
    ]
    first, second = records(CVA_WHAT_IF(rows, *tables.values()))
    running = first["Incremental running"]
    assert CVA_ALL_IN(rows, *tables.values()) == [
        ["Trade", "Netting set", "Term", "Rate", "Running (bp)", "All-in rate"],
        ["Z1", "Builder payer", "Strike", 0.036, 1e4 * running, 0.036 - running],
        ["Z2", "Builder payer", "", "", "", ""],
        ["Z3", "Importer mixed", "", "", 1e4 * second["Incremental running"], ""],
    ]
    assert running > 0 and first["Notes"].startswith(f"All-in: Strike {0.036 - running:.5%} on Z1.")
