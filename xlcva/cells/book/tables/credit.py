"""Each counterparty's survival curve: from its own rows of the credit table, a proxy's, or its peers'."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from xlcva.book.sources import CreditSource, bootstrapped
from xlcva.cells.arguments.curves.quote_doubts import credit_doubts, quote_place
from xlcva.cells.arguments.curves.quote_tables import ARBITRAGE, credit_quotes
from xlcva.cells.arguments.curves.quote_times import read_maturities
from xlcva.cells.arguments.curves.quote_values import recoveries
from xlcva.cells.book.names import Names, one_spelling
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.tables.parties import Counterparties
from xlcva.cells.book.tables.peers import PEERS, PeerGroup
from xlcva.cells.book.tables.settings import Basics
from xlcva.cells.book.units import with_spread_units
from xlcva.cells.tables.quote_headers import QUOTES, TIMES
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import text
from xlcva.cells.values.text import did_you_mean, key, listed, nearest, shown
from xlcva.cells.values.usual_ranges import RANGES
from xlcva.curves.bootstrap.hazard import Arbitrage, Credit, QuotedCurve, proxy_curve
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.quotes import SPREADS, Quote
from xlcva.curves.survival import STANDARD_RECOVERY
from xlcva.dates.tenors import When, label
from xlcva.errors import InputError, error_context

_MOST_COMPARISONS = 200_000


class _Party(NamedTuple):
    row: int
    name: str
    arbitrage: Arbitrage
    proxy: str | None
    multiplier: float | None


def read_curves(
    counterparties: Counterparties, credit: Table, basics: Basics, discount: DiscountCurve, notes: Notes
) -> tuple[dict[str, QuotedCurve], dict[str, CreditSource]]:
    """The survival curve of each counterparty and proxy whose quotes have no error, and its source."""
    parties, names, known = counterparties
    groups = _by_name(credit, known, notes)
    columns = credit.present(QUOTES)
    quoted = {name: rows for name, rows in groups.items() if any(map(rows.filled, columns))}
    rows = [
        _Party(i, name, *cells)
        for i, cells in notes.sound_rows(
            parties.attempt("Arbitrage", ARBITRAGE, basics.arbitrage),
            parties.attempt("Proxy", partial(_proxy, Names(quoted, "credit with any quote")), None),
            parties.attempt("Proxy multiplier", _multiplier, None),
        )
        if (name := names[i])
    ]
    wanted = {party.name: party.arbitrage for party in rows if party.name in quoted}
    for party in rows:
        with notes.collecting():
            _check_source(parties, party, groups, quoted, notes)
        if party.name not in quoted and party.proxy in quoted and party.proxy not in known.names:
            wanted[party.proxy] = (
                "floor" if "floor" in (wanted.get(party.proxy), party.arbitrage) else "error"
            )
    own_rows = {party.name: [parties.take([party.row])] for party in rows}
    recovery_of, credits = dict[str, float](), dict[str, Credit]()
    for name in {**own_rows, **wanted}:
        with notes.collecting():
            recovery_of[name] = _recovery(
                name, [*own_rows.get(name, ()), *filter(None, [groups.get(name)])], notes
            )
    for name, arbitrage in wanted.items():
        with notes.collecting():
            quotes = _quotes(name, quoted[name], basics, notes)
            if name in recovery_of:
                credits[name] = Credit(quotes, recovery_of[name], arbitrage)
    with notes.collecting():
        _check_unused(quoted, {*wanted, *(name for name in known.names if name in quoted)}, basics, notes)
    curves = _bootstrapped(credits, discount, basics, notes)
    peers = PeerGroup(parties, names, dict(curves), notes)
    sources = {}
    for party in (party for party in rows if party.name not in quoted and party.name in recovery_of):
        with notes.collecting():
            recovery = recovery_of[party.name]
            source = CreditSource(recovery, party.arbitrage, multiplier=party.multiplier or 1.0)
            if party.proxy in quoted and party.proxy in curves:
                curves[party.name] = _from_proxy(parties, party, curves[party.proxy], recovery, notes)
                sources[party.name] = source._replace(proxy=party.proxy)
            elif party.proxy == PEERS and PEERS not in quoted:
                curves[party.name] = peers.curve(party.row, party.multiplier, recovery)
                sources[party.name] = source._replace(arbitrage="floor", traits=peers.used[party.name])
    for name in credits.keys() & curves.keys():
        own = curves[name]
        sources[name] = CreditSource(own.recovery, own.arbitrage, own.quotes, traits=peers.used.get(name))
    for name, curve in curves.items():
        for i in curve.floored:
            quote = curve.quotes[i]
            why = "As Arbitrage is floor" if name in quoted or curve.proxy else "From its peers"
            note = f"{why}, {quote} is priced as {quote.shown(round(curve.repriced[i], 6))}."
            notes.warn(name, "Quote not met", f"{note} It would need a negative hazard rate.")
    return curves, dict(sorted(sources.items()))


def _by_name(credit: Table, known: Names, notes: Notes) -> dict[str, Table]:
    """Splits the credit table into the rows of each name."""
    for needed in (["Counterparty"], list(TIMES)):
        if not credit.present(needed):
            raise credit.missing(needed)
    if not credit.present(QUOTES):
        raise credit.missing(["Spread", "Upfront", "Price", "Hazard rate"])
    sound = dict(notes.sound_rows(credit.attempt("Counterparty", text, REQUIRED)))
    typed = one_spelling([known.find(name) or name for (name,) in sound.values()])
    table = with_spread_units(credit.take(sound), "credit", ("Spread", "Quoted spread"), typed, notes)
    return table.groups(typed)


def _bootstrapped(
    credits: dict[str, Credit], discount: DiscountCurve, basics: Basics, notes: Notes
) -> dict[str, QuotedCurve]:
    """Bootstraps all curves at once, which is quick. If that fails, does each alone to list every error."""
    with suppress(InputError):
        return bootstrapped(credits, discount, basics.valuation_date)
    found: dict[str, QuotedCurve] = {}
    for name, credit in credits.items():
        with notes.collecting():
            found |= bootstrapped({name: credit}, discount, basics.valuation_date)
    return found


def _from_proxy(
    parties: Table, party: _Party, proxy: QuotedCurve, recovery: float, notes: Notes
) -> QuotedCurve:
    multiplier = notes.default(party.name, "Proxy multiplier", party.multiplier, 1.0)
    notes.note(party.name, "Proxy", f"Its spreads are {multiplier:g} times those of {party.proxy}.")
    with error_context(f"{parties.place(party.row, 'Proxy')}, at {multiplier:g} times {party.proxy}"):
        return proxy_curve(proxy, multiplier, recovery=recovery, arbitrage=party.arbitrage)


def _proxy(quoted: Names, cell: object) -> str:
    """Reads a quoted name, or PEERS where no name is spelt so."""
    is_peers = key(typed := text(cell)) in ("peer", "peers", "peergroup", "crosssection")
    return quoted.find(typed) or (PEERS if is_peers else quoted(cell))


def _multiplier(cell: object) -> float:
    if (value := numbers.positive(cell.rstrip("xX× ") if isinstance(cell, str) else cell)) >= 50:
        raise InputError(f"{shown(cell)} would be {value:g} times the spreads. Did you mean {value:g}%?")
    return value


def _recovery(name: str, tables: Sequence[Table], notes: Notes) -> float:
    """A name's recovery, from its row of counterparties or from beside its quotes. They must agree."""
    given = None
    for rows in tables:
        for i, value in enumerate(recoveries(rows) if "Recovery" in rows or "LGD" in rows else ()):
            column = "Recovery" if rows.filled("Recovery") or value is None else "LGD"
            if given is not None and value not in (None, given):
                raise rows.error(i, column, f"{name} has {value:g} here, and {given:g} elsewhere. Keep one.")
            if given is None and (given := value) is not None and (doubt := RANGES["recovery"].doubt(given)):
                said = (
                    doubt if column == "Recovery" else f"it makes a recovery of {given:.2%}. Check its unit."
                )
                notes.warn(name, "Unusual value", said, rows.place(i, column))
    return notes.default(name, "Recovery", given, STANDARD_RECOVERY, f"{STANDARD_RECOVERY:.0%}")


