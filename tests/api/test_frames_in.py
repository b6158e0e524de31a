"""Frames and Series mean what the same ranges would."""

import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

import xlcva
from tests.cells.books import digits, sample, save_folder, save_workbook
from xlcva import InputError, udfs
from xlcva.udfs.declare import FORMULAS

TENORS, SPREADS = ["1Y", "5Y", "10Y"], [40, 110, 160]
QUOTES = [["Tenor", "Spread (bp)"], *map(list, zip(TENORS, SPREADS, strict=True))]


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def frames():
    return {name: frame(rows) for name, rows in sample().items()}


def test_a_book_from_frames_files_and_a_workbook_has_the_same_digits(tmp_path):
    folder, workbook = (
        save_folder(sample(), tmp_path / "book"),
        save_workbook(sample(), tmp_path / "book.xlsx"),
    )
    typed = {name: each.convert_dtypes() for name, each in frames().items()}
    typed["trades"] = typed["trades"].astype({"Start": "datetime64[ns]", "Type": "category"})
    forms = [
        workbook,
        sample(),
        frames(),
        typed,
        {name: each.set_index(each.columns[0]) for name, each in frames().items()},
        {name: each.iloc[::-1] for name, each in frames().items() if name != "profiles"}
        | {"profiles": sample()["profiles"]},
        {name: each.to_dict("records") for name, each in frames().items()},
        {name: each.to_dict("list") for name, each in frames().items()},
        {file.stem: pd.read_csv(file) for file in folder.iterdir()},
        pd.read_excel(workbook, sheet_name=None),
        pd.read_excel(workbook, sheet_name=None, header=None),
    ]
    expected = xlcva.read_book(folder)
    for form in forms:
        assert digits(xlcva.read_book(form)) == digits(expected)
    assert xlcva.price_book(xlcva.read_book(typed)).cva == xlcva.price_book(expected).cva


def pivots():
    tables = frames()
    tables["volatilities"] = frame(
        [
            ["Factor", "Expiry", "Tenor", "Volatility"],
            *(
                ["USD", e, t, v]
                for e, t, v in [
                    ("1Y", "2Y", 0.01),
                    ("1Y", "5Y", 0.009),
                    ("3Y", "2Y", 0.0095),
                    ("3Y", "5Y", 0.0085),
                ]
            ),
        ]
    )
    return tables


@pytest.mark.parametrize(
    ("name", "reshape"),
    [
        ("credit", lambda f: f.pivot(index="Counterparty", columns="Tenor", values="Spread (bp)")),
        ("credit", lambda f: f.pivot(index="Tenor", columns="Counterparty", values="Spread (bp)")),
        ("credit", lambda f: f.pivot(index="Counterparty", columns="Tenor")),
        ("credit", lambda f: f.set_index(["Counterparty", "Tenor"])["Spread (bp)"]),
        ("correlations", lambda f: f.pivot(index="First", columns="Second", values="Correlation")),
        ("rates", lambda f: f.pivot(index=["Index", "Tenor"], columns="Currency")),
        ("volatilities", lambda f: f.pivot(index=["Factor", "Expiry"], columns="Tenor", values="Volatility")),
        ("volatilities", lambda f: f.pivot(index=["Factor", "Tenor"], columns="Expiry", values="Volatility")),
        ("settings", lambda f: f.set_index("Setting")["Value"]),
        ("settings", lambda f: pd.Series(dict(f.values))),
        ("settings", lambda f: dict(f.values)),
    ],
)
def test_a_pivot_or_a_series_is_the_table_that_it_was_made_from(name, reshape):
    tables, long = pivots(), xlcva.read_book(pivots())
    book = xlcva.read_book(tables | {name: reshape(tables[name])})
    assert digits(book) == digits(long)
    assert len([n for n in book.notes if n.verdict == "warning"]) == len(
        [n for n in long.notes if n.verdict == "warning"]
    )


def test_a_correlation_matrix_keeps_its_labels():
    tables = frames()
    names = ["USD", "EUR", "Shares", "Müller", "Mill"]
    matrix = pd.DataFrame(np.eye(5), index=names, columns=names)
    for first, second, value in tables["correlations"].values:
        matrix.loc[first, second] = matrix.loc[second, first] = value
    by_matrix, listed = (xlcva.read_book(each) for each in (tables | {"correlations": matrix}, tables))
    assert xlcva.price_book(by_matrix).cva == xlcva.price_book(listed).cva


def test_a_table_under_an_unknown_name_is_not_dropped_in_silence():
    with pytest.raises(InputError, match="Did you mean correlations"):
        xlcva.read_book(
            {name.replace("correlations", "corelations"): each for name, each in frames().items()}
        )
    book = xlcva.read_book(frames() | {"extra": frame([["a"], [1]])})
    assert ("extra", "warning") in [(note.subject, note.verdict) for note in book.notes]
    tables = frames()
    tables["trades"].loc[1, "Notional"] = np.nan
    with pytest.raises(InputError, match="trades, row 3, Notional: the cell is blank"):
        xlcva.read_book(tables)
    with pytest.raises(InputError, match="a dict of tables by name"):
        xlcva.read_book(tables["trades"])


