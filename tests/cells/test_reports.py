"""The reports that sum others."""

from collections import defaultdict
from datetime import date

import pytest

from tests.support.record_books import book_of, desk, one_client, records, report, trade, warnings
from xlcva import read_book
from xlcva.cells.reports.by_counterparty import MOST_TRADES

FORWARD = trade("fx forward", "buy", "EURUSD", 1e6, 4, 1.0)


def test_total_risk_is_the_risk_summed_over_the_book():
    sums = defaultdict(float)
    for row in report("risk", desk()):
        sums[row["Measure"], row["Factor"], row["Tenor"], row["Unit"]] += row["Value"]
    total = report("total risk", desk())
    assert {(r["Measure"], r["Factor"], r["Tenor"], r["Unit"]): r["Value"] for r in total} == pytest.approx(
        sums
    )
    assert len(total) == len(sums)
    main = {row["Measure"]: row for row in report("main risks", desk())}
    assert main["Total CS01"]["Value"] == pytest.approx(sum(v for key, v in sums.items() if key[0] == "CS01"))
    assert main["Equity delta"]["Value"] == sums["Equity delta", "OAK", "", "per +1% of spot"]


def test_the_cs01_grid_shares_an_odd_tenor_and_loses_nothing():
    book = one_client([FORWARD])
    tenors = "3M", date(2028, 6, 20), "5Y"
    book["credit"] = records("Counterparty, Tenor, Spread (bp)", *(("Client", each, 100) for each in tenors))
    short, odd, five = (row["Value"] for row in report("risk", book) if row["Measure"] == "CS01")
    (grid,) = report("cs01", book)
    assert (grid["6M"], grid["5Y"], grid["3Y"]) == (short, five, "")
    assert (grid["1Y"], grid["2Y"]) == pytest.approx((odd / 2, odd / 2), rel=0.01)
    assert grid["Total"] == pytest.approx(short + odd + five)


def test_a_names_netting_sets_do_not_net_in_its_pfe_and_the_fullest_limit_is_first():
    book = one_client([FORWARD, FORWARD | {"Side": "sell"}], client={"Limit": "1m"})
    book["netting_sets"].append({"Netting set": "Other", "Counterparty": "Client"})
    book["trades"][1]["Netting set"] = "Other"
    peaks = [
        max(r["PFE"] for r in report("profiles", book) if r["Netting set"] == n) for n in ("Set", "Other")
    ]
    assert report("limits", book)[0]["Peak PFE"] == pytest.approx(sum(peaks), rel=0.01)
    book = desk()
    book["counterparties"][1]["Limit"], book["counterparties"][4]["Limit"] = 1e9, 0
    assert [(r["Counterparty"], r["Status"]) for r in report("limits", book)[:2]] == [
        ("Cedar", "breach"),
        ("Birch", "ok"),
    ]


def test_a_names_smallest_trades_are_summed_in_its_last_row():
    book = one_client([FORWARD | {"Notional": 1e3 * (1 + i)} for i in range(MOST_TRADES + 5)])
    rows = report("counterparty trades", book)
    assert (len(rows), rows[0]["Notional"], rows[-1]["Trade"]) == (MOST_TRADES, 25e3, "6 others")
    assert sum(row["CVA"] for row in rows) == pytest.approx(report("summary", book)[0]["CVA"])


@pytest.mark.parametrize(
    "client", [{"Limit": "High"}, {"Limit (EUR)": 5e6}, {"Limit": -1}, {"Alpha": "A-17"}, {"Risk weight": 1}]
)
def test_a_stored_book_with_other_things_under_the_new_headers_still_opens_with_a_warning(client):
    book = one_client([FORWARD], client=client)
    assert book_of(book).counterparties[0].terms == book_of(one_client([FORWARD])).counterparties[0].terms
    assert any("it was not read" in each for each in warnings(book))


def test_a_stored_book_may_have_a_sheet_scenarios_for_its_own_use():
    book = read_book(desk() | {"scenarios": records("Scenario, Name, Owner", ("Base", "Plan", "Desk"))})
    assert not book.scenarios and "scenarios" in [note.subject for note in book.notes]


def test_an_issuer_that_is_nearly_a_counterparty_is_warned_of():
    book = desk()
    book["factors"][4]["Issuer"] = "Cedarr"
    assert any("Did you mean Cedar?" in each for each in warnings(book))
