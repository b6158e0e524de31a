"""The titles and footnotes of a book's table: each is obeyed, plainly harmless, or warned of."""

import re
from datetime import date
from statistics import median

from xlcva.cells.book.notes import Notes
from xlcva.cells.tables.headers import Headers
from xlcva.cells.tables.table import DECIMALS_UNDER, Table
from xlcva.cells.values.argument import try_read
from xlcva.cells.values.currencies import CURRENCIES, without_currency
from xlcva.cells.values.dates import day
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.header_units import date_order_in, lone_unit, units_in
from xlcva.cells.values.locale import Spelling
from xlcva.cells.values.text import is_blank, listed, shown
from xlcva.cells.values.usual_ranges import STALE_DAYS
from xlcva.cells.values.words import words

AMOUNTS = {
    "trades": ("Notional", "Second notional", "Buy amount", "Sell amount", "Value"),
    "notionals": ("Notional",),
    "netting_sets": (
        "Threshold",
        "Own threshold",
        "Minimum transfer",
        "Independent amount",
        "Collateral held",
    ),
    "profiles": ("Mean", "Std dev", "EPE", "ENE", "PFE"),
}
_RATES = {
    "rates": ("Zero rate", "Par rate"),
    "fixings": ("Rate",),
    "factors": ("Volatility",),
    "volatilities": ("Volatility",),
    "correlations": ("Correlation",),
}
_SCALES = {"k": "thousands", "m": "millions", "bn": "billions"}
_HARMLESS = words(
    "trade blotter deal position portfolio book desk list table report export extract data market curve "
    "quote cds par spread credit rate zero discount interest swap ois fx forward option equity derivative "
    "otc counterparty netting set csa collateral term agreement factor volatility correlation matrix fixing "
    "notional schedule profile exposure as at on for by from to with all our a is are date valuation cob "
    "eod close closing business day daily end generated exported printed run created source page row record "
    "count confidential internal use only made up sample example live open outstanding mid cva xva input "
    "amount figure value senior unsecured thousand million billion m mm mn k bn s bp bps basis point "
    "percent dd yyyy yy am pm utc mtm npv price name cumulative default probability hazard survival "
    "upfront holiday calendar bank public"
)
VOLATILITY_WORDS = words(
    "volatility swaption normal bachelier black lognormal log atm atmf money forward implied mid expiry exp "
    "option tenor swap tail maturity term structure strip grid surface year annual annualised annualized "
    "ois fx equity rate x vs"
)
"""More that may stand in the title of some volatilities. Their reader refuses Black ones for a rate."""
_DATE = (
    r"\d{4}-\d\d-\d\d|\d\d?[-/. ]{1,2}(?:\d\d?|[A-Za-z]{3,9})[-/., ]{1,2}\d{2,4}|[A-Za-z]{3,9} \d\d?,? \d{4}"
)


def titles_of(table: Table) -> list[tuple[str, object]]:
    return titles_above(table.grid, table.header_row or 0)


def titles_above(grid: Grid, header_row: int) -> list[tuple[str, object]]:
    """The place of each filled cell above the header, and the cell."""
    return [(grid.place(i, j), cell) for i, j, cell in grid.top_cells(header_row) if not is_blank(cell)]


def with_titles(
    table: Table,
    name: str,
    titles: list[tuple[str, object]],
    headers: Headers,
    today: date | None,
    notes: Notes,
    harmless: frozenset[str] = frozenset(),
) -> Table:
    """Applies the units, the currency and the order of dates that titles give to the table.

    A title with a stale date, or with words that may change the table's meaning, is warned of. `harmless`
    has more words that cannot.
    """
    for place, cell in titles:
        said = cell if isinstance(cell, str) else ""
        if today and (dates := _dates_in(cell)) and all(abs((today - d).days) > STALE_DAYS for d in dates):
            note = f"the table is dated {dates[0]}, and was used as it stands for {today}."
            notes.warn(name, "Title", note, place)
        if not said or lone_unit(said) in {header.unit for _, header in table.columns.values()} - {""}:
            continue
        if (day_first := date_order_in(said)) is not None:
            for column in table.columns:
                stated = [
                    (j, h if h.day_first is not None else h._replace(day_first=day_first))
                    for j, h in table.sources(column)
                ]
                table = table.with_columns(column, stated)
        table = _with_currency(table, name, said)
        for unit in sorted(units_in(said)):
            table = _with_unit(table, name, unit, said, place, notes)
        if (
            not headers.match(said)
            and not headers.is_ignored(said)
            and (unread := unread_words(said, harmless))
        ):
            note = (
                f"the title {shown(said)} was not read, and {listed(map(shown, unread), 'and', 3)} may "
                "change what the table means. If not, clear it, or add a row to synonyms, with it as Word "
                "and Means ignore."
            )
            notes.warn(name, "Title", note, place)
    return table


