"""Reports as frames, and values in a notebook."""

import pickle
from datetime import date

import pandas as pd
import pytest

import xlcva
from tests.support.record_books import desk, edit, ranges, records
from xlcva import InputError, udfs
from xlcva.cells.book.review import REVIEWS
from xlcva.cells.reports import REPORTS

SCENARIOS = records("Scenario, Shift, Size", ("Wide", "spread", "50bp"))
PROPOSED = records(
    "Netting set, Type, Side, Underlying, Notional, Maturity", ("A", "swap", "pay", "USD", 5e6, "2Y")
)


def book():
    return desk() | {"scenarios": SCENARIOS}


@pytest.fixture(scope="module")
def priced():
    return xlcva.price_book(xlcva.read_book(book()))


def as_rows(frame):
    def cell(value):
        return (
            "" if pd.isna(value) else value.date().isoformat() if isinstance(value, pd.Timestamp) else value
        )

    return [list(frame.columns), *([*map(cell, row)] for row in frame.itertuples(index=False))]


@pytest.mark.parametrize("name", [*REPORTS, *REVIEWS])
def test_each_frame_is_the_formulas_report_with_a_dtype_for_each_column(name, priced):
    frame = priced.frame(name)
    # A range has no sheet or cell for a problem to name.
    first = 3 if name == "problems" else 0
    assert [r[first:] for r in as_rows(frame)] == [r[first:] for r in udfs.CVA_BOOK(name, *ranges(book()))]
    mixed = [column for column in frame if frame[column].dtype == object]
    assert mixed == ["Total"] * (name == "totals")


def test_a_column_keeps_its_dtype_when_it_is_blank_or_has_no_rows(priced):
    assert priced.frame("Funding")["FVA"].dtype == float and priced.frame("funding")["FVA"].isna().all()
    assert priced.frame("allocation")["Maturity"].max() == pd.Timestamp("2030-01-21")
    empty = xlcva.stress(desk())
    assert empty.empty and (empty.dtypes == priced.frame("stress").dtypes).all()
    with pytest.raises(InputError, match="Did you mean summary"):
        priced.frame("sumary")


@pytest.mark.parametrize(
    ("report", "formula"),
    [("charge", "CVA_WHAT_IF"), ("all-in", "CVA_ALL_IN"), ("full cost", "CVA_FULL_COST")],
)
def test_a_what_if_is_its_formulas(report, formula, priced):
    trades = pd.DataFrame(PROPOSED)
    assert as_rows(xlcva.what_if(priced, trades, report=report)) == getattr(udfs, formula)(
        trades, *ranges(book())
    )


def test_a_book_that_has_been_pickled_still_takes_a_what_if(priced):
    again = xlcva.price_book(pickle.loads(pickle.dumps(priced.book)))
    assert xlcva.what_if(again, PROPOSED).equals(xlcva.what_if(priced, PROPOSED))
    with pytest.raises(InputError, match="Use read_book"):
        again.frame("terms")


def test_scenarios_may_be_given_beside_the_book_and_are_checked(priced):
    assert xlcva.stress(desk(), pd.DataFrame(SCENARIOS)).equals(xlcva.stress(priced))
    with pytest.raises(InputError, match="scenarios, row 2, Size"):
        xlcva.stress(priced, [SCENARIOS[0] | {"Size": "50%"}])
    with pytest.warns(UserWarning, match="moves nothing"):
        xlcva.stress(priced, [{"Scenario": "S", "Shift": "correlation", "Name": "Peer", "Size": 0.1}])


def test_an_explanation_has_a_column_for_each_cause(priced):
    old = desk()
    edit(old, "credit", "Spread (bp)", lambda bp: bp - 10)
    change = xlcva.explain(old, priced)
    assert change["CVA after"].sum() == pytest.approx(priced.cva, rel=1e-12)
    assert (change["Credit"] == change["Change"]).all() and (change["Credit"] > 0).all()
    assert change.equals(xlcva.explain(xlcva.read_book(old), book()))


def test_a_notebook_shows_figures_and_takes_no_name_for_markup():
    tables = desk()
    for table in ("netting_sets", "trades"):
        edit(tables, table, "Netting set", lambda name: name.replace("A", "<b>A"))
    priced = xlcva.price_book(xlcva.read_book(tables))
    assert "<td>&lt;b&gt;A</td>" in priced._repr_html_() and f"CVA {priced.cva:,.2f} USD" in repr(priced)
    assert repr(priced.book) == "<Book on 2026-12-21 in USD, netting sets: 5, trades: 5>"
    curve, cir = (
        xlcva.HazardCurve([1, 5], [0.01, 0.02], 0.4, date(2026, 12, 21)),
        xlcva.CIR(0.03, 0.3, 0.04, 0.1),
    )
    for value, part in [
        (curve, "<td>5.00</td><td>2.000%</td><td>91.39%</td>"),
        (xlcva.ModelCurve(cir), "<td>10.00</td>"),
        (xlcva.DiscountCurve.flat(0.02), "<td>2.000%</td><td>2.000%</td><td>0.980199</td>"),
        (cir, "<td>theta</td><td>0.04</td>"),
        (xlcva.fit_intensity(curve, 0.5), "<td>spread_volatility</td><td>0.5</td>"),
    ]:
        assert part in value._repr_html_()
