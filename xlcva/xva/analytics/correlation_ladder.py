"""The CVA along a ladder of correlations."""

import numpy as np

from xlcva.book.results import LadderPoint
from xlcva.errors import error_context
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.allocation import price
from xlcva.xva.batches import mean_and_error
from xlcva.xva.context import CounterpartyTask, PricingContext, in_netting_set
from xlcva.xva.problem import XvaProblem

SCALES = (-1.0, -0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0)


def ladder(context: PricingContext, task: CounterpartyTask) -> list[LadderPoint]:
    points = []
    for netting_set in task.netting_sets:
        with in_netting_set(netting_set):
            if netting_set.profile is None:
                found = _points(context.cva_problem(netting_set, task.credit))
            else:
                problem = context.profile_problem(netting_set, task.credit)
                found = [*problem.solved_or_simulated(lambda each: each.prices(SCALES))]
        points += [
            LadderPoint(netting_set.name, task.credit.name, scale, max(value, 0.0), error)
            for scale, (value, error) in zip(SCALES, found, strict=True)
        ]
    return points


def _points(problem: XvaProblem) -> list[tuple[float, float]]:
    """The CVA and its standard error at each of `SCALES`."""

    def point(scale: float) -> error_context:
        return error_context(f"on the ladder at {scale:g} times")

    problems = [problem.under(problem.credit.scaled(scale)) for scale in SCALES]
    if problem.method.draws_with_credit:
        # Each point needs scenarios of its own.
        costs = {}
        for scale, each in zip(SCALES, problems, strict=True):
            if scale:
                with point(scale):
                    costs[0.0], costs[scale] = price(each, allocates=False)
        return [(costs[scale].value, costs[scale].error) for scale in SCALES]
    totals = [XvaAccumulator(each) for each in problems]
    for sample in problem.samples():
        net = problem.exposure(sample).net
        rungs = problem.method.ladder(sample, problem.credit, net, np.array(SCALES[:-1]))
        for total, sums in zip(totals, rungs, strict=False):
            total.add_sums(sample, sums)
        # The last rung is the price, and has its digits.
        totals[-1].add(sample, problem.weights(sample, net), net)
    for scale, total in zip(SCALES, totals, strict=True):
        with point(scale):
            total.screen(totals[SCALES.index(0.0)].mean)
    return [mean_and_error(total.batches) for total in totals]
