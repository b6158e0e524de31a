"""Tests a desk workbook with no Excel. Copy this file, and point WORKBOOK at your own.

pytest examples/test_workbook.py
"""

from pathlib import Path

import pytest

import xlcva

WORKBOOK = Path(__file__).parents[1] / "workbooks" / "desk.xlsx"


@pytest.fixture(scope="module")
def priced():
    return xlcva.price_book(xlcva.read_book(WORKBOOK))


def test_it_has_no_warnings(priced):
    checks = priced.frame("checks")
    assert checks.loc[checks["Verdict"] == "warning", "Note"].tolist() == []


def test_the_trades_shares_add_up_to_the_cva(priced):
    assert priced.frame("trades")["CVA"].sum() == pytest.approx(priced.cva)


def test_each_price_is_precise_to_one_percent(priced):
    summary = priced.frame("summary")
    assert (summary["CVA error"] < 0.01 * summary["CVA"]).all()


def test_wider_spreads_cost_more(priced):
    name = priced.frame("counterparties")["Counterparty"][0]
    wider = xlcva.stress(priced, [{"Scenario": "Wider", "Shift": "spread", "Name": name, "Size": "50bp"}])
    assert wider.set_index("Counterparty").loc[name, "Change"] > 0
