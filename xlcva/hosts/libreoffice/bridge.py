"""Runs on LibreOffice's own Python (3.8 or later), so it imports nothing of xlcva.

It reads cells and hands each call to the worker, as lines of JSON. While the worker works on a call
it may ask about the workbook, and reading a cell may set off another call: the exchanges nest.
"""

from __future__ import annotations

import json
import os
import stat
import struct
import subprocess
import sys
import threading
from typing import Any

import uno
import unohelper
from com.sun.star.document import XDocumentEventListener

SETTINGS: dict[str, Any] = {}  # Filled in when the script is installed.

_CONTENT, _FORMULAS = 1 | 2 | 4 | 16, 16  # com.sun.star.sheet.CellFlags
_FAILED = 4  # com.sun.star.sheet.FormulaResult
_LOGICAL = 1024  # com.sun.star.util.NumberFormat
_NO_QUANTITY = 2 | 4 | 256 | _LOGICAL  # dates, times and text too
_ERRORS = {503: "#NUM!", 519: "#VALUE!", 521: "#NULL!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!"}
_SMALL, _SMALL_ARRAY = 5_000, 30  # cells
_STAMP = "xlcva stamp "  # As in udfs/stamps.py.
_books: dict[str, Any] = {}
_worker: Any = None
_stamped: Any = None  # The last stamp, as a cell's rows, and the ranges that it was made of.
context = uno.getComponentContext()  # LibreOffice's services. bridge_apart.py replaces it.


def call(name: str, given: tuple[Any, ...]) -> Any:
    """What Basic calls. None becomes an error cell, and a table is its height and then its filled rows."""
    global _stamped
    _after_loading.wait()
    _find_books()
    arguments = [_reference(value) for value in given]
    # The ranges that a stamp stands for are not read again, unless the call fails without them.
    head, ranges = arguments[:2], [each for each in arguments[2:] if "area" in each]
    _read(given[:2], head)
    is_stamped = len(head) == 2 and _stamped == (head[1]["rows"], ranges)
    try:
        result = None
        if is_stamped:
            rest = [{"rows": [], **each} for each in arguments[2:]]
            result = _exchange({"call": name, "arguments": head + rest, "books": _epochs()})
        if result is None:
            places = [
                {"book": each["book"], "area": each["area"]} for each in arguments[1:] if "area" in each
            ]
            _read(given, arguments)
            result = _exchange({"call": name, "arguments": arguments, "books": _epochs()})
            if isinstance(result, str) and result.startswith(_STAMP):
                _stamped = [[result]], places
    except OSError as error:
        stopped = f"xlcva's Python ({SETTINGS['command'][0]}) is not running: {error}. Run `xlcva doctor`."
        return stopped if name == "CVA_WHY" else None
    if not isinstance(result, list):
        return result
    height = len(result)
    while len(result) > 1 and result[-1].count("") == len(result[-1]):
        result.pop()
    return (height, *map(tuple, result))


def _exchange(message: dict[str, Any]) -> Any:
    global _worker
    if _worker is None or _worker.poll() is not None:
        _worker = _start()
    worker = _worker
    while True:
        worker.stdin.write(json.dumps(message).encode() + b"\n")
        worker.stdin.flush()
        line = worker.stdout.readline()
        if not line:
            raise OSError(f"it ended with status {worker.wait()}")
        reply = json.loads(line)
        if "ask" not in reply:
            return reply["result"]
        try:
            message = {"answer": _QUESTIONS[reply["ask"]](*reply["about"])}
        except Exception:  # The worker waits for an answer, whatever UNO raises.
            message = {"answer": None}


