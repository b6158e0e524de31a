"""A made-up book with every table, the three ways to hand one over, and all the digits of a read book."""

import csv
import dataclasses
from collections.abc import Mapping
from datetime import date

import numpy as np
import xlsxwriter

from xlcva.cells.book import reader
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read_book
from xlcva.curves.quotes import Quote

_ = None
TODAY = date(2026, 12, 21)
_UNSEEN = ("terms", "sources", "_rate")


def sample():
    return {
        "settings": [["Setting", "Value"], ["Valuation date", TODAY], ["Base currency", "USD"]],
        "rates": [
            ["Currency", "Tenor", "Zero rate", "Index"],
            ["USD", "1Y", 0.037, _],
            ["USD", "5Y", 0.036, _],
            ["USD", "10Y", 0.039, _],
            ["EUR", "1Y", 0.019, _],
            ["EUR", "10Y", 0.026, _],
            ["EUR", "10Y", 0.028, "Euribor 6M"],
        ],
        "counterparties": [
            ["Counterparty", "Recovery", "Spread volatility", "Model", "y0", "Kappa", "Theta", "Sigma",
             "Proxy", "Proxy multiplier"],
            ["Müller", 0.4, 0.5, _, _, _, _, _, _, _],
            ["Mill", 0.25, _, "CIR", 0.005, 0.35, 0.006, 0.05, _, _],
            ["Orchard", 0.35, 0.4, _, _, _, _, _, "Farming", 1.5],
        ],
        "credit": [
            ["Counterparty", "Tenor", "Spread (bp)"],
            ["Müller", "1Y", 40],
            ["Müller", "5Y", 110],
            ["Müller", "10Y", 160],
            ["Mill", "1Y", 62.5],
            ["Mill", "5Y", 125],
            ["Mill", "10Y", 140],
            ["Farming", "1Y", 80],
            ["Farming", "5Y", 100],
            ["Farming", "10Y", 120],
        ],
        "netting_sets": [
            ["Netting set", "Counterparty", "Threshold", "Own threshold", "Margin period (days)",
             "Correlation"],
            ["Rates", "Müller", _, _, _, _],
            ["Margined", "Mill", 250_000, "none", 14, _],
            ["Loans", "Orchard", _, _, _, 0.3],
        ],
        "profiles": [
            ["Netting set", "Years", "Mean", "Std dev"],
            ["Loans", 1, -2500, 100_000],
            ["Loans", 2.5, 12_000, 150_000],
        ],
        "factors": [
            ["Factor", "Kind", "Currency", "Spot", "Volatility", "Mean reversion", "Dividend yield"],
            ["USD", "rate", "USD", _, 0.01, 0.04, _],
            ["EUR", "rate", "EUR", _, 0.008, 0.02, _],
            ["EURUSD", "fx", "USD", 1.15, 0.09, _, _],
            ["Shares", "equity", "USD", 6000, 0.2, _, 0.013],
        ],
        "correlations": [
            ["First", "Second", "Correlation"],
            ["USD", "EUR", 0.6],
            ["Müller", "USD", -0.5],
            ["Mill", "Shares", -0.4],
        ],
        "trades": [
            ["Trade", "Netting set", "Type", "Side", "Underlying", "Notional", "Start", "Maturity", "Strike",
             "Floating rate", "Index", "Call/Put"],
            ["T1", "Rates", "swap", "receive", "USD", 10_000_000, TODAY, date(2031, 12, 22), 0.0395, _, _, _],
            ["T2", "Rates", "swap", "pay", "EUR", 5_000_000, date(2026, 9, 15), date(2029, 9, 15), 0.025,
             "term", "Euribor 6M", _],
            ["T3", "Margined", "fx forward", "sell", "EURUSD", 20_000_000, _, date(2028, 3, 4), 1.2, _, _, _],
            ["T4", "Margined", "equity option", "buy", "Shares", 1500, _, date(2027, 12, 17), 5800, _, _,
             "put"],
        ],
        "notionals": [["Trade", "Date", "Notional"], ["T1", date(2028, 12, 21), 6_000_000]],
        "fixings": [["Index", "Date", "Rate"], ["Euribor 6M", date(2026, 9, 11), 0.0215]],
    }  # fmt: skip


def changed(table, row, column, value, tables=None):
    """With one cell changed. Rows count as in a sheet, and a column that is not there is added."""
    tables = tables or sample()
    rows = tables[table]
    if column not in rows[0]:
        for cells in rows:
            cells.append(column if cells is rows[0] else None)
    rows[row - 1][rows[0].index(column)] = value
    return tables


def each_cell(tables, change):
    return {name: [[change(cell) for cell in row] for row in rows] for name, rows in tables.items()}


def save_folder(tables, folder, encoding="utf-8", **dialect):
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(rows)
    return folder


def save_workbook(tables, path, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **options}) as workbook:
        for name, rows in tables.items():
            sheet = workbook.add_worksheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    if cell in ("#N/A", "#DIV/0!"):
                        sheet.write_formula(i, j, "=NA()", None, cell)
                    elif isinstance(cell, str):
                        sheet.write_string(i, j, cell)
                    else:
                        sheet.write(i, j, cell)
    return path


def as_ranges(tables):
    """As Excel hands them over: rows of one length, with floats for all numbers and dates."""

    def value(cell):
        if isinstance(cell, date):
            return float((cell - date(1899, 12, 30)).days)
        return float(cell) if type(cell) is int else cell

    return [
        tuple((*row, *[None] * (max(map(len, rows)) - len(row))) for row in rows)
        for rows in each_cell(tables, value).values()
    ]


def read_by(route, tables, tmp_path):
    target = tmp_path / f"book{len(list(tmp_path.iterdir()))}"
    if route == "ranges":
        return book_from_ranges(*as_ranges(tables))
    if route == "folder":
        return read_book(save_folder(tables, target))
    return read_book(save_workbook(tables, target.with_suffix(".xlsx")))


def digits(thing):
    """All that a price depends on, in a form that ignores order and the case of names."""
    if isinstance(thing, Quote):
        return digits(thing._replace(place="")[1:])
    if dataclasses.is_dataclass(thing):
        names = [f.name for f in dataclasses.fields(thing) if f.compare and f.name not in _UNSEEN]
        return {name: digits(getattr(thing, name)) for name in names}
    if isinstance(thing, Mapping):
        return sorted(([digits(key), digits(value)] for key, value in thing.items()), key=repr)
    if isinstance(thing, tuple | list):
        named = all(hasattr(item, "name") for item in thing)
        return [digits(item) for item in (sorted(thing, key=lambda i: i.name.lower()) if named else thing)]
    if isinstance(thing, set | frozenset):
        return sorted(map(digits, thing))
    if isinstance(thing, np.ndarray):
        return thing.tolist()
    if isinstance(thing, str):
        return thing.lower()
    assert thing is None or isinstance(thing, int | float | date), type(thing)
    return thing


def said(book):
    return [f"{note.verdict}: {note.subject}: {note.note}" for note in book.notes]


def book_from_ranges(*ranges):
    return reader.read(tables_among(ranges)).sound_book()
