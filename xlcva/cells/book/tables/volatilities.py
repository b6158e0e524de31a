"""The volatilities table, and the fit of the factors to it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from statistics import median
from typing import Any, NamedTuple

from xlcva.cells.book.notes import Notes
from xlcva.cells.book.tables.factors import Factors
from xlcva.cells.book.tables.volatility_factors import row_factors
from xlcva.cells.tables.column_cells import is_placeholder
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.text import clean, shown
from xlcva.cells.values.usual_ranges import volatility_range
from xlcva.dates.tenors import Tenor, When, years_between
from xlcva.errors import InputError, error_context
from xlcva.limits import MAX_EXPIRIES, MAX_VOLATILITIES, require_at_most, require_horizon
from xlcva.market.calibration import calibrated, model_volatilities, quoted_expiry
from xlcva.market.factors import PRICE_LIMIT, RATE_LIMIT, Factor, FxFactor, RateFactor
from xlcva.market.market import Market
from xlcva.market.volatility_quotes import LAST_FITTED_YEAR, VolatilityQuote, VolatilityQuotes

_SWAPTION = r"(?i)([\d.]+ ?[dwmy]) ?[x×/-]? ?(\d+ ?y)|([\d.]+) ?[x×] ?(\d+)"
# Bare numbers from the first on are bp. Under the second they may be Black volatilities in %, or bp a day.
_BP_FROM, _SURELY_BP = 2, 30
_OUTLIER, _MET = 4, 0.002
_NORMAL = "Give normal volatilities, such as 95bp: each is near the Black one times the swap's forward rate."


class _Placed(NamedTuple):
    quote: VolatilityQuote
    place: str


def with_volatilities(
    market: Market, tables: Sequence[Table], factors: Factors, is_whole: bool, notes: Notes
) -> Market:
    """The market, with its factors fitted to their quotes. Unless it `is_whole`, those are only read."""
    failures, found = notes.failures, dict[str, dict[tuple[date, Tenor | None], _Placed]]()
    for table in tables:
        for name, rows in table.groups(row_factors(table, market, factors.names, notes)).items():
            if name and name in market.positions:
                with notes.collecting():
                    _read(
                        rows,
                        market.factors[market.positions[name]],
                        market,
                        found.setdefault(name, {}),
                        notes,
                    )
    quotes, has_failed = {}, notes.failures > failures
    for factor in market.factors:
        with notes.collecting():
            placed = list(found.get(factor.name, {}).values())
            if own := _settled(factor, placed, factors, market.valuation_date, has_failed, notes):
                quotes[factor.name] = own
    if not quotes or not is_whole or notes.failures > failures:
        return market
    # Rates come first, since a price's variance holds theirs.
    for name in sorted(quotes, key=lambda name: market.rate(name) is None):
        with (
            notes.collecting(),
            error_context(f"{next(iter(found[name].values())).place}, the fit of {name}"),
        ):
            market = calibrated(
                replace(market, volatilities={**market.volatilities, name: quotes[name]}), [name]
            )
            _remark_on_fit(market, name, found[name], notes)
    return market


def _read(
    table: Table,
    factor: Factor,
    market: Market,
    found: dict[tuple[date, Tenor | None], _Placed],
    notes: Notes,
) -> None:
    """Adds one factor's rows to `found`."""
    is_rate, today = isinstance(factor, RateFactor), market.valuation_date
    if "Expiry" not in table and "Tenor" in table and not is_rate:
        # FX screens say tenor for the option's own life.
        table = table.with_columns("Expiry", table.sources("Tenor")).with_columns("Tenor", [])
    if "Volatility" not in table:
        raise table.missing(["Volatility"])
    table = _with_unit(table, factor, notes)
    for i, ((when, implied), tenor, value) in notes.sound_rows(
        table.attempt("Expiry", _expiry, REQUIRED),
        table.attempt("Tenor", lambda cell: None if is_placeholder(cell) else dates.tenor(cell), None),
        table.attempt(
            "Volatility", lambda cell: None if is_placeholder(cell) else numbers.number(cell), None
        ),
    ):
        with notes.collecting():
            if not value:
                said = "it is blank or 0, which was taken for no quote."
                notes.warn(factor.name, "Blank quote", said, table.place(i, "Volatility"))
                continue
            with error_context(table.place(i, "Expiry")):
                if (expiry := quoted_expiry(market, factor, when)) <= today:
                    raise InputError(f"it expires on {expiry}, which is not after {today}. Take it out.")
                require_horizon("Expiry", years_between(today, expiry))
            with error_context(table.place(i, "Tenor")):
                tenor = _checked_tenor(factor, tenor, implied)
            with error_context(place := table.place(i, "Volatility")):
                _check_size(value, is_rate)
            new = _Placed(VolatilityQuote(expiry, tenor, value, when), place)
            if (old := found.setdefault((expiry, tenor), new)).quote.value != value:
                said = f"{factor.name} has another quote for this expiry, in {old.place}."
                raise InputError(f"{place}: {said} Keep the one that is at the money.")


def _expiry(cell: Any) -> tuple[When, Tenor | None]:
    """Reads an expiry, or a swaption's name such as 1Yx5Y, which has its tenor too."""
    if isinstance(cell, str) and (found := re.fullmatch(_SWAPTION, clean(cell))):
        return dates.term(found[1] or found[3]), dates.tenor(found[2] or found[4])
    return dates.term(cell), None


