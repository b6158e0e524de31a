"""The factors table."""

import math
from typing import Any, NamedTuple

from xlcva.cells.book.names import currency, pair_in, typed_names, unique
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.schema import factor_kind
from xlcva.cells.tables.column_cells import is_placeholder
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import text
from xlcva.cells.values.currencies import SUBUNITS
from xlcva.cells.values.text import shown
from xlcva.cells.values.usual_ranges import PRICE_RATIO, RANGES, usual_spot, volatility_range
from xlcva.errors import InputError, error_context
from xlcva.limits import MAX_FACTORS, require_at_most
from xlcva.market.factors import EquityFactor, Factor, FxFactor, RateFactor

# No well-known currency has moved this far in a decade, but a quote per 100 lies further off.
_SPOT_RATIO = 30


class _Row(NamedTuple):
    name: str
    kind: str
    currency: str | None
    spot: float | None
    volatility: float | None
    mean_reversion: float | None
    dividend_yield: float | None
    issuer: str | None
    is_index: bool


class Typed(NamedTuple):
    """What a factor's row gives of the terms that quotes can give too. `place` is that of its Volatility."""

    has_volatility: bool
    has_mean_reversion: bool
    place: str


class Factors(NamedTuple):
    sound: list[Factor]
    names: list[str]
    """With those whose rows have an error."""
    in_pence: set[str]
    rows: dict[str, Typed]


def read_factors(table: Table | None, base_currency: str, has_quotes: bool, notes: Notes) -> Factors:
    """A blank Volatility or Mean reversion is 0 here. `with_volatilities` settles what it means."""
    found = Factors([], [], set(), {})
    if table is None:
        return found
    with notes.collecting(), error_context(table.source):
        require_at_most("factors", len(table), MAX_FACTORS)
    names = typed_names(table, "Factor", notes)
    factors: dict[int, Factor] = {}
    for i, cells in notes.sound_rows(
        table.attempt("Kind", factor_kind, REQUIRED),
        table.attempt("Currency", _quoted_in, None),
        table.attempt("Spot", numbers.positive, None),
        table.attempt("Volatility", numbers.volatility, None if has_quotes else REQUIRED),
        table.attempt("Mean reversion", numbers.not_negative, None),
        table.attempt("Dividend yield", numbers.rate, None),
        [name if isinstance(name, str) else None for name in table.attempt("Issuer", _issuer, None)],
    ):
        if (name := names[i]) is None:
            continue
        kind, *terms = cells
        row = _Row(name, kind.removesuffix(" index"), *terms, kind == "equity index")  # type: ignore[call-arg]
        if row.kind == "equity" and row.spot and (row.currency in SUBUNITS or table.unit("Spot") == "pence"):
            whole = SUBUNITS.get(row.currency or "", row.currency)
            row = row._replace(currency=whole, spot=numbers.shifted(row.spot, -2))
            said = f"It is quoted in hundredths, so its Spot is {row.spot:g} {whole or base_currency}."
            notes.note(name, "Unit", said)
            found.in_pence.add(name)
        with notes.collecting():
            factors[i] = _factor(table, i, row, base_currency, notes)
            names[i] = factors[i].name
            given = row.volatility is not None, row.mean_reversion is not None
            found.rows[factors[i].name] = Typed(*given, table.place(i, "Volatility"))
            for column, doubt in factor_doubts(factors[i]).items():
                notes.warn(factors[i].name, "Unusual value", doubt, table.place(i, column))
    names = unique(table, "Factor", names, [name and name.casefold() for name in names], {}, notes)
    # Past the limit the book is refused, and a market of them all would be slow to build.
    found.sound.extend([factor for i, factor in factors.items() if names[i]][:MAX_FACTORS])
    found.names.extend(filter(None, names))
    return found


def _factor(table: Table, i: int, row: _Row, base_currency: str, notes: Notes) -> Factor:
    for column, value, kinds in (
        ("Spot", row.spot, ("fx", "equity")),
        ("Mean reversion", row.mean_reversion, ("rate",)),
        ("Dividend yield", row.dividend_yield, ("equity",)),
        ("Issuer", row.issuer, ("equity",)),
    ):
        if value and row.kind not in kinds:
            notes.warn(
                row.name, "Not used", f"A factor of kind {row.kind} has no {column}: it was left alone."
            )
    volatility = row.volatility or 0.0
    if row.kind == "rate":
        with error_context(table.place(i, "Factor")):
            if len(row.name) != 3:
                raise InputError(f"a rate factor is named by its currency. Change {shown(row.name)} to one.")
            name = currency(row.name)
        _require_currency(table, i, row, name)
        with error_context(table.place(i)):
            return RateFactor(name, volatility, row.mean_reversion or 0.0)
    if row.spot is None:
        raise table.error(i, "Spot", f"{row.name} has no Spot. Give today's price.")
    if row.kind == "fx":
        if (pair := pair_in(row.name)) is None:
            raise table.error(i, "Factor", f"{shown(row.name)} is not a pair. Give one such as EURUSD.")
        _require_currency(table, i, row, pair[3:])
        with error_context(table.place(i)):
            return FxFactor(pair[:3], pair[3:], row.spot, volatility)
    quoted_in = notes.default(row.name, "Currency", row.currency, base_currency, "the base currency")
    dividends = notes.default(row.name, "Dividend yield", row.dividend_yield, 0.0)
    with error_context(table.place(i)):
        return EquityFactor(
            row.name, quoted_in, row.spot, volatility, dividends, issuer=row.issuer, is_index=row.is_index
        )


def _require_currency(table: Table, i: int, row: _Row, wanted: str) -> None:
    if row.currency not in (None, wanted):
        said = f"{row.name} is quoted in {wanted}, not {row.currency}. Give {wanted}, or rename it."
        raise table.error(i, "Currency", said)


def factor_doubts(factor: Factor) -> dict[str, str]:
    """The warning for each of its values that is unusual, by column."""
    kind = {RateFactor: "rate", FxFactor: "fx", EquityFactor: "equity"}[type(factor)]
    doubts = {"Volatility": volatility_range(kind, factor.name).doubt(float(factor.steps.levels[0]))}
    if isinstance(factor, EquityFactor):
        doubts["Dividend yield"] = RANGES["dividend yield"].doubt(factor.dividend_yield)
    if isinstance(factor, FxFactor) and (usual := usual_spot(factor.foreign, factor.currency)):
        off, upside_down = abs(math.log(factor.spot / usual)), abs(math.log(factor.spot * usual))
        said = f"{factor.spot:g} would be the {factor.currency} for one {factor.foreign}"
        if off > math.log(PRICE_RATIO) and upside_down < off / 3:
            doubts["Spot"] = (
                f"{said}, and looks upside down. Write {1 / factor.spot:.6g}, or turn the pair round."
            )
        elif off > math.log(_SPOT_RATIO):
            doubts["Spot"] = f"{said}, which is usually nearer {usual:.2g}. Check its unit."
    return {column: doubt for column, doubt in doubts.items() if doubt}


def _issuer(cell: Any) -> str | None:
    return None if is_placeholder(cell) else text(cell)


def _quoted_in(cell: Any) -> str:
    return code if (code := text(cell)) in SUBUNITS else currency(cell)
