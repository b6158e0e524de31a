"""The kinds of claim that cash flows are netted into, each with the pricer that values it in scenarios.

Start with base.py, which says what a kind must give. A new one is a file here, and a line in `CLAIM_KINDS`.
"""

from xlcva.products.cashflows import (
    Caplets,
    Converted,
    Delivery,
    FloatingCoupons,
    Option,
    Payments,
    SwapOption,
)
from xlcva.simulation.claims.base import Claims
from xlcva.simulation.claims.caplets import CapletClaims
from xlcva.simulation.claims.converted import ConvertedClaims
from xlcva.simulation.claims.coupons import CouponClaims
from xlcva.simulation.claims.deliveries import DeliveryClaims
from xlcva.simulation.claims.options import OptionClaims
from xlcva.simulation.claims.swaptions import SwaptionClaims
from xlcva.simulation.claims.zero_bonds import PaymentClaims

CLAIM_KINDS: dict[type, type[Claims]] = {
    Payments: PaymentClaims,
    FloatingCoupons: CouponClaims,
    Converted: ConvertedClaims,
    Delivery: DeliveryClaims,
    Option: OptionClaims,
    Caplets: CapletClaims,
    SwapOption: SwaptionClaims,
}
"""Each type of leg, and the kind of claim that knows how to split it."""