def _start() -> Any:
    # LibreOffice points these at its own Python and libraries.
    own = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_")
    environment = {key: value for key, value in os.environ.items() if not key.upper().startswith(own)}
    return subprocess.Popen(
        SETTINGS["command"],
        cwd=SETTINGS["folder"],
        env={**environment, **SETTINGS["environment"]},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _events() -> Any:
    return context.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")


def _find_books() -> None:
    _books.clear()
    _books.update(
        {document.RuntimeUID: document for document in _events() if hasattr(document, "calculateAll")}
    )


class _AfterLoading(unohelper.Base, XDocumentEventListener):  # type: ignore[misc]
    """An .ods calculates before it is listed, when a call with no reference cannot find its own cell."""

    waiting = False

    def wait(self) -> None:
        if not self.waiting and "job" not in SETTINGS:
            self.waiting = True
            _events().addDocumentEventListener(self)

    def documentEventOccured(self, event: Any) -> None:
        book = event.Source
        if event.EventName == "OnLoadFinished" and book.URL.lower().endswith(("ods", ".ots")):
            _books[book.RuntimeUID] = book
            if _formulas(book.RuntimeUID, "CVA_"):
                modified = book.isModified()
                book.calculateAll()
                book.setModified(modified)

    def disposing(self, event: Any) -> None:
        pass


_after_loading = _AfterLoading()


def _epochs() -> dict[str, int]:
    return {key: book.NullDate.Year for key, book in _books.items()}


def _reference(value: Any) -> dict[str, Any]:
    """A range's workbook and area, or any other argument's rows."""
    if hasattr(value, "getRangeAddress"):
        key = next((key for key, book in _books.items() if _owns(book, value)), None)
        if key is None:  # Still loading, and so not listed.
            book = value.Spreadsheet.DrawPage.Forms.Parent
            key, _books[book.RuntimeUID] = book.RuntimeUID, book
        return {"book": key, "area": _corners(value)}
    if isinstance(value, tuple):
        return {"rows": [[_plain(cell) for cell in row] for row in value]}
    return {"rows": [[_plain(value)]]}


def _read(given: tuple[Any, ...], arguments: list[dict[str, Any]]) -> None:
    for value, argument in zip(given, arguments):  # noqa: B905
        if "rows" not in argument:
            argument.update(_found(_books[argument["book"]], value))


def _owns(book: Any, cells: Any) -> bool:
    """A range does not name its workbook, but only that one will take it into a list."""
    try:
        book.createInstance("com.sun.star.sheet.SheetCellRanges").insertByName("", cells)
    except uno.getClass("com.sun.star.lang.IllegalArgumentException"):
        return False
    return True


def _plain(value: Any) -> Any:
    if isinstance(value, float) and value != value:
        # An error inside a calculated array is a NaN that carries its number.
        return _error_text(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF)
    return None if value == "" else value


def _error_text(number: int) -> str:
    return "#N/A" if number == 32767 else _ERRORS.get(number, f"Err:{number}")


def _corners(cells: Any) -> list[Any]:
    at = cells.RangeAddress
    return [cells.Spreadsheet.Name, at.StartRow, at.StartColumn, at.EndRow, at.EndColumn]


def _found(book: Any, cells: Any) -> dict[str, Any]:
    area = _, top, left, bottom, right = _corners(cells)
    if (bottom - top + 1) * (right - left + 1) > _SMALL:
        filled = cells.queryContentCells(_CONTENT).RangeAddresses
        last_row = max((part.EndRow for part in filled), default=top)
        last_column = max((part.EndColumn for part in filled), default=left)
        if (last_row - top + 1) * (last_column - left + 1) > SETTINGS["most_cells"]:
            return {"area": area, "rows": [[f"#N/A (a range of over {SETTINGS['most_cells']:,} cells)"]]}
        cells = cells.getCellRangeByPosition(0, 0, last_column - left, last_row - top)
    return {"area": area, "rows": _rows(book, cells, error=_error_text)}


def _rows(book: Any, cells: Any, error: Any) -> list[list[Any]]:
    rows = [list(row) for row in cells.getDataArray()]
    small = len(rows) * len(rows[0]) <= _SMALL
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if value is None:
                row[j] = error(cells.getCellByPosition(j, i).getError())
            elif value == "":
                row[j] = None
            elif small and value in (0, 1):
                # Only its format tells TRUE from 1.
                look = book.NumberFormats.getByKey(cells.getCellByPosition(j, i).NumberFormat)
                row[j] = bool(value) if look.Type & _LOGICAL else value
    return rows


def _formats(key: str, area: list[Any], height: int, sample: float) -> list[Any]:
    """How each part of the area's top rows shows the sample. A format's code is in the user's language."""
    book, (sheet, top, left, _, right) = _books[key], area
    cells = book.Sheets.getByName(sheet).getCellRangeByPosition(left, top, right, top + height - 1)
    formatter = context.ServiceManager.createInstanceWithContext("com.sun.star.util.NumberFormatter", context)
    formatter.attachNumberFormatsSupplier(book)
    found = []
    for alike in cells.getUniqueCellFormatRanges():
        look = alike.NumberFormat
        if look and not book.NumberFormats.getByKey(look).Type & _NO_QUANTITY:
            shown = formatter.convertNumberToString(look, sample)
            found += [
                [at.StartRow - top, at.StartColumn - left, at.EndRow - top, at.EndColumn - left, shown]
                for at in alike.RangeAddresses
            ]
    return found


def _whole_array(cell: Any) -> Any:
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    if cell.getArrayFormula():
        cursor.collapseToCurrentArray()
    return cursor


def _entry(key: str, sheet: str, row: int, column: int) -> dict[str, Any]:
    """A cell's value, its formula, and the cells that the formula fills."""
    cell = _books[key].Sheets.getByName(sheet).getCellByPosition(column, row)
    formula = cell.getFormula() if cell.getType().value == "FORMULA" else ""
    return {**_found(_books[key], cell), "formula": formula, "area": _corners(_whole_array(cell))}


def _resolve(key: str, sheet: str, text: str) -> Any:
    """The cells that an address or a name refers to."""
    book = _books[key]
    page = book.Sheets.getByName(sheet)
    if text.replace("]", "").upper().endswith("[#ALL"):
        return book.DatabaseRanges.getByName(text.partition("[")[0]).getReferredCells()
    for names in (page.NamedRanges, book.NamedRanges):
        if names.hasByName(text):
            return names.getByName(text).getReferredCells()
    return book.Sheets.getCellRangesByName(text)[0] if "." in text else page.getCellRangeByName(text)


def _formulas(key: str, word: str) -> list[Any]:
    """Each formula that holds `word`, with the cells that it fills: none, if it is a defined name's."""
    book, found = _books[key], []
    for sheet in book.Sheets:
        cells, name = sheet.queryContentCells(_FORMULAS), sheet.Name
        found += [array for array in _take_out_large_arrays(sheet, cells) if word in array[0].upper()]
        search = sheet.createSearchDescriptor()
        search.SearchString = word
        covered: set[tuple[int, int]] = set()
        for part in (cells.Count and cells.findAll(search)) or ():
            _, top, left, _, _ = _corners(part)
            for i, line in enumerate(part.getFormulaArray(), top):
                for j, text in enumerate(line, left):
                    area = [name, i, j, i, j]
                    if text.startswith("{=") and (i, j) not in covered:
                        area = _corners(_whole_array(sheet.getCellByPosition(j, i)))
                        rows, columns = range(area[1], area[3] + 1), range(area[2], area[4] + 1)
                        covered.update((row, column) for row in rows for column in columns)
                    elif not text.startswith("="):
                        continue
                    found.append([text, area])
    for names in (book.NamedRanges, *(sheet.NamedRanges for sheet in book.Sheets)):
        found += [[defined.Content, None] for defined in names if word in defined.Content.upper()]
    return found


def _take_out_large_arrays(sheet: Any, cells: Any) -> list[Any]:
    """Gives each one's formula and area. A search would spell the formula out again for each of its cells."""
    found, seen = [], set()
    for at in cells.RangeAddresses:
        if (at.EndRow - at.StartRow + 1) * (at.EndColumn - at.StartColumn + 1) > _SMALL_ARRAY:
            corner = sheet.getCellByPosition(at.EndColumn, at.EndRow)
            area = _corners(array := _whole_array(corner))
            if corner.getArrayFormula() and tuple(area) not in seen:
                seen.add(tuple(area))
                cells.removeRangeAddress(array.RangeAddress)
                found.append([sheet.getCellByPosition(area[2], area[1]).getFormula(), area])
    return found


_QUESTIONS: dict[str, Any] = {
    "entry": _entry,
    "formats": _formats,
    "formulas": _formulas,
    "address": lambda *reference: _corners(_resolve(*reference)),
    "cells": lambda *reference: _found(_books[reference[0]], _resolve(*reference)),
}


def recalculate() -> None:
    """The job of `xlcva recalc`, in a LibreOffice of its own. Leaves the outcome in a file."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    job = SETTINGS["job"]
    try:
        outcome = _recalculated(job)
    except Exception as error:
        outcome = {"problem": str(error).strip() or type(error).__name__}
    with open(job["outcome"], "w", encoding="utf-8") as file:
        json.dump(outcome, file)
    if _worker is not None:
        _worker.stdin.close()
        _worker.wait()


def _end_with_parent() -> None:
    """Standard input closes when the command ends, however it ends."""
    if sys.platform != "win32" and stat.S_ISFIFO(os.fstat(0).st_mode):
        os.read(0, 1)
        os.killpg(0, 9)


def _properties(**values: Any) -> tuple[Any, ...]:
    kind = "com.sun.star.beans.PropertyValue"
    return tuple(uno.createUnoStruct(kind, Name=name, Value=value) for name, value in values.items())


def _recalculated(job: dict[str, Any]) -> dict[str, Any]:
    desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")
    # Our wrappers count as macros. The workbook's own were taken out of this copy. No link is updated.
    how = _properties(Hidden=True, FilterName="Calc MS Excel 2007 XML", MacroExecutionMode=4, UpdateDocMode=0)
    book = desktop.loadComponentFromURL(job["workbook"], "_blank", 0, how)
    if book is None:
        raise ValueError("it cannot open the file")
    try:
        book.calculateAll()
        _find_books()
        wanted = [part for sheet in book.Sheets for part in sheet.queryContentCells(_FORMULAS)]
        for name, top, left, bottom, right in job["charted"]:
            wanted.append(book.Sheets.getByName(name).getCellRangeByPosition(left, top, right, bottom))
        # In a list, an error is told from text that looks like one.
        values = [
            [_corners(part), _rows(book, part, lambda number: [_error_text(number)])] for part in wanted
        ]
        errors = [_corners(part) for sheet in book.Sheets for part in sheet.queryFormulaCells(_FAILED)]
        failed = _exchange({"explain": errors, "book": book.RuntimeUID, "books": _epochs()})
        if job["pdf"]:
            for sheet in book.Sheets:
                _hide_padding(sheet)
            book.storeToURL(job["pdf"], _properties(FilterName="calc_pdf_Export"))
        return {"values": values, "failed": failed}
    finally:
        book.close(True)


def _hide_padding(sheet: Any) -> None:
    """A roomy array ends in blanks, which would print as empty pages."""
    if sheet.getPrintAreas() or sheet.DrawPage.Count:
        return
    last_shown = last_filled = 0
    for part in sheet.queryContentCells(_CONTENT):
        _, top, _, bottom, _ = _corners(part)
        shown = [i for i, row in enumerate(part.getDataArray(), top) if any(cell != "" for cell in row)]
        last_shown, last_filled = max([last_shown, *shown]), max(last_filled, bottom)
    if last_filled > last_shown:
        sheet.getCellRangeByPosition(0, last_shown + 1, 0, last_filled).Rows.IsVisible = False


g_exportedScripts = ()  # Nothing here is for the user's list of macros.
