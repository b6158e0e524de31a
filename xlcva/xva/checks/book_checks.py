"""What a desk should know about a book before it trusts the price."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from xlcva.book.book import Check, NettingSet
from xlcva.intensity.affine import describe_time
from xlcva.market.market import CurveKey
from xlcva.one_factor.model_checks import model_checks
from xlcva.xva.checks.volatility_checks import option_checks
from xlcva.xva.context import CounterpartyTask, PricedNettingSet, PricingContext
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod

NOISY = 0.01
# A curve's last rate is held for ever. Within this many years of its end, that is no news.
_GRACE = 0.5
_FOLD_PAST = 5
_ORDER = {"warning": 0, "note": 1, "ok": 2}


def counterparty_checks(
    context: PricingContext, task: CounterpartyTask, priced: Sequence[PricedNettingSet]
) -> list[Check]:
    credit = task.credit
    live = [p for p in zip(task.netting_sets, priced, strict=True) if p[1].maturity]
    checks = list(jump_checks(credit, context.method, [(each, found.factors) for each, found in live]))
    if not live:
        return checks
    horizon = max(each.maturity for _, each in live)
    checks += credit_checks(credit, context.method, horizon)
    has_trades = any(each.profile is None for each, _ in live)
    has_jump = any(_jumps(credit, each.factors) for _, each in live)
    if has_trades and context.method.needs_model and not (credit.reach or has_jump):
        note = "It has no correlation to the market, so the price of its trades holds no wrong-way risk."
        checks.append(Check(credit.name, "No correlation", "warning", note))
    for netting_set, each in live:
        checks += [*_set_checks(context, credit, netting_set, each), *each.checks]
        checks += option_checks(context.market, netting_set.trades)
    return checks


def _jumps(credit: CounterpartyCredit, factors: Iterable[str]) -> bool:
    return any(credit.jumps.get(name) for name in factors)


def jump_checks(
    credit: CounterpartyCredit, method: BookMethod, sets: Sequence[tuple[NettingSet, Sequence[str]]]
) -> Iterator[Check]:
    """Where a name's jumps move no price. `sets` are the netting sets it faces, each with its factors."""
    if not (jumps := [name for name, size in sorted(credit.jumps.items()) if size]):
        return
    if not method.has_wrong_way_risk:
        note = f"The method is {method.name}, which has no jump at default. To price it, set Method to exact."
        yield Check(credit.name, "Jump not used", "warning", note)
        return
    for each in (each for each, _ in sets if each.profile is not None):
        note = f"A profile cannot take the jumps of {credit.name}. Price it from its trades."
        yield Check(each.name, "Jump not used", "warning", note)
    for name in (name for name in jumps if not any(name in factors for _, factors in sets)):
        note = f"None of its trades depends on {name}, so that jump moves no price."
        yield Check(credit.name, "Jump not used", "warning", note)


def credit_checks(credit: CounterpartyCredit, method: BookMethod, horizon: float) -> Iterator[Check]:
    if credit.model is not None and method.needs_model:
        for name, _, verdict, note in model_checks(credit.curve, credit.model, horizon):
            if name == "Feller condition":
                note = "2 kappa theta / sigma^2 is under 1. That is common, and every method allows for it."
            if verdict != "ok":
                yield Check(credit.name, name, verdict, note)
    if horizon > (last := float(credit.curve.times[-1])) + _GRACE:
        note = (
            f"Its credit curve ends on {describe_time(credit.curve, last)}, and its last hazard rate is held "
            f"until {describe_time(credit.curve, horizon)}."
        )
        yield Check(credit.name, "Credit curve extended", "note", note)