def _check_source(
    parties: Table, party: _Party, groups: dict[str, Table], quoted: dict[str, Table], notes: Notes
) -> None:
    """Refuses a counterparty with neither quotes nor a proxy, and warns of one that has both."""
    if party.name in quoted:
        if party.proxy or party.multiplier not in (None, 1):
            notes.warn(
                party.name, "Not used", "It has quotes of its own, so its proxy terms were left alone."
            )
    elif party.proxy is None:
        hint = did_you_mean(party.name, (name for name in groups if name != party.name))
        said = f"{party.name} has no quote in credit.{hint} Add its quotes there, or give it a Proxy."
        raise parties.error(party.row, "Counterparty", said)


def _quotes(name: str, rows: Table, basics: Basics, notes: Notes) -> Sequence[Quote]:
    quotes, left_out = credit_quotes(rows, basics.valuation_date)
    if left_out:
        blank = listed(sorted(set(map(label, left_out)), key=lambda when: (len(when), when)), "and", 12)
        notes.warn(name, "Blank quote", f"It has no quote for {blank}, which its curve leaves out.")
    zeros = [quote for quote in quotes if quote.kind in SPREADS and not quote.value]
    is_riskless = len(zeros) == len(quotes)
    for quote in zeros:
        said = "0 was taken to stand for no quote, and left out."
        if is_riskless:
            said = "if 0 stands for no quote, clear it."
        notes.warn(name, "Unusual value", said, quote_place(rows, quote.place))
    quotes = [quote for quote in quotes if is_riskless or quote not in zeros]
    for place, doubt in credit_doubts(quotes, basics.valuation_date):
        notes.warn(name, "Unusual value", doubt, quote_place(rows, place))
    kinds = {quote.kind for quote in quotes}
    if "price" in kinds and None in rows.optional("Frequency", text, None):
        notes.default(name, "A bond's Frequency", None, 2, "two coupons a year")
    if "spread" in kinds and rows.filled("Coupon"):
        notes.note(
            name, "Not used", "Spread is a par spread, which has no Coupon. If need be, use Quoted spread."
        )
    return quotes


