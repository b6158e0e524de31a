"""The process that answers LibreOffice's calls, over its standard input and output (see bridge.py)."""

import json
import os
import sys
from typing import IO, Any

from xlcva.cells.files.addresses import Area
from xlcva.cells.values.types import Cells, Result
from xlcva.hosts.formula.calling import Failure, Shape, call, collapsed, fit
from xlcva.hosts.libreoffice.callers import Caller, Given, SharedSearch, callers
from xlcva.hosts.libreoffice.documents import Documents, Source, located
from xlcva.hosts.libreoffice.working_copy import SIZE_TAG
from xlcva.udfs.declare import FORMULAS
from xlcva.udfs.stamps import PREFIX

_UNCLEAR_ZERO = (
    "LibreOffice hands over a skipped argument as 0, and this call cannot be told from one that differs "
    'only so. Write "" in place of the skipped argument.'
)
_UNCLEAR_DATES = (
    "the date system is unclear. Close any workbook that has another, and see that this one counts "
    "from 1899 or 1904, in Tools > Options > LibreOffice Calc > Calculate."
)


class Worker:
    """Answers the bridge's calls.

    With `prepared`, the workbook is the working copy of `xlcva recalc`. Its calls spell out their skipped
    arguments and their ranges' sizes, so there is no need to search for the calling cell.
    """

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], *, prepared: bool) -> None:
        self._incoming, self._outgoing, self._prepared = incoming, outgoing, prepared
        self._refusals: dict[Source, str] = {}
        self._search = SharedSearch(self.ask)

    def serve(self) -> Any:
        """Answers calls until a question of ours is answered. Exits when LibreOffice has gone."""
        while line := self._incoming.readline():
            message = json.loads(line)
            if "answer" in message:
                return message["answer"]
            self._search.call_began()
            result = self._reply(message)
            self._search.call_ended(is_stamp=isinstance(result, str) and result.startswith(PREFIX))
            self._send({"result": result})
        sys.exit()

    def ask(self, question: str, *about: object) -> Any:
        self._send({"ask": question, "about": about})
        return self.serve()

    def _send(self, message: dict[str, object]) -> None:
        self._outgoing.write(json.dumps(message).encode() + b"\n")
        self._outgoing.flush()

    def _reply(self, message: dict[str, Any]) -> object:
        documents = Documents(self.ask, message["books"], self._refusals)
        if "explain" in message:
            return documents.origins(message["book"], [Area(*a) for a in message["explain"]])
        name, given, shape = message["call"], [Given(**a) for a in message["arguments"]], None
        if (
            self._prepared
            and given
            and given[-1].rows
            and (tag := SIZE_TAG.fullmatch(str(given[-1].rows[0][0])))
        ):
            given, shape = given[:-1], (int(tag[1]), int(tag[2]))
        if name == "CVA_WHY" and len(given) == 1 and given[0].area and given[0].book:
            outcome: Result | Failure = documents.why(given[0].book, Area(*given[0].area), given[0].rows)
        else:
            outcome = self._call(name, given, message["books"], shape)
        return None if isinstance(outcome, Failure) else collapsed(outcome)

    def _call(
        self, name: str, given: list[Given], epochs: dict[str, int], shape: Shape | None
    ) -> Result | Failure:
        books = [value.book for value in given if value.book][:1] or list(epochs)
        cells: list[Cells] = [self._cells(name, i, value) for i, value in enumerate(given) if value.rows]
        found: list[Caller] | None = None
        zeros = [i for i, value in enumerate(given) if value.may_be_skipped and not self._prepared]
        if zeros or len({epochs[book] for book in books}) > 1:
            found = callers(self.ask, books, name, given)
            books = [caller.book for caller in found] or books
            for i in zeros:
                skipped = {not caller.arguments[i] for caller in found}
                if len(skipped) != 1:
                    return self._refuse(found, f"{name}: {_UNCLEAR_ZERO}")
                cells[i] = None if skipped.pop() else cells[i]
        # If the workbook is in doubt, so may its date system be. That matters only if it changes the result.
        systems = {epochs[book] for book in books} or {1899, 1904}
        result, *others = (call(name, cells, is_1904=year == 1904, shape=shape) for year in systems)
        if not systems <= {1899, 1904} or any(other != result for other in others):
            return self._refuse(callers(self.ask, books, name, given), f"{name}: {_UNCLEAR_DATES}")
        if self._prepared or not isinstance(result, list):
            return result
        return self._fitted(
            name, result, self._search.callers(books, name, given) if found is None else found
        )

    def _fitted(self, name: str, result: Result, found: list[Caller]) -> Result | Failure:
        ranges = {i: (c.area.height, c.area.width) for i, c in enumerate(found) if c.area and c.outermost}
        fits = {i: fit(result, shape) for i, shape in ranges.items()}
        for i, outcome in fits.items():
            no_other = sum(isinstance(other, Failure) for other in fits.values()) == len(found)
            if isinstance(outcome, Failure) and (found[i].certain or no_other):
                twins = [caller for caller in found if caller is not found[i]]
                return self._refuse(
                    twins, f"{name}: the same call fills {found[i].area}, where {outcome.reason}"
                )
        roomy = [shape for i, shape in ranges.items() if not isinstance(fits[i], Failure)]
        return fit(result, (max(h for h, _ in roomy), max(w for _, w in roomy))) if roomy else result

    def _refuse(self, found: list[Caller], reason: str) -> Failure:
        self._refusals.update({Source(c.book, c.area, c.formula): reason for c in found if c.area})
        return Failure(reason)

    def _cells(self, name: str, position: int, value: Given) -> Cells:
        if len(value.rows) == len(value.rows[0]) == 1:
            return value.rows[0][0]
        if value.area and value.book and name in FORMULAS and FORMULAS[name].is_pasted(position):
            return located(self.ask, value.book, Area(*value.area), value.rows)
        return value.rows


if __name__ == "__main__":
    # Whatever a library prints must not get into the exchange.
    _replies = os.fdopen(os.dup(1), "wb")
    sys.stdout = sys.stderr
    Worker(sys.stdin.buffer, _replies, prepared="--prepared" in sys.argv).serve()