def _with_currency(table: Table, name: str, title: str) -> Table:
    """Records a title's currency on the amounts: "Amounts in USD" gives one, but "USD swaps" does not."""
    rest, currencies = without_currency(title[:500], "¤")
    if not currencies or not (
        units_in(title) or re.search(r"(?i)\bin ¤|\(¤\)|amount|notional|equivalent", rest)
    ):
        return table
    is_of_values = words(title) & words("value mtm npv") and "notional" not in words(title)
    for column in ("Value",) if is_of_values and name == "trades" else AMOUNTS.get(name, ()):
        table = table.with_columns(
            column, [(j, h._replace(titled_in=currencies)) for j, h in table.sources(column)]
        )
    return table


def _with_unit(table: Table, name: str, unit: str, title: str, place: str, notes: Notes) -> Table:
    """Applies a title's unit to the bare numbers if their size fits it, and else may warn."""
    columns = [c for c in (AMOUNTS if unit in _SCALES else _RATES).get(name, ()) if table.bare_numbers(c)]
    # A title that names columns applies to those alone: "Notionals in millions" does not scale Value.
    subject = words(title) - {"amount", "value"}
    named = [c for c in columns if any(words(h.typed) & subject for _, h in table.sources(c))]
    columns = named or columns
    sizes = [abs(value) for column in columns for _, value in table.bare_numbers(column) if value]
    fits = sizes and (median(sizes) < 1e6 if unit in _SCALES else max(sizes) >= DECIMALS_UNDER)
    if fits and (unit in _SCALES or name in ("rates", "fixings", "volatilities") or max(sizes) > 1):
        for column in columns:
            table = table.with_unit(column, unit)
        read = f"As its title says, {listed(columns, 'and')} was read in {_SCALES.get(unit, unit)}."
        notes.note(name, "Unit", read)
    elif unit not in {h.unit for _, h in table.columns.values()} and (sizes or not _is_handled(name, unit)):
        note = f"the unit in the title was not applied. Put ({unit}) in each header that it is for."
        notes.warn(name, "Unit", note, place)
    return table


def _is_handled(name: str, unit: str) -> bool:
    """Whether a title's unit needs no warning, as the table's own reader or its cells decide it."""
    return unit == "bp" or name == "credit" or name in (AMOUNTS if unit in _SCALES else _RATES)


def unread_words(title: str, harmless: frozenset[str]) -> list[str]:
    """The words of a title that may change its table's meaning.

    What follows "Source:" or "Generated" only says who made the table, and is harmless.
    """
    text = re.sub(
        rf"(?i)(sources?:|\b(generated|exported|printed|run)\b).*|(?<=\d)T\d\S*|{_DATE}", " ", title[:500]
    )
    typed = re.findall(r"[^\W\d_]+", text)
    return [word for word in typed if word.upper() not in CURRENCIES and words(word) - _HARMLESS - harmless]


def _dates_in(cell: object) -> list[date]:
    """Every date that a title may give: 03/04/2027 counts both as 3 April and as 4 March."""
    dates = []
    for each in re.findall(_DATE, cell[:500]) if isinstance(cell, str) else [cell]:
        for day_first in (True, False):
            with Spelling((), stated_day_first=day_first):
                dates.append(try_read(day, each))
    return list(filter(None, dates))