def _check_unused(quoted: dict[str, Table], used: set[str], basics: Basics, notes: Notes) -> None:
    """Reports the names in credit that are no counterparty or proxy.

    Credit may hold more names than the book uses, but a typo must not take a quote off a curve. So a name
    that is near to one whose curve lacks its tenors is refused.
    """
    unused = [name for name in quoted if name not in used]
    if not unused:
        return
    tenors = {name: frozenset(read_maturities(rows, basics.valuation_date)) for name, rows in quoted.items()}
    by_tenors: dict[frozenset[When | None], list[str]] = {}
    for name in sorted(used):
        by_tenors.setdefault(tenors[name], []).append(name)
    for name in unused:
        if len(unused) * len(by_tenors) > _MOST_COMPARISONS:
            notes.warn(
                name, "Not used", "It is in credit, but is no counterparty or proxy. Check its spelling."
            )
            continue
        lacking = [
            other for own, others in by_tenors.items() if own.isdisjoint(tenors[name]) for other in others
        ]
        lacking = lacking[: _MOST_COMPARISONS // len(unused)]
        if near := nearest(name, lacking) or next(
            (o for o in lacking if len(o) > 3 and key(o) in key(name)), None
        ):
            said = f"{shown(name)} is no counterparty or proxy. Did you mean {near}? If not, clear its rows."
            raise quoted[name].error(0, "Counterparty", said)
        # Too few tenors for a curve of its own suggest a row that has strayed from another name.
        say = notes.warn if lacking else notes.note
        say(name, "Not used", "It is in credit, but is no counterparty or proxy. Its quotes were left alone.")