def _checked_tenor(factor: Factor, tenor: Tenor | None, implied: Tenor | None) -> Tenor | None:
    if tenor and implied and tenor != implied:
        raise InputError(f"it is {tenor}, and Expiry names a swap of {implied}. Keep one.")
    tenor = tenor or implied
    if not isinstance(factor, RateFactor) and tenor:
        raise InputError(f"an option on {factor.name} has an Expiry, and no Tenor. Clear it.")
    if isinstance(factor, RateFactor) and (not tenor or tenor.years < 1 / 13):
        raise InputError(
            f"a swaption on {factor.name} needs the length of its swap. Give a Tenor such as 5Y."
        )
    return tenor


def _check_size(value: float, is_rate: bool) -> None:
    if value < 0:
        raise InputError("it is negative, which a volatility cannot be. Give one above 0.")
    if value >= (RATE_LIMIT if is_rate else PRICE_LIMIT):
        mend = _NORMAL if is_rate else "Give a percentage with its sign, as in 8.5%."
        raise InputError(f"it was read as {value:.0%} a year, which is too much. {mend}")


def _with_unit(table: Table, factor: Factor, notes: Notes) -> Table:
    """Rates and prices share the column, so each factor's bare numbers get the unit that their size shows."""
    is_rate = isinstance(factor, RateFactor)
    for said in (table.columns["Volatility"][1].typed, *table.labels) if is_rate else ():
        rest, count = re.subn(r"(?i)black|log[ -]?normal|shifted", "", said)
        if count and "normal" not in rest.lower():
            raise table.error(0, "Volatility", f"{shown(said)} does not mean a normal volatility. {_NORMAL}")
    sizes = sorted((abs(value), i) for i, value in table.bare_numbers("Volatility") if value)
    size, row = sizes[len(sizes) // 2] if sizes else (0.0, 0)
    if is_rate and RATE_LIMIT <= size < _BP_FROM:
        mend = f"If it is normal and in %, write {size:g}%, or put (%) in the header. If not: {_NORMAL}"
        raise table.error(row, "Volatility", f"{size:g} is too large for a normal volatility. {mend}")
    if size < (_BP_FROM if is_rate else PRICE_LIMIT):
        return table
    unit = "bp" if is_rate else "%"
    if is_rate and size < _SURELY_BP:
        said = (
            f"it was read as a normal volatility of {size:g} bp a year. To say that it is, write {size:g}bp."
        )
        notes.warn(factor.name, "Unit", said, table.place(row, "Volatility"))
    notes.note(factor.name, "Unit", f"Its volatilities have no unit, and were read in {unit}.")
    return table.with_unit("Volatility", unit)


def _settled(
    factor: Factor, placed: list[_Placed], factors: Factors, today: date, has_failed: bool, notes: Notes
) -> VolatilityQuotes | None:
    """The factor's quotes, weighed against what its row of factors gives or leaves blank."""
    name, row = factor.name, factors.rows[factor.name]
    quotes = VolatilityQuotes(tuple(each.quote for each in placed), today) if placed else None
    is_matrix = quotes is not None and quotes.shows_mean_reversion.any()
    if isinstance(factor, RateFactor) and not row.has_mean_reversion and not is_matrix:
        why = "0, as a strip cannot show it" if quotes else ""
        notes.default(name, "Mean reversion", None, 0.0, why)
    if quotes is None:
        if not row.has_volatility and not has_failed:
            raise InputError(
                f"{row.place}: it is blank, and volatilities has no quote for {name}. Give either."
            )
        return None
    with error_context(placed[-1].place):
        require_at_most(f"expiries of {name}", quotes.expiries.size, MAX_EXPIRIES, "Keep the liquid ones.")
        require_at_most(f"quotes of {name}", len(placed), MAX_VOLATILITIES, "Keep the liquid ones.")
    if row.has_volatility:
        notes.warn(name, "Not used", "it was left alone, as volatilities has quotes. Clear it.", row.place)
    kind = "rate" if isinstance(factor, RateFactor) else "fx" if isinstance(factor, FxFactor) else "equity"
    usual, middle = volatility_range(kind, name), median(quotes.values.tolist())
    for quote, place in placed:
        doubt = usual.doubt(quote.value)
        if not doubt and not 1 / _OUTLIER < quote.value / middle < _OUTLIER:
            doubt = (
                f"it is {usual.shown(quote.value)}, and the others are near {usual.shown(middle)}. Check it."
            )
        if doubt:
            notes.warn(name, "Unusual value", doubt, place)
    return replace(quotes, fits_mean_reversion=bool(is_matrix) and not row.has_mean_reversion)


def _remark_on_fit(
    market: Market, name: str, placed: dict[tuple[date, Tenor | None], _Placed], notes: Notes
) -> None:
    factor, quotes = market.factors[market.positions[name]], market.volatilities[name]
    errors = model_volatilities(market, name) / quotes.values - 1
    for row, level in enumerate(factor.steps.levels):
        own = (quotes.rows == row) & quotes.is_fitted
        if (level == 0 or not isinstance(factor, RateFactor)) and (excess := errors[own].mean()) > _MET:
            cause = "earlier expiries" + " and the rates" * (not isinstance(factor, RateFactor))
            said = (
                f"no volatility meets it, as {cause} already give {excess:.1%} more. The least was taken. "
                "Check it, and the quote before it."
            )
            notes.warn(name, "Quote not met", said, placed[quotes.quotes[own.argmax()][:2]].place)
    fitted = errors[quotes.is_fitted]
    error = (fitted**2).mean() ** 0.5
    said = f"It is fitted to {fitted.size} of its quotes, with a root mean square error of {error:.1%}."
    if quotes.fits_mean_reversion:
        said += f" Mean reversion is blank: fitted {market.model(name).mean_reversion:.4f}."
    if left_out := errors.size - fitted.size:
        said += f" The other {left_out} end after {LAST_FITTED_YEAR} years, and are only compared."
    notes.note(name, "Calibration", said)
