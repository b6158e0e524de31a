"""The settings table."""

from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from xlcva.book.book import Settings
from xlcva.cells.arguments.curves.quote_tables import ARBITRAGE
from xlcva.cells.arguments.method_options import book_method_name
from xlcva.cells.book.names import Names, currency
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.shapes.banners import without_banner
from xlcva.cells.book.tables.capital_terms import alpha
from xlcva.cells.tables.blocks import Block, read_block
from xlcva.cells.tables.headers import Headers
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.argument import Choice, Kind, flag
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.text import shown
from xlcva.curves.bootstrap.hazard import Arbitrage
from xlcva.errors import InputError, error_context

SPOT_LAG = Choice({"market": ["standard", "yes"], "none": ["no"]})
LIVE_REPORTS = Choice({"all": ["on", "yes"], "prices": ["price", "off", "no"]})
_WIDEST_SPREAD = 0.2


class Basics(NamedTuple):
    """The settings that the other tables are read by."""

    valuation_date: date
    base_currency: str
    arbitrage: Arbitrage
    block: Block
    has_spot_lag: bool = False


def read_basics(grid: Grid | None, names: Headers, notes: Notes) -> Basics:
    """After an error, today and no currency stand in, so that the other tables can still be checked."""
    basics = Basics(date.today(), "", "error", Block("settings", {}))
    if grid is None:
        return basics
    with notes.collecting():
        block = read_block(without_banner(grid), grid.source, names)
        basics = basics._replace(block=block)
        with notes.collecting():
            basics = basics._replace(valuation_date=block.required("Valuation date", dates.day))
        with notes.collecting():
            basics = basics._replace(base_currency=block.required("Base currency", currency))
        with notes.collecting():
            basics = basics._replace(has_spot_lag=block.optional("Spot lag", SPOT_LAG, "none") == "market")
        basics = basics._replace(arbitrage=block.optional("Arbitrage", ARBITRAGE, "error"))
    return basics


def has_costly_reports(block: Block, notes: Notes) -> bool:
    with notes.collecting():
        if block.optional("Live reports", LIVE_REPORTS, "all") == "prices":
            said = (
                "It is prices, so formulas show no exposure, limits, ladder, risk or stress. "
                "xlcva price --out has them all."
            )
            notes.note("settings", "Live reports", said)
            return False
    return True


def read_settings(block: Block, counterparties: Names, notes: Notes) -> Settings:
    settings = Settings()
    fields: list[tuple[str, str, Kind[Any], str]] = [
        ("Method", "method", book_method_name, settings.method),
        ("Paths", "paths", numbers.integer, "the method's own number"),
        ("Seed", "seed", numbers.integer, ""),
        ("PFE quantile", "pfe_quantile", numbers.number, f"{settings.pfe_quantile:.0%}"),
        ("Own name", "own_name", counterparties, "none, so there is no DVA"),
    ]
    # A book that has no use for these hears nothing of them.
    if "Borrowing spread" in block or "Lending spread" in block:
        fields += [
            ("Borrowing spread", "borrowing_spread", _funding_spread, "0, so there is no FCA"),
            ("Lending spread", "lending_spread", _funding_spread, "0, so there is no FBA"),
        ]
    later: list[tuple[str, str, Kind[Any], str]] = [
        ("First to default", "first_to_default", flag, ""),
        ("Alpha", "alpha", alpha, ""),
    ]
    fields += [each for each in later if each[0] in block]
    for name, field, kind, words in fields:
        with notes.collecting():
            given = block.optional(name, kind, None)
            value = notes.default("settings", name, given, getattr(settings, field), words)
            with error_context(block.place(name)):
                settings = replace(settings, **{field: value})
    if settings.first_to_default and "Own name" not in block:
        said = "it changes nothing, as our own default needs an Own name. Give that too."
        notes.warn("settings", "Not used", said, block.place("First to default"))
    return settings


def _funding_spread(cell: Any) -> float:
    if abs(value := numbers.number(cell)) >= _WIDEST_SPREAD:
        raise InputError(f"{shown(cell)} would be {1e4 * value:,.0f} bp. Give its unit, as in 80bp or 0.8%.")
    return value
