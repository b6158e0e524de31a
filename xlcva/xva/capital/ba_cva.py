"""The reduced version of the basic approach to CVA capital, which counts no hedge: Basel, MAR50.14 to 16.

    SCVA = RW / α · Σ EAD · M · DF        capital = 0.65 √((0.5 Σ SCVA)² + 0.75 Σ SCVA²)

The first sum is over one counterparty's netting sets, and the others are over counterparties.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from xlcva.book.book import CreditTerms
from xlcva.book.results import NettingSetCapital

RISK_WEIGHTS = {
    "sovereign": (0.005, 0.02),
    "local government": (0.01, 0.04),
    "financial": (0.05, 0.12),
    "industry": (0.03, 0.07),
    "consumer": (0.03, 0.085),
    "technology": (0.02, 0.055),
    "utility": (0.015, 0.05),
    "other": (0.05, 0.12),
}
"""By sector: for investment grade, and for high yield or no rating."""
INVESTMENT_GRADE = ("AAA", "AA", "A", "BBB")
ASSETS_PER_CAPITAL = 12.5


def risk_weight(terms: CreditTerms) -> float:
    if terms.risk_weight is not None:
        return terms.risk_weight
    return RISK_WEIGHTS[terms.sector or "other"][terms.rating not in INVESTMENT_GRADE]


def discounted(maturity: float) -> float:
    """M · DF, with Basel's supervisory rate of 5%."""
    return -math.expm1(-0.05 * maturity) / 0.05


def capital(netting_sets: Iterable[NettingSetCapital]) -> float:
    by_name: defaultdict[str, float] = defaultdict(float)
    for each in netting_sets:
        by_name[each.counterparty] += each.scva
    total, squares = math.fsum(by_name.values()), math.fsum(scva * scva for scva in by_name.values())
    return 0.65 * math.sqrt((0.5 * total) ** 2 + 0.75 * squares)
