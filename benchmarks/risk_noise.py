"""The sampling noise in margined netting sets' risk, at the default Paths."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.measure import Figure
from tests.support.random_books import desk_book, with_settings
from xlcva.xva.parallel.local import LocalCores
from xlcva.xva.priced_book import price_book

_SEEDS = 6


def run() -> list[Figure]:
    book, cores = desk_book(32), LocalCores(keeps_workers=True)
    book = replace(
        book, netting_sets=tuple(each for each in book.netting_sets if each.collateral.calls_margin)
    )
    runs = [price_book(with_settings(book, seed=seed), map=cores).risk(map=cores) for seed in range(_SEEDS)]
    alike, by_kind = defaultdict(list), defaultdict(list)
    for rows in zip(*runs, strict=True):
        alike[rows[0].counterparty, rows[0].measure].append([row.value for row in rows])
    for (_, measure), values in alike.items():
        sizes, stdevs = np.abs(np.mean(values, axis=1)), np.std(values, axis=1, ddof=1)
        is_large = sizes > 0.1 * sizes.max()
        kind = "Market deltas" if measure.endswith("delta") else measure
        by_kind["Market vegas" if measure in ("Rate vega", "FX vega", "Equity vega") else kind].extend(
            stdevs[is_large] / sizes[is_large]
        )
    return [
        Figure(
            f"{kind}: the standard error of each figure over a tenth of its counterparty's largest",
            f"median {np.median(errors):.1%}, worst {max(errors):.1%}; "
            f"{sum(error > 0.03 for error in errors)} of {len(errors)} over 3%",
            "3%",
            max(errors) <= 0.03,
        )
        for kind, errors in by_kind.items()
    ]
