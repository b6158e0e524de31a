"""A name's rating, sector and region, in the agencies' and the market's spellings."""

import re
from typing import Any

from xlcva.cells.tables.column_cells import is_placeholder
from xlcva.cells.values.argument import Choice, UnknownWord, text, try_read
from xlcva.cells.values.text import key, shown
from xlcva.curves.peers import GRADES

DEFAULTED = "D"
_MOODYS = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CCC", "CC": "CCC", "C": "CCC", "SD": "D", "RD": "D"}
_UNRATED = ("nr", "wr", "wd", "unrated", "notrated", "none", "withdrawn")
# A grade, its notch as S&P, Moody's or DBRS write it, and then any watch, outlook or mark.
_RATING = (
    r"(?:\(P\) ?)?([A-DRS]{1,3}) ?(?:[-+−–1-3]|\(?(?:HIGH|LOW|[HL]\))\)?)? ?(?:U|PI|E)?"
    r"(?: ?/? ?\*[-+]?)?(?:[ /(]+(?:STABLE|POS(?:ITIVE)?|NEG(?:ATIVE)?|WATCH \w+|DEVELOPING)\)?)?"
)

SECTORS = Choice(
    {
        "Basic materials": ["materials", "basic resources", "chemicals", "metals and mining"],
        "Consumer goods": ["consumer staples", "consumer non-cyclical", "consumer defensive", "autos"],
        "Consumer services": ["consumer discretionary", "consumer cyclical", "retail"],
        "Energy": ["oil and gas"],
        "Financials": ["financial services", "finance", "banks", "banking", "insurance", "FIG"],
        "Government": ["govt", "sovereign", "public sector"],
        "Health care": ["healthcare", "pharmaceuticals", "pharma"],
        "Industrials": ["industry", "capital goods", "manufacturing", "transportation"],
        "Real estate": ["property", "REIT"],
        "Technology": ["information technology", "tech", "IT"],
        "Telecommunications": ["telecom", "telco", "telecommunication services", "communication services",
                               "communications"],
        "Utilities": [],
    },
    spare="",
)  # fmt: skip
REGIONS = Choice(
    {
        "North America": ["N.Amer", "N America", "NAM", "NorAm", "US", "USA", "United States", "Canada"],
        "Latin America": ["Lat.Amer", "LatAm", "South America", "Brazil", "Mexico", "Chile"],
        "Europe": ["Western Europe", "W Europe", "EU", "EUR", "Eurozone", "UK", "GB", "United Kingdom",
                   "Germany", "France", "Italy", "Spain", "Netherlands", "Switzerland", "Sweden"],
        "Eastern Europe": ["E.Eur", "E Europe", "CEE", "Emerging Europe", "Poland", "Hungary"],
        "Middle East": ["MidEast", "MENA", "GCC"],
        "Africa": ["South Africa"],
        "Asia": ["Asia ex Japan", "AxJ", "APAC", "Asia Pacific", "China", "India", "Singapore", "Korea"],
        "Japan": ["JP"],
        "Oceania": ["Australasia", "Australia", "New Zealand"],
    },
    spare="",
)  # fmt: skip


def rating(cell: Any) -> str | None:
    """The letter grade with no notch, DEFAULTED, or None for a name that is not rated."""
    if is_placeholder(cell) or key(typed := text(cell)) in _UNRATED:
        return None
    found = re.fullmatch(_RATING, typed.upper())
    if (grade := found and _MOODYS.get(found[1], found[1])) not in (*GRADES, DEFAULTED):
        raise UnknownWord(f"{shown(cell)} is not an agency's rating. Give one such as BBB+ or Baa1.", None)
    return grade


def sector(cell: Any) -> str | None:
    return _group(SECTORS, cell)


def region(cell: Any) -> str | None:
    if key(text(cell)) == "na" and "/" not in text(cell):
        return "North America"
    return _group(REGIONS, cell)


def _group(known: Choice[str], cell: Any) -> str | None:
    """A word that is not known makes a group of its own, as a desk may have its own."""
    return None if is_placeholder(cell) else try_read(known, cell) or text(cell).capitalize()