@pytest.mark.parametrize("name", [name for name in FORMULAS if name != "CVA_WHY"])
def test_every_formula_takes_its_example_as_frames(name):
    cells = FORMULAS[name].example.values()

    def as_pandas(each, has_header):
        if not isinstance(each, list):
            return each if each is None else pd.Series([each])
        is_table = all(isinstance(cell, str) and cell for cell in each[0]) and each[0][0] not in (
            "Model",
            "Exposure",
        )
        return frame(each) if has_header and is_table else pd.DataFrame(each)

    for has_header in (True, False):
        assert FORMULAS[name].function(*(as_pandas(each, has_header) for each in cells)) == FORMULAS[
            name
        ].function(*cells)


@pytest.mark.parametrize(
    "quotes",
    [
        frame(QUOTES).set_index("Tenor"),
        frame(QUOTES).set_index("Tenor")["Spread (bp)"],
        frame(QUOTES).set_index("Tenor").T,
        frame(QUOTES).sort_values("Spread (bp)", ascending=False),
        pd.Series(SPREADS, index=TENORS),
        pd.Series(SPREADS, index=TENORS, name="Acme"),
        pd.Series(SPREADS, index=pd.Index(TENORS, name="Tenor"), name="Acme"),
        pd.Series(SPREADS, index=pd.Index([1, 5, 10], name="Tenor"), name="Spread (bp)"),
        pd.DataFrame({"Spread (bp)": SPREADS}, index=TENORS),
        pd.DataFrame([SPREADS], index=["Acme"], columns=TENORS),
        pd.DataFrame(QUOTES[1:]),
        pd.DataFrame({"Tenor": TENORS, "Spread": np.array(SPREADS, "float32") / np.float32(1e4)}),
        frame([*QUOTES, [None, np.nan], [pd.NaT, pd.NA]]),
        [*QUOTES, [pd.NaT, pd.NA]],
    ],
)
def test_quotes_in_any_shape_give_one_curve(quotes):
    def hazards(cells):
        return udfs.CVA_HAZARD(udfs.CVA_CREDIT_CURVE(cells), [0.5, 3, 8])

    assert hazards(quotes) == hazards(QUOTES)


def test_the_name_of_a_series_may_say_what_it_holds():
    hazards = pd.Series([0.01, 0.02, 0.03], index=TENORS, name="Hazard rate")
    assert udfs.CVA_HAZARD(udfs.CVA_CREDIT_CURVE(hazards), 3) == udfs.CVA_HAZARD(hazards, 3) == 0.02


@pytest.mark.parametrize(
    "when",
    [
        pd.DataFrame([1.0, 5.0]),
        pd.DataFrame({"Years": [1, 5]}, index=["T1", "T2"]),
        pd.Series([1, 5], name="Years", index=pd.Index(["T1", "T2"], name="Trade")),
        pd.Series([9, 1, 5])[1:],
        pd.Index([1, 5]),
    ],
)
def test_two_times_give_two_probabilities(when):
    assert udfs.CVA_SURVIVAL(0.02, when) == udfs.CVA_SURVIVAL(0.02, [1, 5])


def test_a_missing_time_gives_a_blank_and_a_timestamp_is_its_day():
    curve = udfs.CVA_CREDIT_CURVE(
        QUOTES, pd.NA, None, pd.Timestamp("2026-12-21 23:30", tz="America/New_York")
    )
    assert curve == udfs.CVA_CREDIT_CURVE(QUOTES, None, None, "2026-12-21")
    days = pd.Series(pd.to_datetime(["2028-01-05", None]))
    assert udfs.CVA_SURVIVAL(curve, days) == [[udfs.CVA_SURVIVAL(curve, date(2028, 1, 5))], [""]]


def test_a_series_of_correlations_is_a_ladder_unless_its_index_is_time():
    swap, model = udfs.CVA_SWAP_EXPOSURE(0.02, 5), udfs.CVA_FIT_INTENSITY(0.02, 0.5)

    def cva(rho):
        return udfs.CVA_WWM(swap, 0.02, model, rho)

    assert cva(pd.Series([0.1, 0.5], name="rho")) == cva(pd.DataFrame({"rho": [0.1, 0.5]})) == cva([0.1, 0.5])
    over_time = pd.Series([0.1, 0.5], index=pd.Index([2, 5], name="Years"))
    expected = cva([["Years", "Correlation"], [2, 0.1], [5, 0.5]])
    assert cva(over_time.rename("Correlation")) == cva(over_time) == expected


def test_a_history_may_have_its_dates_as_the_index():
    rows = FORMULAS["CVA_ESTIMATE"].example.values()[0]
    history = frame(rows).set_index(pd.DatetimeIndex([row[0] for row in rows[1:]])).drop(columns="Date")
    assert udfs.CVA_ESTIMATE(history) == udfs.CVA_ESTIMATE(rows)


def test_the_add_in_and_the_command_line_do_not_load_pandas():
    code = (
        "import sys, xlcva.cli; from xlcva.hosts.excel import slices;"
        "from xlcva.hosts.excel.server import answer;"
        "from xlcva.udfs.declare import FORMULAS;"
        "assert answer('CVA_BOOK', False, '', 1, 1, True, *FORMULAS['CVA_BOOK'].example.values());"
        "assert 'xlwings' in sys.modules and not {'pandas', 'matplotlib'} & set(sys.modules); import pandas"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
