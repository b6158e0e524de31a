"""The CVA along a ladder of correlations."""

from dataclasses import replace
from functools import partial

from xlcva.book import given
from xlcva.book.account import Account, Desk, place
from xlcva.book.allocation import price
from xlcva.book.results import Rung
from xlcva.book.samples import mean_and_error
from xlcva.book.side import Side, Total
from xlcva.errors import blame

SCALES = (-1.0, -0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0)


def ladder(desk: Desk, account: Account) -> list[Rung]:
    rungs = []
    for netting_set in account.netting_sets:
        with place(netting_set):
            if netting_set.profile is None:
                found = _rungs(desk.side(netting_set, account.credit))
            else:
                credit = replace(account.credit, rho=netting_set.correlation or 0.0)
                job = partial(
                    given.prices, netting_set.profile, desk.market, settings=desk.settings, scales=SCALES
                )
                found = [*given.solved_or_simulated(job, credit)]
        rungs += [
            Rung(netting_set.name, account.credit.name, scale, max(value, 0.0), error)
            for scale, (value, error) in zip(SCALES, found, strict=True)
        ]
    return rungs


def _rungs(side: Side) -> list[tuple[float, float]]:
    def rung(scale: float) -> blame:
        return blame(f"on the ladder at {scale:g} times")

    credits = [side.credit.scaled(scale) for scale in SCALES]
    if side.credit.method == "mc":
        # The market is drawn with the intensity, so each rung has scenarios of its own.
        costs = {}
        for scale, credit in zip(SCALES, credits, strict=True):
            if scale:
                with rung(scale):
                    costs[0.0], costs[scale] = price(replace(side, credit=credit), allocates=False)
        return [(costs[scale].value, costs[scale].error) for scale in SCALES]
    totals = [Total(credit) for credit in credits]
    for sample in side.samples():
        net = side.exposure(sample).net
        for total, credit in zip(totals, credits, strict=True):
            total.add(sample, sample.weights(credit, net), net)
    for scale, total in zip(SCALES, totals, strict=True):
        with rung(scale):
            total.screen(totals[SCALES.index(0.0)].mean)
    return [mean_and_error(total.batches) for total in totals]
