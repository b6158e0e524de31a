"""The CVA along a ladder of correlations."""

from xlcva.book.results import LadderPoint
from xlcva.xva.allocation import price
from xlcva.xva.context import CounterpartyTask, PricingContext, in_netting_set
from xlcva.xva.problem import XvaProblem
from xlcva.xva.rungs import SCALES, Rungs, at_rung


def ladder(context: PricingContext, task: CounterpartyTask) -> list[LadderPoint]:
    points, known = [], {each.price.netting_set: each.rungs for each in task.priced}
    for netting_set in task.netting_sets:
        with in_netting_set(netting_set):
            if netting_set.profile is None:
                found = known.get(netting_set.name) or _points(context.cva_problem(netting_set, task.credit))
            else:
                problem = context.profile_problem(netting_set, task.credit)
                found = [*problem.solved_or_simulated(lambda each: each.prices(SCALES))]
        points += [
            LadderPoint(netting_set.name, task.credit.name, scale, max(value, 0.0), error)
            for scale, (value, error) in zip(SCALES, found, strict=True)
        ]
    return points


def _points(problem: XvaProblem) -> list[tuple[float, float]]:
    if not problem.method.draws_with_credit:
        price(problem, allocates=False, watchers=[(rungs := Rungs(problem)).add])
        return rungs.points()
    # Each point needs scenarios of its own.
    costs = {}
    for scale in filter(None, SCALES):
        with at_rung(scale):
            costs[0.0], costs[scale] = price(problem.under(problem.credit.scaled(scale)), allocates=False)
    return [(costs[scale].value, costs[scale].error) for scale in SCALES]
