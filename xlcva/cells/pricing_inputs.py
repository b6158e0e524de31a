"""The arguments that the pricing formulas share, and their prices as cells."""

from typing import Any, NamedTuple

from xlcva.cells.arguments.curves.reading import CreditMarket, read_market
from xlcva.cells.arguments.exposure_block import is_trade, read_exposure
from xlcva.cells.arguments.intensity_block import read_model
from xlcva.cells.arguments.rho import Rho, read_rho
from xlcva.cells.values.argument import Shaped, is_empty
from xlcva.cells.values.types import Result, Rows
from xlcva.intensity.affine import Model
from xlcva.one_factor.cva import ExposurePricer, Price, Pricer
from xlcva.one_factor.problem import Method


class PricingInputs(NamedTuple):
    pricer: Pricer
    rho: Rho

    def values(self, method: str | Method) -> Result:
        return self.rho.cells.like(price.value for price in self.pricer.prices(method, self.rho.value))

    def values_and_errors(self, method: Method) -> Rows:
        return price_rows(self.rho.cells, self.pricer.prices(method, self.rho.value))


def read_pricing_inputs(
    exposure: Any,
    curve: Any,
    model: Any,
    rho: Any,
    recovery: Any = None,
    discount: Any = None,
    *,
    needs_model: bool = True,
) -> PricingInputs:
    market = read_market(curve, recovery, discount)
    intensity = read_model(model) if needs_model or not is_empty(model) else None
    return PricingInputs(
        read_pricer(exposure, market, discount, intensity), read_rho(rho, market.curve.valuation_date)
    )


def read_pricer(exposure: Any, market: CreditMarket, discount: Any, model: Model | None) -> Pricer:
    """`market` is what was read from the formula's curve, recovery and `discount`."""
    if is_trade(exposure):
        # This loads the engine of a book, which a first formula on a stylised exposure must not wait for.
        from xlcva.cells.trade_block.block import read_trade_pricer

        return read_trade_pricer(exposure, market, discount, model)
    read = read_exposure(exposure, market.curve.valuation_date)
    return ExposurePricer(read, market.curve, model, market.recovery, market.discount)


def price_rows(ladder: Shaped[float], prices: list[Price]) -> Rows:
    """A row for each cell of the ladder. A blank cell keeps a blank row, so that the two line up."""
    places = ladder.like(range(len(prices)))
    flat = [place for row in places for place in row] if isinstance(places, list) else [places]
    return [["", ""] if place == "" else list(prices[int(place)]) for place in flat]
