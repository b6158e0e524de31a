"""The curve of a counterparty whose Proxy is peers, and what the checks say of it."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial

from xlcva.cells.book.notes import Notes
from xlcva.cells.book.tables import traits
from xlcva.cells.tables.table import Table
from xlcva.cells.values.text import listed
from xlcva.curves.bootstrap.hazard import QuotedCurve, credit_curve
from xlcva.curves.peers import CrossSection, Peer, Traits, cross_section
from xlcva.curves.quotes import Quote
from xlcva.errors import InputError, raise_any

PEERS = "peers"
_COLUMNS = {"Rating": traits.rating, "Sector": traits.sector, "Region": traits.region}
# With fewer names than this, one name's own story is taken for its whole group's.
_FEWEST = 3
# Peers that are typically further than this from their fitted spreads, in logs, say little of another name.
_LOOSE = math.log(1.5)
_NEAREST, _MOST_NAMES = 6, 50


class PeerGroup:
    """The counterparties that have quotes of their own. Their traits are read only if a name needs them."""

    def __init__(
        self, table: Table, names: Sequence[str | None], quoted: Mapping[str, QuotedCurve], notes: Notes
    ) -> None:
        self._table, self._names, self._quoted, self._notes = table, names, quoted, notes
        self._fits: dict[Traits, CrossSection] = {}
        self.used: dict[str, Traits] = {}
        """The traits of each peer, and of each name that has been given a curve."""

    @cached_property
    def _traits(self) -> list[tuple[str | InputError | None, ...]]:
        table = self._table
        for name in table.present(("Sector", "Region")):
            # Beside these, an Industry or a Country is finer, and need not agree.
            table = table.with_columns(name, table.sources(name)[:1])
        columns = (table.attempt(name, kind, None, is_sure=True) for name, kind in _COLUMNS.items())
        return list(zip(*columns, strict=True))

    @cached_property
    def _peers(self) -> list[Peer]:
        peers = []
        for i, (name, cells) in enumerate(zip(self._names, self._traits, strict=True)):
            if name is None or name not in self._quoted:
                continue
            own = Traits(*(cell if isinstance(cell, str) else None for cell in cells))
            if error := next((cell for cell in cells if isinstance(cell, InputError)), None):
                column = list(_COLUMNS)[cells.index(error)]
                said = str(error).removeprefix(f"{self._table.place(i, column)}: ")
                self._notes.warn(name, "Peers", f"it is no peer: {said}", self._table.place(i, column))
            elif not any(own) or own.rating == traits.DEFAULTED or not self._quoted[name].hazards.any():
                said = "It is no peer, as it has no Rating, Sector or Region, or has defaulted."
                self._notes.note(name, "Peers", said)
            else:
                peers.append(Peer.of(name, own, self._quoted[name]))
                self.used[name] = own
        return sorted(peers, key=lambda peer: peer.name)

    def curve(self, row: int, multiplier: float | None, recovery: float) -> QuotedCurve:
        """The implied spreads are its quotes, so its CS01 is to them."""
        name, error = self._names[row] or "", partial(self._table.error, row)
        raise_any(self._traits[row])
        own = Traits(*(cell if isinstance(cell, str) else None for cell in self._traits[row]))
        if not any(own):
            raise error("Proxy", f"peers go by Rating, Sector and Region, and {name} has none. Give them.")
        if own.rating == traits.DEFAULTED:
            raise error(
                "Rating", f"{name} has defaulted, so it has no peers. Give it quotes, or take it out."
            )
        if not self._peers:
            said = "no counterparty has both quotes in credit and a Rating, Sector or Region. Add some."
            raise error("Proxy", f"{name} has no peers, as {said} They need have no trades.")
        if own not in self._fits:
            self._fits[own] = cross_section(own, self._peers)
        fit, place = self._fits[own], self._table.place(row, "Proxy")
        spreads = zip(fit.tenors, ((multiplier or 1.0) * fit.spreads).tolist(), strict=True)
        like = self._quoted[self._peers[0].name]
        # Tenors are fitted one by one, and the user typed none of them, so a kink must not stop the book.
        curve = credit_curve(
            [Quote(tenor, spread, place=place) for tenor, spread in spreads],
            recovery=recovery,
            discount=like.discount,
            valuation_date=like.valuation_date,
            arbitrage="floor",
        )
        self.used[name] = own
        self._describe(name, own, fit, curve, multiplier)
        self._doubt(name, own, fit, place)
        return curve

    def _describe(
        self, name: str, own: Traits, fit: CrossSection, curve: QuotedCurve, multiplier: float | None
    ) -> None:
        peers = {peer.name: peer.traits for peer in self._peers}
        nearest = sorted(fit.errors, key=lambda each: [a != b for a, b in zip(peers[each], own, strict=True)])
        named = [f"{each} ({round(100 * math.expm1(fit.errors[each])):+}%)" for each in nearest]
        spreads = ", ".join(f"{quote.maturity} {1e4 * quote.value:,.0f}" for quote in curve.quotes)
        times = f", times {multiplier:g}" if multiplier else ""
        said = (
            f"As {', '.join(filter(None, own))}{times}, its peers give it {spreads} bp. It rests on "
            f"{len(named):,} names, whose {fit.reference} spreads are typically "
            f"{math.expm1(_typical(fit)):.0%} off the fit."
        )
        self._notes.note(name, "Proxy", said)
        said = f"Most like it, with their distances from the fit: {listed(named[:_NEAREST], 'and')}."
        self._notes.note(name, "Peers", said)
        if others := named[_NEAREST:]:
            self._notes.note(name, "Peers", f"Other peers: {listed(others, 'and', _MOST_NAMES)}.")

    def _doubt(self, name: str, own: Traits, fit: CrossSection, place: str) -> None:
        peers, doubts = [peer.traits for peer in self._peers if peer.name in fit.errors], []
        for i, value in enumerate(own):
            if value and (count := sum(each[i] == value for each in peers)) < _FEWEST:
                doubts.append(f"{count or 'none'} {'is' if count < 2 else 'are'} {value}")
        if doubts:
            doubts = [f"of its peers, {listed(doubts, 'and')}."]
        elif fit.spare < _FEWEST or not fit.is_determined:
            doubts = [
                f"its {len(peers)} peers are too few, or too alike, to tell rating, sector and region apart."
            ]
        for doubt in doubts:
            self._notes.warn(
                name, "Too few peers", f"{doubt} Add quoted names like it, or name a Proxy.", place
            )
        if own.rating is None:
            said = "it has no Rating, so it takes the spreads of an average peer. Give the nearest one."
            self._notes.warn(name, "Peers", said, place)
        if (typical := _typical(fit)) > _LOOSE:
            said = f"its peers are typically {math.expm1(typical):.0%} off their fit, and it may be too."
            self._notes.warn(name, "Peers", said, place)


def _typical(fit: CrossSection) -> float:
    """The standard error of a peer's log spread."""
    return math.sqrt(math.fsum(error * error for error in fit.errors.values()) / max(fit.spare, 1))
