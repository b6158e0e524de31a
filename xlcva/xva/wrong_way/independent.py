"""No wrong-way risk."""

from xlcva.arrays import Array
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod


class Independent(BookMethod):
    """ζ = 1: default says nothing about the market. Brigo and Vrins (2016), section 2."""

    name, needs_model, uses_netting_set_rho = "independent", False, False
    has_tilt = True

    def wrong_way_weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        return sample.likelihood_ratio