def _set_checks(
    context: PricingContext, credit: CounterpartyCredit, netting_set: NettingSet, priced: PricedNettingSet
) -> Iterator[Check]:
    name, price, market, method = netting_set.name, priced.price, context.market, context.method
    has_jump = _jumps(credit, priced.factors)
    if netting_set.profile is not None or method.uses_netting_set_rho:
        if method.has_wrong_way_risk and not (netting_set.correlation or has_jump):
            note = "Its Correlation is 0 or blank, so its price holds no wrong-way risk."
            yield Check(name, "No correlation", "warning", note)
    elif method.needs_model:
        is_linked = has_jump or any(credit.loadings[market.positions[f]] for f in priced.factors)
        if (credit.reach or credit.jumps) and not is_linked:
            note = (
                f"{credit.name} has no correlation to its factors ({', '.join(priced.factors)}), so its "
                "price holds no wrong-way risk. A pair that correlations leaves out is 0."
            )
            yield Check(name, "No correlation", "warning", note)
        yield from method.checks(credit, price)
        if netting_set.correlation:
            note = "Only the copula uses its Correlation. This method uses the correlations table."
            yield Check(name, "Correlation not used", "note", note)
    if price.cva_error > NOISY * price.cva and price.cva_error >= 0.5:
        share = f"{price.cva_error / price.cva:.1%} of" if price.cva else "more than"
        note = f"Its standard error is {share} its CVA. In settings, raise Paths from {context.plan.paths:,}."
        yield Check(name, "Sampling error", "warning", note)
    if netting_set.profile is not None and context.own is not None:
        note = "A profile does not say how it moves with our own credit, so its DVA takes no correlation."
        yield Check(name, "DVA", "note", note)


def market_checks(
    context: PricingContext, last_times: Iterable[Mapping[CurveKey, float]], horizon: float
) -> Iterator[Check]:
    """`last_times` says, for each netting set, until when it reads each curve."""
    market, method, last_payments = context.market, context.method, dict[str, float]()
    for (currency, _), last in (item for each in last_times for item in each.items()):
        last_payments[currency] = max(last_payments.get(currency, 0.0), last)
    for currency, last in sorted(last_payments.items()):
        curve = market.curve(currency)
        if market.rate(currency) is None:
            note = (
                f"factors has no rate factor {currency}, so its rates never move. That understates exposure."
            )
            yield Check(currency, "No rate factor", "warning", note)
        if curve.times.size > 1 and last > curve.times[-1] + _GRACE:
            note = (
                f"Its curve ends after {curve.times[-1]:.3g} years, and its last forward rate is held until "
                f"{last:.3g} years."
            )
            yield Check(currency, "Rate curve extended", "note", note)
    if not method.has_wrong_way_risk:
        yield Check("settings", "Method", "note", "The method is independent: no price holds wrong-way risk.")
    if context.own is not None and horizon:
        yield from credit_checks(context.own, method, horizon)
        if method.is_independent(context.own) and method.has_wrong_way_risk and not context.own.jumps:
            why = "It has no correlation"
            if method.uses_netting_set_rho:
                why = "The copula's Correlation is the counterparty's"
            yield Check(context.own.name, "DVA", "note", f"{why}, so the DVA holds no wrong-way risk.")


def report(checks: Iterable[Check], method: BookMethod, has_jumps: bool) -> tuple[Check, ...]:
    """The checks in the order shown: warnings first, and a line for each main check that was passed."""
    found = _folded(dict.fromkeys(checks))
    raised = {check.check for check in found}
    for name, is_made, note in (
        (
            "No correlation",
            method.has_wrong_way_risk,
            "Every netting set has a correlation" + " or a jump" * has_jumps + ".",
        ),
        ("Least shift", method.needs_model, "No model needs a negative shift."),
        ("Spread volatility", method.needs_model, "No fit falls short of the volatility asked."),
        ("Sampling error", True, f"Every netting set's standard error is under {NOISY:.0%} of its CVA."),
    ):
        if is_made and name not in raised:
            found.append(Check("book", name, "ok", note))
    return tuple(sorted(found, key=lambda check: _ORDER[check.verdict]))


def _folded(checks: Iterable[Check]) -> list[Check]:
    """Makes one line of many checks that differ only in subject and figures, so that the rest can be seen."""
    alike: dict[tuple[str, str, str], list[Check]] = {}
    for check in checks:
        form = re.sub(r"\b[A-Z]*-?\d[\d.,e-]*", "#", check.note.replace(check.subject, ""))
        alike.setdefault((check.check, check.verdict, form), []).append(check)
    found = []
    for first, *rest in alike.values():
        if len(rest) < _FOLD_PAST:
            found += [first, *rest]
            continue
        subjects = list(dict.fromkeys(check.subject for check in (first, *rest)))
        subject = ", ".join(subjects[:_FOLD_PAST]) + " and others" * (len(subjects) > _FOLD_PAST)
        note = f"{first.note} That is for {first.subject}, and there are {len(rest):,} more like it."
        found.append(first._replace(subject=subject, note=note))
    return found
