"""Which files and sheets, beside the one named fixings, hold more of that table."""

import re
from itertools import pairwise

from xlcva.cells.book.shapes.downloads import read_download
from xlcva.cells.book.shapes.index_labels import fx_pair, index_in_source
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.values.argument import try_read
from xlcva.cells.values.dates import day
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.locale import Spelling
from xlcva.cells.values.text import key
from xlcva.cells.values.words import words
from xlcva.dates.indices import index_tenor, overnight_rate
from xlcva.errors import InputError

SET_ASIDE = words("old copy backup bak previous prev archive test draft unused wrong forecast scenario")


def names_fixings(stem: str) -> bool:
    """Whether the name is that of a part of the fixings, as SOFR, fixings_usd and FX fixings are."""
    is_part = re.fullmatch(r"(?i)(fx[ _-]?)?fixings?[ _-]?(\d{1,4}|fx)?", stem.strip())
    return not words(stem) & SET_ASIDE and bool(is_part or index_in_source(stem))


def is_download(grid: Grid, synonyms: Synonyms) -> bool:
    """Whether it holds series of fixings. A grid of CDS quotes does not, even if a name in it is Thor."""
    try:
        download = read_download(grid, synonyms)
    except InputError:
        # Only a download gets as far as an error, which reading it will give again.
        return True
    if download is None:
        return False
    is_named = index_in_source(grid.source) or "fixing" in words(grid.source)
    return bool(is_named) or any(
        fx_pair(each.index) or index_tenor(each.index) or _is_daily(each.cells("Date"))
        for each in download.series
    )


def _is_daily(cells: list[object]) -> bool:
    """Whether two dates lie within a week, as those of a curve never do. 03/04/2027 is tried both ways."""
    for day_first in (True, False):
        with Spelling((), stated_day_first=day_first):
            days = sorted({found for cell in cells[:20] if (found := try_read(day, cell))})
        if any((later - earlier).days < 7 for earlier, later in pairwise(days)):
            return True
    return False


def is_plainly_published(stem: str, grid: Grid, synonyms: Synonyms) -> bool:
    """Whether it is a download of overnight rates, whatever its name.

    A desk's own history of many prices is not, even if SOFR is among them.
    """
    try:
        download = None if words(stem) & SET_ASIDE else read_download(grid, synonyms)
    except InputError:
        return False
    if download is None or not any(overnight_rate(each.index) for each in download.series):
        return False
    layout = download.layout
    if "fixing" in words(stem) or download.index_column is not None or layout.head[-1]:
        return True
    rest = (key(" ".join(layout.labels(j))) for j in download.unread if layout.has_numbers(j))
    return all(any(key(each.index) in label for each in download.series) for label in rest)
